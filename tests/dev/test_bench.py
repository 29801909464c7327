"""The checker's benchmark reports what happened: run on short traces, mostly with stand-ins for the programs."""
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SUITE = Path(os.environ["GLV_SOURCE"], "tests/bench/checker")
sys.path.insert(0, str(SUITE))
import measure  # noqa: E402
import traces  # noqa: E402

HEADER = '{"objects":{"x":{"model":"priority-queue"}}}'
HONEST = 'case "$*" in *broken*) exit 1 ;; esac'


class Harness(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "bin").mkdir()

    def program(self, name, script):
        path = self.folder / "bin" / name
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return str(path)

    def bench(self, sections, checker, **variables):
        self.program("glv-check", checker)
        environment = {"PATH": os.environ["PATH"], **variables}
        return subprocess.run([sys.executable, SUITE / "run", self.folder, self.folder, "--rounds=1", "--seed=7",
                               "--events=400", f"--sections={sections}"], env=environment,
                              capture_output=True, text=True)

    def test_right_verdicts_pass_and_traces_are_kept(self):
        peer = self.program("peer", 'case "$*" in *broken*) echo 0 ;; *) echo 1 ;; esac')
        result = self.bench("fastlin", HONEST, GLV_FASTLIN=peer)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("\n| `queue --broken` | ", result.stdout)
        self.assertEqual((self.folder / "checker.md").read_text(), result.stdout)
        self.assertTrue((self.folder / "traces/queue-events-400-seed-7-broken.jsonl").exists())
        self.assertNotIn("make_trace.py queue", self.bench("fastlin", HONEST, GLV_FASTLIN=peer).stderr)

    def test_a_wrong_verdict_fails_the_run(self):
        result = self.bench("fastlin", "exit 0", GLV_FASTLIN=self.program("peer", "echo 0"))
        self.assertEqual(result.returncode, 1)
        self.assertIn("glv-check on `queue --broken`: consistent, expected violation", result.stdout)
        self.assertIn("fastlin on `stack`: violation, expected consistent", result.stdout)

    def test_a_section_that_measures_nothing_fails_and_says_why(self):
        result = self.bench("fastlin", HONEST)
        self.assertEqual((result.returncode, "GLV_FASTLIN" in result.stderr), (2, True))
        result = self.bench("porcupine", HONEST, GLV_PORCUPINE="true")
        self.assertEqual((result.returncode, "GLV_CORPUS" in result.stdout), (1, True))
        self.assertIn("measured nothing", result.stdout)

    def test_the_checker_agrees_with_the_generators(self):
        result = self.bench("million", f'exec {os.environ["GLV_BIN"]}/glv-check "$@"')
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertIn("| `edn --keys 4` |", result.stdout)

    def test_a_run_is_held_to_its_limits(self):
        self.assertIsNone(measure.run(["sleep", "60"], time_limit=0.05).status)
        self.assertIsNone(measure.run(["sh", "-c", "kill -9 $$"], cpu_limit=1).status)
        self.assertLessEqual(int(measure.run(["sh", "-c", "ulimit -v"]).output), measure.ADDRESS_SPACE // 1024)

    def test_conversion_keeps_ties_overlapping_and_the_least_first(self):
        lines = [HEADER, '{"type":"insert","ival":3,"oval":null,"stime":1,"rtime":2}',
                 '{"type":"poll","ival":null,"oval":null,"stime":2,"rtime":4}']
        self.assertEqual("".join(traces.to_fastlin(iter(lines))),
                         "# priorityqueue\ninsert 4294967293 2 5\npoll -1 4 9\n")


unittest.main()
