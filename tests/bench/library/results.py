"""The medians of what bench-library printed."""
from __future__ import annotations

from collections import defaultdict
from statistics import median
from typing import NamedTuple


class Contender(NamedTuple):
    experiment: str
    name: str
    merge_every: int = 0

    def __str__(self) -> str:
        return f"{self.name} {self.merge_every}" if self.merge_every else self.name


class Results:
    def __init__(self, text: str, operations: int) -> None:
        self.operations = operations
        self.runs: dict[Contender, dict[int, list[tuple[float, int]]]] = defaultdict(lambda: defaultdict(list))
        for line in text.splitlines():
            experiment, name, merge_every, threads, seconds, overshoot = line.split("\t")
            contender = Contender(experiment, name, int(merge_every))
            self.runs[contender][int(threads)].append((float(seconds), int(overshoot)))
        self.threads = sorted({threads for runs in self.runs.values() for threads in runs})

    def of(self, experiment: str, *names: str) -> list[Contender]:
        return [one for one in self.runs if one.experiment == experiment and (not names or one.name in names)]

    def seconds(self, contender: Contender, threads: int) -> float:
        return median(seconds for seconds, _ in self.runs[contender][threads])

    def rate(self, contender: Contender, threads: int) -> float:
        """Millions a second: of increments, or of items that went in and came out."""
        return self.operations / self.seconds(contender, threads) / 1e6

    def overshoot(self, contender: Contender, threads: int) -> int:
        """The worst of all rounds."""
        return max(overshoot for _, overshoot in self.runs[contender][threads])

    def speedup(self, contender: Contender, threads: int) -> float:
        return self.seconds(Contender("bfs", "sequential"), 1) / self.seconds(contender, threads)
