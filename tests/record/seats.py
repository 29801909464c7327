"""The example of a conflict-resolving merge, from the library through the recorder to the checker."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["GLV_BUILD"], "tests/record")


def check(lines):
    command = [Path(os.environ["GLV_BIN"], "glv-check"), "-q", "--model", BUILD / "seats-model.so", "-"]
    return subprocess.run(command, input="".join(json.dumps(line) + "\n" for line in lines), text=True).returncode


class Seats(unittest.TestCase):
    def setUp(self):
        with tempfile.TemporaryDirectory() as folder:
            trace = Path(folder, "trace.jsonl")
            self.said = subprocess.check_output([BUILD / "example-seats", trace], text=True)
            self.lines = [json.loads(line) for line in trace.read_text().splitlines()]

    def test_the_first_to_merge_wins(self):
        self.assertIn("agent 1 gave seat 0 to 102, and sees it held by 101", self.said)
        self.assertEqual(check(self.lines), 0)

    def test_a_merge_that_ignored_the_snapshot_would_be_caught(self):
        fight = self.lines[1:7]
        self.assertEqual((fight[-1]["type"], fight[-1]["oval"]), ("holder", 101))
        self.assertEqual(check(fight), 0)
        fight[-1]["oval"] = 102
        self.assertEqual(check(fight), 1)


if __name__ == "__main__":
    unittest.main()
