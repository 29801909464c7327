"""Inputs that earlier releases saved replay as they did. released.jsonl holds each, with what its release showed.

Those of cases/ are from before weak memory, and those of classics/ are from the first release that had it.
"""
import json
import pathlib
import re
import unittest

from fuzzers import BUILT, FuzzerTest

SHOWN = (r"no finding in \d+ checked runs \(.*?\)|^FINDING: .*"
         r"|^  thread \d(?::| calls| resumes) .*|^    \* switch: [^,]*"
         r"|^  A (?:stale read|spurious failure): thread \d")


class Released(FuzzerTest):
    def test_each_input_takes_the_same_steps(self):
        for line in pathlib.Path(__file__).with_name("released.jsonl").read_text().splitlines():
            saved = json.loads(line)
            with self.subTest(saved["program"], **saved["environment"]):
                (self.folder / "input").write_bytes(bytes.fromhex(saved["input"]))
                result = self.run_program(BUILT / saved["program"], "input", **saved["environment"])
                self.assertEqual(re.findall(SHOWN, result.stdout, re.M), saved["shows"], result.stdout)


if __name__ == "__main__":
    unittest.main()
