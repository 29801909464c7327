"""Faults that real files and public bug reports turned up, as small inputs that were written for this test and
model-labelled. A row of cases.tsv has its area, its files, its options, the right verdict, a pattern that the output
must match (standard error included, in any letter case), and why.

To try an area that is not switched on: GLV_AREAS=levels ctest -R reported"""
import csv
import os
import re
import subprocess
import unittest
from pathlib import Path

AREAS = [
    "input",

    "models",

    "levels",

    # "speed",
]

HERE = Path(__file__).parent
STATUS = {"consistent": 0, "violation": 1, "error": 2}


class Reported(unittest.TestCase):
    def test_every_row(self):
        with open(HERE / "cases.tsv", encoding="utf-8") as table:
            rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
        areas = os.environ.get("GLV_AREAS", "").split() or AREAS
        self.assertLessEqual(set(areas), {row["area"] for row in rows})
        for row in (row for row in rows if row["area"] in areas):
            with self.subTest(row["files"], options=row["options"], why=row["why"]):
                command = [Path(os.environ["GLV_BIN"], "glv-check"), "--timeout", "60", *row["options"].split(),
                           *row["files"].split()]
                run = subprocess.run(command, cwd=HERE / "files", stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                     encoding="utf-8", check=False)
                self.assertEqual(run.returncode, STATUS[row["verdict"]], run.stdout)
                self.assertRegex(run.stdout, re.compile(row["output matches"] or ".", re.IGNORECASE))


unittest.main()
