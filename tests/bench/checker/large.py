"""Long histories, whose cost should be about that of reading them."""
from __future__ import annotations

from bench import HARD, WORKLOADS, Bench
from measure import duration, megabytes, race, run
from traces import NoViolation, Trace

HARD_TIME_LIMIT = 20.0


def million(bench: Bench) -> None:
    report = bench.report
    report.section(f"{bench.events:,} events", "With `-q` the witness or the proof is checked, and nothing explained.",
                   "trace", "`md5sum`", "`glv-check -q`", "its CPU time", "÷ `md5sum`", "peak memory", "explained in")
    jepsen = [Trace("edn", bench.events), Trace(f"edn --keys {bench.events // 100}", bench.events)]
    for trace in (*bench.both_ways(WORKLOADS, bench.events), *jepsen):
        path = bench.store.path(trace)
        run(["md5sum", path])  # into the page cache
        md5, check = race([["md5sum", path], bench.quiet(trace)], bench.rounds)
        explained = bench.time_of(trace, race([[bench.checker, path]], bench.rounds)[0]) if trace.broken else ""
        report.row(str(trace), duration(md5.seconds), duration(check.seconds), duration(check.cpu),
                   bench.fault(trace, check, trace.verdict) or f"{check.seconds / md5.seconds:.2f}",
                   megabytes(check), explained)


def growth(bench: Bench) -> None:
    report, sizes = bench.report, (bench.events // 10, bench.events)
    report.section("Growth", f"From {sizes[0]:,} events to {sizes[1]:,}, with as many more keys or processes.",
                   "larger trace", "deciding it", "÷ the smaller", "`--verify`", "÷ the smaller")
    pairs = [[Trace(workload, size) for size in sizes] for workload in WORKLOADS]
    pairs += [[Trace(f"trace --{what} {max(size // 10, 1)}", size) for size in sizes] for what in ("keys", "processes")]
    for pair in pairs:
        witnesses = [report.path.with_name(f"witness-{trace.events}.json") for trace in pair]
        for trace, witness in zip(pair, witnesses):
            bench.fault(trace, run([*bench.quiet(trace), "--witness", str(witness)]), trace.verdict)
        runs = race([*map(bench.quiet, pair), *([*bench.quiet(trace), "--verify", str(witness)]
                                                for trace, witness in zip(pair, witnesses))], bench.rounds)
        cells = [str(pair[1])]
        for small, large in (runs[:2], runs[2:]):
            cells += [bench.time_of(pair[1], large),
                      bench.fault(pair[0], small, "consistent") or f"{large.seconds / small.seconds:.1f}"]
        report.row(*cells)
        for witness in witnesses:
            witness.unlink(missing_ok=True)


def hard(bench: Bench) -> None:
    report = bench.report
    report.section(f"Awkward histories of {bench.events // 10:,} events",
                   f"A run is stopped after {HARD_TIME_LIMIT:.0f} s.",
                   "trace", "whole", "peak memory", "`--broken`", "peak memory")
    for options in HARD:
        cells = [f"`{options}`"]
        for broken in (False, True):
            trace = Trace(options, bench.events // 10, broken)
            try:
                (check,) = race([bench.quiet(trace)], bench.rounds, HARD_TIME_LIMIT)
                cells += [bench.time_of(trace, check), megabytes(check)]
            except NoViolation:
                cells += ["cannot be made", ""]
        report.row(*cells)
