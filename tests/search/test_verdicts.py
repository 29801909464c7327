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


def verdicts(level, files):
    command = [Path(os.environ["GLV_BIN"]) / "glv-check", "--json", "--timeout", "60", "--level", level, *files]
    lines = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()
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
