"""One function a table. Every figure that is compared with another comes from the same turn of the same run."""
from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Iterator

from measure import Command, Report, Run, duration, megabytes, race, run, total
from traces import NoViolation, Store, Trace

WORKLOADS = ["gl-counter", "gl-bag", "gl-queue", "queue", "stack", "priority-queue", "register"]
HARD = ["gl-counter --threads 64", "gl-queue --threads 64", "gl-counter --crashes 200", "gl-queue --crashes 200",
        "stack --crashes 50", "queue --tick 200", "queue --values 100 --threads 4", "register --values 5",
        "register --values 5 --threads 8 --crashes 100"]
HARD_TIME_LIMIT = 20.0
VERDICTS = {0: "consistent", 1: "violation", 3: "unknown", None: "timed out"}


@dataclass(frozen=True)
class Bench:
    checker: Path
    store: Store
    report: Report
    corpus: Path
    events: int
    rounds: int
    fastlin: list[str]
    porcupine: list[str]

    def quiet(self, trace: Trace) -> Command:
        return [self.checker, "-q", self.store.path(trace)]

    def fault(self, what: object, result: Run, expected: str) -> str | None:
        return self.report.fault(f"glv-check on {what}", verdict(result), expected)

    def within(self, trace: Trace, result: Run, seconds: float) -> str:
        fault = self.fault(trace, result, trace.verdict)
        return self.report.target(fault or duration(result.seconds), not fault and result.seconds <= seconds)

    def both_ways(self, workloads: Iterable[str], scale: int = 1) -> Iterator[Trace]:
        for workload in workloads:
            for broken in (False, True):
                trace = Trace(workload, self.events * scale, broken)
                try:
                    self.store.path(trace)
                except NoViolation:
                    self.report.row(str(trace), "make-trace cannot break it")
                else:
                    yield trace


def verdict(result: Run) -> str:
    return VERDICTS.get(result.status, f"exit status {result.status}")


def million(bench: Bench) -> None:
    report = bench.report
    report.section(f"{bench.events:,} events",
                   "Targets: `glv-check -q` within 2 times `md5sum` and 100 MB; a violation explained within 5 s.",
                   "trace", "`md5sum`", "`glv-check -q`", "its CPU time", "÷ `md5sum`", "peak memory", "explained in")
    loose = []
    for trace in bench.both_ways(WORKLOADS):
        path = bench.store.path(trace)
        run(["md5sum", path])  # into the page cache
        md5, check = race([["md5sum", path], bench.quiet(trace)], bench.rounds)
        fault, ratio = bench.fault(trace, check, trace.verdict), check.seconds / md5.seconds
        explained = bench.within(trace, race([[bench.checker, path]], bench.rounds)[0], 5) if trace.broken else ""
        report.row(str(trace), duration(md5.seconds), duration(check.seconds), duration(check.cpu),
                   report.target(fault or f"{ratio:.2f}", not fault and ratio <= 2),
                   report.target(megabytes(check), not fault and check.megabytes <= 100), explained)
        if trace.options.startswith("gl-"):
            loose.append(not fault and ratio <= 5 and check.megabytes <= 250)
    report.say("\nThe `gl-` traces within 5 times `md5sum` and 250 MB: "
               f"{report.target(f'{sum(loose)} of {len(loose)}', all(loose))}.")


def scale(bench: Bench) -> None:
    report = bench.report
    report.section(f"{bench.events * 10:,} events", "Target: ten times the events in at most 12 times the time.",
                   "trace", f"{bench.events:,}", f"{bench.events * 10:,}", "growth", "÷ `md5sum`", "peak memory")
    for trace in bench.both_ways(WORKLOADS, scale=10):
        tenth, path = Trace(trace.options, bench.events, trace.broken), bench.store.path(trace)
        run(["md5sum", path, bench.store.path(tenth)])  # into the page cache
        md5 = run(["md5sum", path])
        small, large = race([bench.quiet(tenth), bench.quiet(trace)], bench.rounds)
        fault = bench.fault(tenth, small, tenth.verdict) or bench.fault(trace, large, trace.verdict)
        growth = large.seconds / small.seconds
        report.row(str(trace), duration(small.seconds), duration(large.seconds),
                   report.target(fault or f"{growth:.1f}", not fault and growth <= 12),
                   f"{large.seconds / md5.seconds:.2f}", megabytes(large))


def hard(bench: Bench) -> None:
    report = bench.report
    report.section(f"Hard histories of {bench.events // 10:,} events",
                   f"Target: each whole trace decided within 5 s. A run is stopped after {HARD_TIME_LIMIT:.0f} s.",
                   "trace", "whole", "peak memory", "`--broken`", "peak memory")
    for options in HARD:
        whole, broken = Trace(options, bench.events // 10), Trace(options, bench.events // 10, broken=True)
        (check,) = race([bench.quiet(whole)], bench.rounds, HARD_TIME_LIMIT)
        cells = [bench.within(whole, check, 5), megabytes(check)]
        try:
            (check,) = race([bench.quiet(broken)], bench.rounds, HARD_TIME_LIMIT)
            cells += [bench.fault(broken, check, broken.verdict) or duration(check.seconds), megabytes(check)]
        except NoViolation:
            cells += ["cannot be made", ""]
        report.row(str(whole), *cells)


def peer_columns(peer: str) -> list[str]:
    return [peer, "`glv-check -q`", "times as fast", "in CPU time", f"{peer}'s memory", "glv-check's memory"]


def peer_row(report: Report, name: str, peer: Run, check: Run, fault: str | None, target: int | None) -> None:
    ratio = peer.seconds / check.seconds
    figure = fault or f"{ratio:.1f}"
    report.row(name, duration(peer.seconds), duration(check.seconds),
               report.target(figure, not fault and ratio >= target) if target else figure,
               f"{peer.cpu / max(check.cpu, 1e-6):.1f}", megabytes(peer), megabytes(check))


def fastlin(bench: Bench) -> None:
    report = bench.report
    if not bench.fastlin:
        report.section("Beside fastlin", "Not run: GLV_FASTLIN does not name its command.")
        return
    report.section("Beside fastlin", f"Target: at least 5 times as fast as `fastlin -x`, on {bench.events:,} events.",
                   "trace", *peer_columns("fastlin"))
    for trace in bench.both_ways(["queue", "stack", "priority-queue"]):
        command: Command = [*bench.fastlin, "-x", bench.store.fastlin_path(trace)]
        run(["md5sum", command[-1], bench.store.path(trace)])  # into the page cache
        peer, check = race([command, bench.quiet(trace)], bench.rounds)
        silence = "timed out" if peer.status is None else "no verdict"
        answer = {"1": "consistent", "0": "violation"}.get(peer.output.strip(), silence)
        fault = bench.fault(trace, check, trace.verdict) or report.fault(f"fastlin on {trace}", answer, trace.verdict)
        peer_row(report, str(trace), peer, check, fault, 5)


def porcupine(bench: Bench) -> None:
    report, table = bench.report, bench.corpus / "expected.tsv"
    if not bench.porcupine or not table.exists():
        report.section("Beside Porcupine", "Not run: GLV_PORCUPINE does not name its command." if table.exists()
                       else "Not run: there is no corpus; GLV_CORPUS names its folder.")
        return
    report.section("Beside Porcupine", "Target: at least 10 times as fast on each set, given to one process.",
                   "histories", *peer_columns("Porcupine"))
    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    for name, model in (("etcd", "register"), ("kv", "kv")):
        expected = {bench.corpus / row["file"]: row["verdict"] for row in rows
                    if row["file"].startswith(f"public/{name}/") and row["options"] == f"--model {model}"}
        commands: list[Command] = [[*bench.porcupine, model], [bench.checker, "-q", "--model", model]]
        singly = [race([[*command, path] for command in commands], bench.rounds) for path in expected]
        peer, check = race([[*command, *expected] for command in commands], bench.rounds)
        faults = [bench.fault(path.name, ours, expected[path]) for path, (_, ours) in zip(expected, singly)]
        faults.append(bench.fault(name, check, "violation" if "violation" in expected.values() else "consistent"))
        agrees = peer.output.split() == list(expected.values())
        faults.append(report.fault(f"Porcupine on {name}", "the corpus's verdicts" if agrees else "other verdicts",
                                   "the corpus's verdicts"))
        fault = next(filter(None, faults), None)
        peer_row(report, f"{name}: {len(expected)} files, one process", peer, check, fault, 10)
        peer_row(report, f"{name}: a process for each file", total([pair[0] for pair in singly]),
                 total([pair[1] for pair in singly]), fault, None)
