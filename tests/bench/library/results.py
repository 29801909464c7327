"""The medians of what bench-library printed."""
from __future__ import annotations

from collections import defaultdict
from statistics import median
from typing import NamedTuple


class Contender(NamedTuple):
    experiment: str
    name: str
    batch: int = 0

    def __str__(self) -> str:
        return f"{self.name} {self.batch}" if self.batch else self.name


class Results:
    def __init__(self, text: str, operations: int) -> None:
        self.operations = operations
        self.runs: dict[Contender, dict[int, list[tuple[float, int]]]] = defaultdict(lambda: defaultdict(list))
        for line in text.splitlines():
            experiment, name, batch, threads, seconds, overshoot = line.split("\t")
            contender = Contender(experiment, name, int(batch))
            self.runs[contender][int(threads)].append((float(seconds), int(overshoot)))
        self.threads = sorted({threads for runs in self.runs.values() for threads in runs})

    def of(self, experiment: str, *names: str) -> list[Contender]:
        return [one for one in self.runs if one.experiment == experiment and (not names or one.name in names)]

    def queues(self) -> list[str]:
        """Their names; a comma sets off a peer's variant."""
        return list(dict.fromkeys(one.name for one in self.of("alternate")))

    def seconds(self, contender: Contender, threads: int) -> float:
        return median(seconds for seconds, _ in self.runs[contender][threads])

    def rate(self, contender: Contender, threads: int) -> float:
        """Millions a second: of increments, or of items that went in and came out."""
        return self.operations / self.seconds(contender, threads) / 1e6

    def overshoot(self, contender: Contender, threads: int) -> int:
        """The worst of all rounds."""
        return max(overshoot for _, overshoot in self.runs[contender][threads])

    def best(self, contenders: list[Contender], threads: int) -> Contender:
        return min(contenders, key=lambda one: self.seconds(one, threads))

    def speedup(self, contender: Contender, threads: int, over: str = "sequential") -> float:
        return self.seconds(Contender("bfs", over), 1) / self.seconds(contender, threads)
