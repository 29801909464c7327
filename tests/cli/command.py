"""Runs glv-check in a folder of its own, on traces that the tests write."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

GLV_CHECK = str(Path(os.environ["GLV_BIN"], "glv-check"))
SOURCE = Path(os.environ["GLV_SOURCE"])
BANK, MAZE = (str(Path(os.environ["GLV_BUILD"], "tests/cli", name)) for name in ("bank.so", "maze.so"))
STATUS = {"consistent": 0, "violation": 1, "error": 2, "unknown": 3}
SKIPPED = 77
PATIENCE = 120  # seconds; only a hang takes this long


def register(read, obj="default", proc=0):
    """A write of 1, and after it a read."""
    return [{"proc": proc, "type": "write", "obj": obj, "ival": 1, "stime": 0, "rtime": 1},
            {"proc": proc + 1, "type": "read", "obj": obj, "oval": read, "stime": 2, "rtime": 3}]


def maze(turns, first="turn"):
    """A violation of the maze model, which takes about turns! states to find."""
    return [{"type": first, "oval": 0, "stime": 0, "rtime": 1},
            *({"type": "turn", "ival": turn + 1, "stime": 2, "rtime": 3} for turn in range(turns)),
            {"type": "where", "oval": -1, "stime": 4, "rtime": 5}]


HOPELESS = maze(18)


class CommandTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.trace("good", register(1))
        self.trace("bad", register(2))

    def enterContext(self, manager):  # unittest has this only from Python 3.11
        value = manager.__enter__()
        self.addCleanup(manager.__exit__, None, None, None)
        return value

    def trace(self, name, events):
        (self.folder / name).write_text("".join(json.dumps(event) + "\n" for event in events))
        return name

    def start(self, *arguments, **options):
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = self.enterContext(
            subprocess.Popen([GLV_CHECK, *arguments], cwd=self.folder, encoding="utf-8", **options))
        self.addCleanup(process.kill)
        return process

    def finish(self, process, verdict):
        """Standard output and standard error, once the exit status has been held to the verdict."""
        out, err = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, STATUS[verdict], f"{out}{err}")
        return out, err

    def check(self, verdict, *arguments, **options):
        return self.finish(self.start(*arguments, **options), verdict)

    def json(self, verdict, *arguments, **options):
        out, _ = self.check(verdict, "--json", *arguments, **options)
        return [json.loads(line) for line in out.splitlines()]

    def refused(self, words, *arguments, **options):
        self.assertIn(words, self.check("error", *arguments, **options)[1])
