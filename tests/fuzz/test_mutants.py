"""Every mutant of lib/ is found from an empty corpus, and its finding replays."""
import unittest

from fuzzers import FuzzerTest
from mutants import MUTANTS


class Mutants(FuzzerTest):
    def test_each_mutant_is_found(self):
        for name, mutant in MUTANTS.items():
            with self.subTest(name):
                self.assert_replays(self.assert_finds(f"mutants/{name}", mutant.findings))


if __name__ == "__main__":
    unittest.main()
