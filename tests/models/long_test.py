"""Long histories of the models that have no shape: each is decided by the technique that is meant for it, and a
violation is proved. A state that grows fits in a little memory."""
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.append(str(Path(os.environ["GLV_SOURCE"], "tests/generators")))
import everyday  # noqa: E402

CHECK = Path(os.environ["GLV_BIN"], "glv-check")
LOG = str(Path(os.environ["GLV_BUILD"], "tests/models/log.so"))


def check(events, *options):
    run = subprocess.run([CHECK, "--json", "--timeout=100", *options, "-"], input=everyday.render(events),
                         capture_output=True, text=True, check=False)
    return json.loads(run.stdout)


class Long(unittest.TestCase):
    def test_built_in(self):
        for kind, *options in [(everyday.map_with(20, 0.05),), (everyday.deque(sizes=0.02),), (everyday.unique_ids,),
                               (everyday.queue(4), "--capacity=4"), (everyday.queue(32), "--capacity=32"),
                               (everyday.stack(8), "--capacity=8"), (everyday.deque(8), "--capacity=8"), (everyday.kv,),
                               (everyday.rwlock, "--model=rwlock")]:
            events = everyday.history(kind, 4000, 6, seed=1)
            with self.subTest(events[0]["type"], options=options), tempfile.NamedTemporaryFile() as proof:
                self.assertEqual(check(events, "-q", "--max-memory=200M", *options)["verdict"], "consistent")
                everyday.corrupt(events, seed=1)
                self.assertTrue(check(events, "-q", "--proof", proof.name, *options)["proved"])
                self.assertEqual(check(events, "--verify-proof", proof.name, *options)["verdict"], "violation")

    def test_a_deque_with_timeouts(self):
        """Its search is a local one, which may give up."""
        verdicts = [check(everyday.history(everyday.deque(), 1000, 5, seed, timeouts=0.03), "-q",
                          "--without=general-search")["verdict"] for seed in range(12)]
        self.assertLessEqual(set(verdicts), {"consistent", "unknown"})
        self.assertGreaterEqual(verdicts.count("consistent"), 8)

    def test_the_states_of_a_late_violation_are_shown(self):
        events = everyday.history(everyday.deque(), 2000, 6, seed=1)
        everyday.corrupt(events, seed=1)
        run = subprocess.run([CHECK, "-"], input=everyday.render(events), capture_output=True, text=True, check=False)
        self.assertIn("Given all earlier results", run.stdout)
        self.assertIn("the state is", run.stdout)

    def test_a_growing_state(self):
        for calls, threads in (15000, 1), (3000, 6):
            events = everyday.history(everyday.log, calls, threads, seed=1)
            self.assertEqual(check(events, "-q", "-m", LOG, "--max-memory=100M")["verdict"], "consistent")
            everyday.corrupt(events, seed=1)
            self.assertEqual(check(events, "-q", "-m", LOG, "--max-memory=100M")["verdict"], "violation")

    def test_a_state_without_print_gets_a_hint(self):
        events = everyday.history(everyday.log, 5, 1, seed=1)
        events[-1]["oval"] = 99
        self.assertIn("print callback", " ".join(check(events, "-m", LOG)["counterexample"]["hints"]))


unittest.main()
