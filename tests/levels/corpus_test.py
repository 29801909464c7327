"""Every case of the corpus's transactions.jsonl, at all seven levels."""
import json
import os
import sys
import unittest
from pathlib import Path

from command import SKIPPED, CommandTest

CASES = Path(os.environ["GLV_CORPUS"], "transactions.jsonl")


class Corpus(CommandTest):
    def test_every_case(self):
        cases = [json.loads(line) for line in CASES.read_text().splitlines()]
        names = [self.trace(case["name"], case["history"]) for case in cases]
        self.assertEqual(len(cases[0]["verdicts"]), 7)
        for level in cases[0]["verdicts"]:
            with self.subTest(level):
                lines = self.json("violation", "--level", level, *names)
                self.assertEqual([line["verdict"] for line in lines], [case["verdicts"][level] for case in cases])
                for line, case in zip(lines, cases):
                    if line["verdict"] == "violation":
                        self.assertTrue(line["proved"], line)
                        self.assert_hint(line["counterexample"], case)

    def assert_hint(self, counterexample, case):
        holding = {level for level, verdict in case["verdicts"].items() if verdict == "consistent"}
        named = set(counterexample.get("holds_at", []))
        self.assertLessEqual(named, holding, case["name"])
        self.assertEqual(bool(named), bool(holding), case["name"])


if not CASES.exists():
    sys.exit(SKIPPED)
unittest.main()
