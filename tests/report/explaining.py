"""What the report's tests share: short traces, and running glv-check on them."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

GLV_CHECK = Path(os.environ["GLV_BIN"]) / "glv-check"


def call(proc, kind, method, ival, oval, stime, rtime, **more):
    return dict(proc=proc, kind=kind, type=method, ival=ival, oval=oval, stime=stime, rtime=rtime, **more)


def script(text):
    """Calls as `proc kind [method ival oval]`, split by `;`. Each ends before the next starts, but with `@from-to`."""
    events = []
    for number, line in enumerate(text.split(";")):
        words, _, span = line.partition("@")
        proc, kind, *rest = words.split()
        method, ival, oval = (rest + [None, "null", "null"][len(rest):])
        times = [int(time) if time else None for time in span.strip().split("-")] if span else None
        events.append(call(proc, kind, method, json.loads(ival), json.loads(oval),
                           *(times or (10 * number, 10 * number + 5))))
    return events


def check(*arguments):
    return subprocess.run([GLV_CHECK, *map(str, arguments)], capture_output=True, text=True, timeout=120)


class TraceTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, events, name="trace.jsonl"):
        path = self.folder / name
        path.write_text(events if isinstance(events, str) else "".join(json.dumps(event) + "\n" for event in events))
        return path

    def counterexample(self, path, *options):
        result = check("--json", *options, path)
        self.assertEqual(result.returncode, 1, result.stdout + result.stderr)
        return json.loads(result.stdout)["counterexample"]
