"""Whole processes, timed under limits, and the tables that show them."""
from __future__ import annotations

import os
import resource
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Sequence

Command = Sequence[str | Path]

TIME_LIMIT = 60.0
ADDRESS_SPACE = 4 << 30  # beyond twice the size of the input, which a checker may map
ENOUGH_SECONDS = 10.0  # rounds stop once they have taken this long


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu: float
    megabytes: float
    status: int | None  # None: stopped at the time limit
    output: str


def run(command: Command, time_limit: float = TIME_LIMIT, cpu_limit: int = 0, errors: bool = False) -> Run:
    """With `errors`, the output includes standard error."""
    inputs = sum(word.stat().st_size for word in command[1:] if isinstance(word, Path))
    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    limit = ADDRESS_SPACE + 2 * inputs
    with tempfile.TemporaryFile() as output:
        # The child inherits the limit. Setting it in the child would need a fork, which costs more than a small check.
        resource.setrlimit(resource.RLIMIT_AS, (limit if soft == resource.RLIM_INFINITY else min(limit, soft), hard))
        try:
            start = time.perf_counter()
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output,
                                     stderr=output if errors else None)
        finally:
            resource.setrlimit(resource.RLIMIT_AS, (soft, hard))
        if cpu_limit:
            resource.prlimit(child.pid, resource.RLIMIT_CPU, (cpu_limit, cpu_limit))
        alarm = threading.Timer(time_limit, child.kill)
        alarm.daemon = True
        alarm.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        alarm.cancel()
        output.seek(0)
        stopped = seconds >= time_limit or (cpu_limit and child.returncode == -signal.SIGKILL)
        return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6,
                   None if stopped else child.returncode, output.read().decode(errors="replace"))


def race(commands: Sequence[Command], rounds: int, time_limit: float = TIME_LIMIT) -> list[Run]:
    """Runs the commands in turn, so that a change in the machine's load falls on all alike.

    Gives each one's median run with its highest peak of memory, or else a run that ended unlike its first."""
    runs: list[list[Run]] = [[] for _ in commands]
    for _ in range(rounds):
        for command, so_far in zip(commands, runs):
            so_far.append(run(command, time_limit))
        if sum(one.seconds for so_far in runs for one in so_far) > ENOUGH_SECONDS:
            break
    return [typical(so_far) for so_far in runs]


def typical(runs: list[Run]) -> Run:
    median = sorted(runs, key=lambda one: one.seconds)[len(runs) // 2]
    if len({one.status for one in runs}) > 1:
        return replace(median, status=None if any(one.status is None for one in runs) else -1)
    return replace(median, megabytes=max(one.megabytes for one in runs))


def total(runs: Sequence[Run]) -> Run:
    return Run(sum(one.seconds for one in runs), sum(one.cpu for one in runs), max(one.megabytes for one in runs),
               0, "".join(one.output for one in runs))


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.{0 if seconds >= 0.01 else 1}f} ms"


def megabytes(result: Run) -> str:
    """The kernel starts a child's peak at its parent's, so a smaller one cannot be seen."""
    floor = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    return f"{'≤ ' * (result.megabytes <= floor + 1)}{result.megabytes:.0f} MB"


class Report:
    """Markdown, written to standard output and to a file as it comes. Counts the rows and the wrong verdicts."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.rows = 0
        self.wrong: list[str] = []
        path.write_text("")

    def say(self, text: str = "") -> None:
        print(text, flush=True)
        with self.path.open("a", encoding="utf-8") as file:
            print(text, file=file)

    def row(self, *cells: str) -> None:
        self.rows += 1
        self.say("| " + " | ".join(cells) + " |")

    def section(self, title: str, text: str, *columns: str) -> None:
        self.say(f"\n### {title}\n\n{text}\n\n| {' | '.join(columns)} |\n|---{'|--:' * (len(columns) - 1)}|")

    def fault(self, what: str, got: str, expected: str) -> str | None:
        """Why the run's figures do not count, if they do not. Giving up is slow; any other answer is wrong."""
        if got == expected:
            return None
        if got not in ("unknown", "timed out"):
            self.wrong.append(f"{what}: {got}, expected {expected}")
            return f"WRONG: {got}"
        return got
