"""Time limits, signals and the terminal. No test measures time: without the limit, each would never end."""
import json
import os
import pty
import select
import signal
import subprocess
import unittest

from command import HOPELESS, MAZE, PATIENCE, CommandTest, maze


class Limits(CommandTest):
    def terminal(self):
        screen, device = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, device)
        return screen, device

    def read_until(self, screen, words):
        shown = b""
        while words not in shown:
            self.assertTrue(select.select([screen], [], [], PATIENCE)[0], shown)
            shown += os.read(screen, 4096)
        return shown

    def test_timeout_in_the_search(self):
        found, = self.json("unknown", "--model", MAZE, "--timeout", "0.1", self.trace("t", HOPELESS))
        self.assertEqual(found["unknown"]["reason"], "timeout")

    def test_timeout_where_the_clock_is_never_looked_at(self):
        os.mkfifo(self.folder / "fifo")
        self.trace("hangs", maze(1, "hang"))
        self.trace("easy", maze(1))
        runs = [self.start("--timeout", "0.3", "--json", "-j1", "--model", MAZE, stuck, "easy", stdin=subprocess.PIPE)
                for stuck in ("-", "fifo", "hangs")]
        for run in runs:
            self.assertEqual(run.wait(PATIENCE), 1)
            stuck, easy = map(json.loads, run.stdout)
            self.assertEqual((stuck["unknown"]["reason"], easy["verdict"]), ("timeout", "violation"))

    def test_small_objects_have_their_turn_first(self):
        self.trace("t", [*maze(9, "hang"), *({**event, "obj": "small"} for event in maze(1))])
        self.check("violation", "-q", "-j1", "--model", MAZE, "t")

    def test_progress_and_interruption(self):
        screen, device = self.terminal()
        process = self.start("--model", MAZE, "--jobs", "1", self.trace("t", HOPELESS), "t", stderr=device,
                             env={**os.environ, "TERM": "xterm"})
        self.assertIn(b"\rfile 1 of 2: ", self.read_until(screen, b" of 20 events ("))
        process.send_signal(signal.SIGINT)
        first, second = self.finish(process, "unknown")[0].splitlines()
        self.assertRegex(first, r"interrupted after getting past about \d+ of 20 events")
        self.assertIn("interrupted before the history was read", second)
        self.read_until(screen, b"\r\x1b[K")

    def test_termination_while_reading(self):
        os.mkfifo(self.folder / "fifo")
        process = self.start("fifo")
        with open(self.folder / "fifo", "w"):
            process.terminate()
            self.assertIn("interrupted", self.finish(process, "unknown")[0])

    def test_a_limit_while_reading_says_how_far_it_got(self):
        self.trace("t", [{"type": "write", "ival": f"{i:01000}", "stime": i, "rtime": i} for i in range(20000)])
        self.assertRegex(self.check("unknown", "--max-memory", "12M", "t")[0], r"while reading, near line \d{3,5}\n")

    def test_colour(self):
        for variables, options, coloured in [({}, [], True), ({"NO_COLOR": ""}, [], True),
                                             ({"NO_COLOR": "1"}, [], False), ({"TERM": "dumb"}, [], False),
                                             ({}, ["--color=never"], False)]:
            screen, device = self.terminal()
            self.check("violation", *options, "bad", "good", stdout=device, env={"TERM": "xterm", **variables})
            self.assertEqual(b"\x1b[" in self.read_until(screen, b"consistent"), coloured)
        self.assertNotIn("\x1b", self.check("violation", "bad")[0])
        self.assertIn("\x1b[", self.check("violation", "--color=always", "bad")[0])


unittest.main()
