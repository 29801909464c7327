"""Every row of the corpus's expected.tsv, and every case of its conformance.jsonl."""
import csv
import json
import os
import re
import sys
import unittest
from collections import defaultdict
from pathlib import Path

from command import SKIPPED, CommandTest

CORPUS = Path(os.environ["GLV_CORPUS"]).resolve()
MOST_LINES = 60


class Corpus(CommandTest):
    def assert_has_no_result(self, line):
        """That is all that there is to warn of in the public files."""
        self.assertEqual(len(line["warnings"]), 1, line)
        self.assertRegex(line["warning"], "nothing to check|no result was checked")
        entries = re.findall(r"{[^{}]*:type :ok[^{}]*}", Path(line["file"]).read_text())
        self.assertEqual([entry for entry in entries if re.search(":f :(read|cas)", entry)], [])

    def test_every_row(self):
        groups = defaultdict(list)
        with open(CORPUS / "expected.tsv") as table:
            for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
                groups[row["options"], row["verdict"]].append(str(CORPUS / row["file"]))
        self.assertTrue(groups)
        for (options, verdict), files in groups.items():
            out, _ = self.start("--json", "--timeout", "10", *options.split(), *files).communicate()
            lines = [json.loads(line) for line in out.splitlines()]
            self.assertEqual([line["file"] for line in lines], files)
            for line in lines:
                with self.subTest(line["file"], options=options):
                    self.assertEqual(line["verdict"], verdict, line)
                    if "/public/" in line["file"] and "warning" in line:
                        self.assert_has_no_result(line)
                    if verdict == "violation":
                        self.assertTrue(line["counterexample"]["observed"])

    def test_conformance(self):
        levels = defaultdict(dict)
        for case in map(json.loads, (CORPUS / "conformance.jsonl").read_text().splitlines()):
            self.trace(case["name"], [{"objects": {"default": {"model": case["model"]}}, "events": case["events"]}])
            for level, verdict in case["expect"].items():
                levels[level][case["name"]] = verdict
        self.assertEqual(len(levels), 4)
        for level, expected in levels.items():
            found = self.json("violation", "-q", "--timeout", "10", "--level", level, *expected)
            self.assertEqual(len(found), len(expected))
            self.assertEqual([line for line in found if line["verdict"] != expected[line["file"]]], [])

    def test_awkward_situations_are_put_into_words(self):
        for name, options, verdict, words in [
            ("orphan-completion.edn", "--model register", "error", ["orphan-completion.edn:4: "]),
            ("failed-write-seen.edn", "--model register", "violation", [":fail", ":info"]),
            ("nil-hides-loss.edn", "--model register", "consistent", ["skipped", "--strict-nil"]),
            ("wrong-model.edn", "--model register", "error", [":enqueue", "--model queue"]),
            ("keyed-values.edn", "--model register", "error", ["--independent"]),
        ]:
            said = "".join(self.check(verdict, *options.split(), CORPUS / "awkward" / name))
            self.assertLessEqual(said.count("\n"), MOST_LINES)
            for word in words:
                self.assertIn(word, said)


if not (CORPUS / "expected.tsv").exists():
    sys.exit(SKIPPED)
unittest.main()
