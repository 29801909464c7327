"""Every type in lib/ is clean."""
import unittest

from fuzzers import BUILT, FuzzerTest

RUNS = 20000


class Library(FuzzerTest):
    def test_each_subject_is_clean(self):
        subjects = sorted(path.name for path in (BUILT / "subjects").iterdir())
        self.assertGreaterEqual(len(subjects), 14)
        for subject in subjects:
            with self.subTest(subject):
                self.assert_clean(f"subjects/{subject}", RUNS)


if __name__ == "__main__":
    unittest.main()
