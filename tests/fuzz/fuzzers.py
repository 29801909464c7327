"""Runs a fuzzer for a fixed number of runs from a fixed seed, and reads what it printed."""
import os
import pathlib
import re
import subprocess
import tempfile
import unittest

BUILT = pathlib.Path(os.environ["GLV_BUILD"]) / "fuzz"
CHECK = pathlib.Path(os.environ["GLV_BIN"]) / "glv-check"

# Tests do not read the clock. At 20,000 runs a second, this many take 10 s.
RUNS_TO_FIND = 200000

OPTIONAL = r"published/|pitfalls/linked_library|.*/asm_|.*/assembly"

VIOLATION, RACE, USE_AFTER_FREE = "consistency violation", "data race", "use after free"


class FuzzerTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def run_program(self, *command, **environment):
        return subprocess.run(command, cwd=self.folder, env={**os.environ, **environment}, text=True, timeout=120,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def fuzz(self, program, runs, *options, **environment):
        if re.match(OPTIONAL, str(program)) and not (BUILT / program).exists():
            self.skipTest(f"{program} needs a library or a processor that is not here")
        return self.run_program(BUILT / program, "-seed=1", f"-runs={runs}", "-verbosity=0", *options, **environment)

    def assert_clean(self, program, runs, *options, **environment):
        """Returns the number of calls that were made."""
        result = self.fuzz(program, runs, *options, **environment)
        self.assertEqual(result.returncode, 0, result.stdout)
        summary = re.search(r"no finding in (\d+) checked runs \((\d+) calls, \d+ steps, (\d+) switches\)",
                            result.stdout)
        self.assertTrue(summary, result.stdout)
        self.assertGreater(int(summary[1]), 0.9 * runs, "too few runs were executed")
        self.assertGreater(int(summary[3]), 0, "no call was ever interrupted")
        return int(summary[2])

    def assert_finds(self, program, kinds, *options, status=1, **environment):
        """Returns the report."""
        result = self.fuzz(program, RUNS_TO_FIND, *options, **environment)
        self.assertIn(kind_of(result.stdout), kinds, result.stdout)
        self.assertEqual(result.returncode, status, result.stdout)
        return result.stdout

    def assert_replays(self, report, **environment):
        """The printed commands give the same finding again, and the verdict that it implies."""
        replay = self.run_program("sh", "-c", command(report, "Replay"), **environment)
        self.assertNotEqual(replay.returncode, 0, replay.stdout)
        self.assertEqual(finding_of(replay.stdout), finding_of(report))
        if "YOUR-MODEL" not in command(report, "Trace"):
            check = self.run_program("sh", "-c", command(report, "Trace"), PATH=f"{CHECK.parent}:{os.defpath}")
            self.assertEqual(check.returncode, int(kind_of(report) == "consistency violation"), check.stdout)


def kind_of(report):
    found = re.search(r"^FINDING: (.*)$", report, re.M)
    return found and found[1]


def finding_of(report):
    return re.search(r"^FINDING: .*?(?=^(Test unit|Replay:|Trace:|SUMMARY:))", report, re.M | re.S)[0]


def command(report, label):
    return re.search(rf"^{label}: +(.*)$", report, re.M)[1]
