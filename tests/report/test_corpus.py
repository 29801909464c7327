"""Every violation in the corpus is explained, briefly, in all three forms."""
import csv
import os
import sys
import unittest
from pathlib import Path

from explaining import TraceTest, check

CORPUS = Path(os.environ["GLV_CORPUS"])
HANDFUL = 8


class Corpus(TraceTest):
    def explain(self, path, options):
        page = self.folder / "page.html"
        found = self.counterexample(path, "--html", page, *options)
        # A lock that is held twice by count alone needs every earlier acquire: such a set is long, but minimal.
        self.assertTrue(found["minimal"] or len(found["observed"]) <= HANDFUL)
        self.assertIn(len(found["calls"]), range(1, 13))
        self.assertLess(page.stat().st_size, 2_000_000)
        self.assertIn(found["anomaly"], page.read_text())
        text = check(*options, path).stdout
        self.assertLessEqual(len(text.splitlines()), 60)
        self.assertIn(found["anomaly"], text)
        for shown in found["calls"]:
            self.assertIn(f"{path}:{shown['line']}\n", text)

    def test_every_violation(self):
        with open(CORPUS / "expected.tsv", newline="") as table:
            rows = [row for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
                    if row["verdict"] == "violation"]
        self.assertTrue(rows)
        for row in rows:
            with self.subTest(row["file"]):
                self.explain(CORPUS / row["file"], row["options"].split())


if __name__ == "__main__":
    if not (CORPUS / "expected.tsv").exists():
        sys.exit(77)
    unittest.main()
