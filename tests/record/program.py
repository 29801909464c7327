"""glv-record's command line, its output files, and what it leaves after a crash, a hang or an interrupt."""
import json
import os
import resource
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

RECORD = Path(os.environ["GLV_BIN"], "glv-record")
MISHAPS = Path(os.environ["GLV_BUILD"], "tests/record/record-mishaps")


def run(*arguments, program=RECORD, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run([program, *map(str, arguments)], stderr=subprocess.PIPE, text=True, timeout=60, **options)


def events_of(text):
    header, *events, end = map(json.loads, text.splitlines())
    assert header["sealed"] and end == {"end": len(events)}
    return events


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.trace = self.folder / "trace.jsonl"

    def assert_ends(self, result, status, message):
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertIn(message, result.stderr)


class CommandLine(Case):
    def test_options_are_obeyed(self):
        events = events_of(run("counter", "--threads", 3, "--events", 1000, "--merge-every", 5).stdout)
        self.assertEqual(len(events), 1000)
        self.assertEqual({event["proc"] for event in events}, {0, 1, 2})
        updates = "".join(e["kind"][0] for e in events if e["proc"] == 0 and e["kind"] in ("wu", "merge"))
        self.assertRegex(updates, "^(w{5}m)+w{0,5}m$")

    def test_the_seed_chooses_the_calls(self):
        def calls(seed):
            events = events_of(run("bag", "--threads", 1, "--events", 200, "--seed", seed).stdout)
            return [(event["kind"], event["type"], event["ival"]) for event in events]

        self.assertEqual(calls(5), calls(5))
        self.assertNotEqual(calls(5), calls(6))

    def test_bad_usage(self):
        for arguments, message in [
            ([], "name one workload"),
            (["bag", "bag"], "name one workload"),
            (["no\x1b[2J"], "no workload is called 'no?[2J'"),
            (["bag", "--threads", "0"], "--threads takes a whole number from 1 to 4096, not '0'"),
            (["bag", "--events", "1e6"], "--events takes a whole number"),
            (["bag", "--seed", "-1"], "--seed takes a whole number"),
            (["bag", "--stall", "nan"], "--stall takes a number of seconds"),
            (["bag", "--events"], "--events needs a value"),
            (["bag", "--fast"], "unknown option '--fast'"),
            (["bag", "-xy"], "unknown option '-x'"),
            (["faulty-counter", "--threads", "1"], "needs at least 2 threads"),
        ]:
            with self.subTest(arguments):
                result = run(*arguments)
                self.assert_ends(result, 2, message)
                self.assertEqual(result.stdout, "")


class Output(Case):
    def test_a_file_is_replaced_through_its_link_and_keeps_its_mode(self):
        link = self.folder / "link"
        link.symlink_to(self.trace.name)
        for events in (100, 50):
            self.assert_ends(run("counter", "--events", events, "-o", link), 0, "")
            self.assertEqual(len(events_of(self.trace.read_text())), events)
            self.assertTrue(events == 100 or self.trace.stat().st_mode & 0o777 == 0o640)
            self.trace.chmod(0o640)
        self.assertTrue(link.is_symlink())
        self.assertEqual(len(os.listdir(self.folder)), 2)

    def test_a_pipe_is_written_in_place(self):
        self.assertEqual(len(events_of(run("counter", "--events", 50, "-o", "/dev/stdout").stdout)), 50)

    def test_a_full_disk_is_an_error(self):
        with open("/dev/full", "w") as full:
            self.assert_ends(run("counter", stdout=full), 2, "standard output: No space left")
            self.assert_ends(run("--list", stdout=full), 2, "No space left")

    def test_a_write_that_fails_midway_leaves_the_old_file(self):
        self.trace.write_text("old")
        result = run("counter", "-o", self.trace,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500000, 500000)))
        self.assert_ends(result, 2, "trace.jsonl: File too large")
        self.assertEqual(self.trace.read_text(), "old")
        self.assertEqual(os.listdir(self.folder), [self.trace.name])

    def test_a_path_that_cannot_be_written(self):
        self.assert_ends(run("hang", "--stall", 0, "-o", self.folder / "no/trace", program=MISHAPS), 2, "No such file")
        self.assert_ends(run("counter", "-o", self.folder), 2, "Is a directory")


class Mishaps(Case):
    def assert_cut_inside_the_call(self):
        events = events_of(self.trace.read_text())
        victim = [event for event in events if event["ival"] == 1]
        self.assertEqual([event["rtime"] is None for event in victim], [False] * 99 + [True])
        self.assertLessEqual(max(event["oval"] or 0 for event in events), sum(event["ival"] for event in events))

    def test_a_crash(self):
        for name, cause in [("fault", "Segmentation fault"), ("abort", "Abort"), ("overflow", "Segmentation fault")]:
            with self.subTest(name):
                self.assert_ends(run(name, "-o", self.trace, program=MISHAPS), 1, f"crashed ({cause}")
                self.assert_cut_inside_the_call()

    def test_a_hang(self):
        self.assert_ends(run("hang", "--stall", 0.3, "-o", self.trace, program=MISHAPS), 1, "hung")
        self.assert_cut_inside_the_call()

    def test_a_signal_from_outside(self):
        for number, status in [(signal.SIGINT, -signal.SIGINT), (signal.SIGTERM, -signal.SIGTERM), (signal.SIGABRT, 1)]:
            command = [MISHAPS, "hang", "--stall", "0", "-o", self.trace]
            with self.subTest(number), subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
                self.assertEqual(process.stderr.readline(), "hanging\n")
                process.send_signal(number)
                self.assertIn("the trace ends there", process.stderr.read())
                self.assertEqual(process.wait(), status)
                self.assert_cut_inside_the_call()
                self.trace.unlink()

    def test_a_wrong_result_still_gives_the_trace(self):
        result = run("wrong", "--events", 40, program=MISHAPS)
        self.assert_ends(result, 1, "something is wrong")
        self.assertEqual(len(events_of(result.stdout)), 40)


if __name__ == "__main__":
    unittest.main()
