"""Violations get proofs: all of the corpus's, and nearly all of simulated ones, whose proofs then fail on the same
history without its wrong result."""
import csv
import json
import os
import re
import sys
import unittest
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path += [str(HERE.parent / "cli"), str(HERE.parent / "generators")]
from command import CommandTest  # noqa: E402
from corrupted import corrupted  # noqa: E402
from simulate import Recipe, render, simulate  # noqa: E402

CORPUS = Path(os.environ["GLV_CORPUS"]).resolve()
needs_corpus = unittest.skipUnless((CORPUS / "expected.tsv").exists(), "there is no corpus")


class Coverage(CommandTest):
    def all_proved(self, *arguments):
        reports = self.json("violation", "-q", *arguments)
        self.assertEqual([report["file"] for report in reports if not report.get("proved")], [])

    @needs_corpus
    def test_public_and_awkward_histories(self):
        groups = defaultdict(list)
        with open(CORPUS / "expected.tsv") as table:
            for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
                if row["verdict"] == "violation":
                    groups[row["options"]].append(CORPUS / row["file"])
        self.assertTrue(groups)
        for options, files in groups.items():
            self.all_proved(*options.split(), *files)

    @needs_corpus
    def test_conformance_at_every_level(self):
        levels = defaultdict(list)
        for case in map(json.loads, (CORPUS / "conformance.jsonl").read_text().splitlines()):
            self.trace(case["name"], [{"objects": {"default": {"model": case["model"]}}, "events": case["events"]}])
            for level in (level for level, verdict in case["expect"].items() if verdict == "violation"):
                levels[level].append(case["name"])
        self.assertEqual(len(levels), 4)
        for level, files in levels.items():
            self.all_proved("--level", level, *files)

    def test_a_counter_that_leaves_a_sum_too_often(self):
        recipe = Recipe(model="counter", methods="inc:1,dec:1", threads=50, events=600)
        header, events = simulate(recipe)
        (self.folder / "right").write_text(render(header, events))
        events[400]["oval"] += 1
        (self.folder / "wrong").write_text(render(header, events))
        out, _ = self.start("--proof", "proof", "wrong").communicate()
        counts = re.search(r"(\d+) updates found the counter at (-?\d+),.* only (\d+) times", " ".join(out.split()))
        exits, value, entries = map(int, counts.groups())
        self.assertEqual(exits, sum(e["oval"] + (1 if e["type"] == "dec" else -1) == value for e in events))
        self.assertEqual(entries, (value == 0) + sum(e["oval"] == value for e in events))
        self.assertIn('"balance"', (self.folder / "proof").read_text())
        self.check("violation", "--verify-proof", "proof", "wrong")
        self.check("unknown", "--verify-proof", "proof", "right")

    def test_the_dependency_graph_proves_a_core_of_repeated_values(self):
        recipe = Recipe(model="multi-register", threads=20, events=400, values=5, keys=5)
        (self.folder / "right").write_text(render(*simulate(recipe)))
        (self.folder / "wrong").write_text(render(*simulate(replace(recipe, corrupt=True))))
        self.assertIn("proof: dependencies", self.check("violation", "-q", "--stats", "--proof", "proof", "wrong")[1])
        self.check("violation", "--verify-proof", "proof", "wrong")
        self.check("unknown", "--verify-proof", "proof", "right")

    def test_simulated_histories(self):
        violations = proved = 0
        for seed in range(66):
            recipe = replace(corrupted(seed, [60, 200]), threads=3)
            (self.folder / "wrong").write_text(render(*simulate(recipe)))
            (self.folder / "right").write_text(render(*simulate(replace(recipe, corrupt=False))))
            out, _ = self.start("-q", "--json", "--timeout", "2", "--proof", "proof", "wrong").communicate()
            violations += json.loads(out)["verdict"] == "violation"
            if json.loads(out).get("proved"):
                proved += 1
                self.check("violation", "--verify-proof", "proof", "wrong")
                self.check("unknown", "--timeout", "2", "--verify-proof", "proof", "right")
        self.assertGreater(violations, 40)
        self.assertGreaterEqual(proved, 0.97 * violations)


unittest.main()
