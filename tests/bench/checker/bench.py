"""What every section is given. Every figure that is compared with another comes from the same turn of the same run."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Iterator

from measure import Command, Report, Run, duration
from traces import NoViolation, Store, Trace

VERDICTS = {0: "consistent", 1: "violation", 3: "unknown", None: "timed out"}
WORKLOADS = ["gl-counter", "gl-bag", "gl-queue", "queue", "stack", "priority-queue", "register"]
HARD = ["gl-counter --threads 64", "gl-queue --threads 64", "gl-counter --crashes 200", "gl-queue --crashes 200",
        "stack --crashes 50", "queue --tick 200", "queue --values 100 --threads 4", "register --values 5",
        "register --values 5 --threads 8 --crashes 100"]


def verdict(result: Run) -> str:
    return VERDICTS.get(result.status, f"exit status {result.status}")


@dataclass(frozen=True)
class Bench:
    checker: Path
    store: Store
    report: Report
    corpus: Path
    events: int
    rounds: int
    only: list[str]  # the techniques to switch off in turn; all if none is named
    peers: dict[str, list[str]]  # commands, by the section that needs them

    def quiet(self, trace: Trace) -> Command:
        return [self.checker, "-q", *trace.flags, self.store.path(trace)]

    def fault(self, what: object, result: Run, expected: str) -> str | None:
        return self.report.fault(f"glv-check on {what}", verdict(result), expected)

    def time_of(self, trace: Trace, result: Run) -> str:
        return self.fault(trace, result, trace.verdict) or duration(result.seconds)

    def both_ways(self, workloads: Iterable[str], events: int) -> Iterator[Trace]:
        """Each whole, and broken if the generator can break it for certain."""
        for workload in workloads:
            for broken in (False, True):
                trace = Trace(workload, events, broken)
                try:
                    self.store.path(trace)
                except NoViolation:
                    continue
                yield trace
