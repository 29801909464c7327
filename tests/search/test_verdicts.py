"""Every trace that states its own verdicts gets them, and so does every conformance case of the corpus."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["GLV_SOURCE"])
CONFORMANCE = Path(os.environ["GLV_CORPUS"]) / "conformance.jsonl"
LEVELS = ["gl", "gl-session", "gl-literal", "linearizable"]

RELEASED_TECHNIQUES = """dependency-graph eventual queue-monitor stack-monitor priority-queue-monitor
    unordered-queue-monitor register-monitor text-monitor copy-counting height-counting stale-reads one-key
    consecutive-items stack-search priority-queue-search unordered-queue-search reordering queue-search
    bulk-queue-search queue-repair symbolic-search unobserved-values sums split-by-key simpler-views general-search
    windows proof-search beam-search min-conflicts stronger-level greedy symmetry lazy-writes lookahead restarts
    patience""".split()


def check(*arguments):
    return subprocess.run([Path(os.environ["GLV_BIN"]) / "glv-check", *arguments], capture_output=True, text=True)


def verdicts(level, files):
    lines = check("--json", "--timeout", "60", "--level", level, *files).stdout.splitlines()
    return {Path(report["file"]).name: report["verdict"] for report in map(json.loads, lines)}


class Verdicts(unittest.TestCase):
    def hold(self, expectations):
        self.assertTrue(expectations)
        for level in LEVELS:
            wanted = {path: expect[level] for path, expect in expectations.items() if level in expect}
            if wanted:
                with self.subTest(level=level):
                    self.assertEqual(verdicts(level, wanted), {path.name: verdict for path, verdict in wanted.items()})

    def hold_folder(self, folder):
        self.hold({path: json.loads(path.read_text().splitlines()[0])["expect"] for path in folder.glob("*.jsonl")})

    def test_examples(self):
        self.hold_folder(SOURCE / "traces")

    def test_examples_are_listed_with_their_verdicts(self):
        index = (SOURCE / "traces" / "README.md").read_text()
        for path in (SOURCE / "traces").glob("*.jsonl"):
            expect = json.loads(path.read_text().splitlines()[0])["expect"]
            cells = " | ".join("yes" if expect[level] == "consistent" else "no" for level in LEVELS)
            self.assertIn(f"({path.name}) | {cells} |", index)

    def test_corner_cases(self):
        self.hold_folder(SOURCE / "tests" / "search" / "cases")

    def test_many_overlapping_calls(self):
        folder = SOURCE / "tests" / "search" / "hard"
        rows = [line.split("\t") for line in (folder / "verdicts.tsv").read_text().splitlines()[1:]]
        self.hold({folder / name: {"gl": verdict} for name, verdict in rows})

    def test_a_released_technique_can_still_be_named(self):
        trace, listed = SOURCE / "traces" / "stale-read.jsonl", check("--list-techniques").stdout.split()
        retired = [name for name in RELEASED_TECHNIQUES if name not in listed]
        for name in RELEASED_TECHNIQUES:
            self.assertEqual(check("-q", "--without", name, trace).returncode, 1, name)
        self.assertEqual(check("--without", ",".join(retired), trace).stdout, check(trace).stdout)
        self.assertEqual(check("--without", f"{retired[0]},no-such-search", trace).returncode, 2)

    @unittest.skipUnless(CONFORMANCE.exists(), "there is no corpus")
    def test_conformance(self):
        with tempfile.TemporaryDirectory() as folder:
            expectations = {}
            for case in map(json.loads, CONFORMANCE.read_text().splitlines()):
                path = Path(folder) / (case["name"] + ".json")
                objects = {"default": {"model": case["model"]}}
                path.write_text(json.dumps({"objects": objects, "events": case["events"]}))
                expectations[path] = case["expect"]
            self.hold(expectations)


if __name__ == "__main__":
    unittest.main()
