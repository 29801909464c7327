"""Each workload's trace gets the verdicts that its type promises."""
import os
import subprocess
import unittest
from pathlib import Path

BIN = Path(os.environ["GLV_BIN"])
CONSISTENT, VIOLATION = 0, 1

# The verdict at `linearizable`, where every schedule gives the same one.
CORRECT = {
    "counter": VIOLATION,
    "hybrid-counter": VIOLATION,
    "target-counter": None,
    "monoid": VIOLATION,
    "bag": VIOLATION,
    "queue-ll": CONSISTENT,
    "queue-llf": CONSISTENT,
    "queue-ml": None,
    "queue-mlf": None,
    "queue-merge-first": None,
    "queue-weak-dequeue": None,
    "queue-pull": None,
    "queue-ml-many": None,
    "queue-mlf-many": None,
    "bfs": None,
    "inline": None,
}


def record(*arguments):
    return subprocess.run([BIN / "glv-record", *map(str, arguments)], stdout=subprocess.PIPE, check=True).stdout


class Workloads(unittest.TestCase):
    def assert_verdict(self, trace, level, expected):
        command = [BIN / "glv-check", "-q", "--timeout", "60", "--level", level, "-"]
        self.assertEqual(subprocess.run(command, input=trace).returncode, expected)

    def test_the_list(self):
        names = [line.split()[0] for line in record("--list").decode().splitlines()]
        self.assertEqual(names, [*CORRECT, "faulty-counter"])

    def test_the_types_are_consistent(self):
        for name, linearizable in CORRECT.items():
            for threads, events, merge_every in [(2, 4000, 1), (8, 4000, 8), (5, 3, 0)]:
                with self.subTest(name=name, threads=threads):
                    trace = record(name, "--threads", threads, "--events", events, "--merge-every", merge_every)
                    self.assert_verdict(trace, "gl", CONSISTENT)
                    if linearizable is not None and events > 100:
                        self.assert_verdict(trace, "linearizable", linearizable)

    def test_no_trace_draws_a_warning(self):
        for name in [*CORRECT, "faulty-counter"]:
            run = subprocess.run([BIN / "glv-check", "--timeout", "60", "-"], input=record(name, "--events", 1000),
                                 capture_output=True)
            self.assertEqual(run.stderr, b"", name)

    def test_the_faulty_counter_is_always_caught(self):
        for threads, events in [(2, 1), (2, 1000), (8, 4000)]:
            with self.subTest(threads=threads, events=events):
                self.assert_verdict(record("faulty-counter", "--threads", threads, "--events", events), "gl", VIOLATION)


if __name__ == "__main__":
    unittest.main()
