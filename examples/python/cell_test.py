#!/usr/bin/env python3
"""Records threads that share a cell, and has glv-check, from PATH, judge them by the model cell.py.

With BUG=1 the cell lets go of its lock too early, and the test fails with glv's explanation."""
from __future__ import annotations

import json
import os
import subprocess
import threading
import time
import unittest
from pathlib import Path
from typing import Any, Callable


class Cell:
    """What is being tested."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.contents: tuple[int, int | None] = (0, None)

    def load(self) -> tuple[int, int | None]:
        with self.lock:
            return self.contents

    def store_if(self, version: int, value: int) -> bool:
        with self.lock:
            if self.contents[0] != version:
                return False
            if os.environ.get("BUG"):
                self.lock.release()
                time.sleep(0.005)
                self.lock.acquire()
            self.contents = (version + 1, value)
            return True


class CellTest(unittest.TestCase):
    def test_linearizable(self) -> None:
        cell, start, events = Cell(), threading.Barrier(4), []

        def record(proc: int, name: str, method: Callable[..., Any], *ival: int) -> Any:
            stime = time.monotonic_ns()
            oval = method(*ival)
            events.append({"proc": proc, "type": name, "ival": ival or None, "oval": oval, "stime": stime,
                           "rtime": time.monotonic_ns()})
            return oval

        def client(proc: int) -> None:
            for turn in range(20):
                start.wait()
                version, _ = record(proc, "load", cell.load)
                record(proc, "store-if", cell.store_if, version, 100 * proc + turn)

        threads = [threading.Thread(target=client, args=(proc,)) for proc in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()

        check = subprocess.run(["glv-check", "--model", str(Path(__file__).resolve().with_name("cell.py")), "-"],
                               input="\n".join(map(json.dumps, events)), capture_output=True, text=True)
        if check.returncode != 0:
            self.fail("\n" + check.stdout + check.stderr)


if __name__ == "__main__":
    unittest.main()
