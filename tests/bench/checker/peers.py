"""Beside other checkers, and beside another build of this one."""
from __future__ import annotations

import csv

from bench import HARD, WORKLOADS, Bench, verdict
from measure import Command, Report, Run, duration, megabytes, race, run, total


def baseline(bench: Bench) -> None:
    report = bench.report
    report.section("Beside another build", "Both with `-q`. A ratio above 1 is in the other build's favour.",
                   "trace", "events", "the other", "this", "time", "CPU time", "peak memory")
    for trace in (*bench.both_ways(WORKLOADS, bench.events), *bench.both_ways(HARD, bench.events // 10)):
        ours = bench.quiet(trace)
        run(["md5sum", ours[-1]])  # into the page cache
        old, new = race([[*bench.peers["baseline"], *ours[1:]], ours], bench.rounds)
        report.row(str(trace), f"{trace.events:,}",
                   report.fault(f"the other build on {trace}", verdict(old), trace.verdict) or duration(old.seconds),
                   bench.time_of(trace, new), f"{new.seconds / old.seconds:.2f}",
                   f"{new.cpu / max(old.cpu, 1e-6):.2f}", f"{new.megabytes / old.megabytes:.2f}")


def peer_columns(peer: str) -> list[str]:
    return [peer, "`glv-check -q`", "times as fast", "in CPU time", f"{peer}'s memory", "glv-check's memory"]


def peer_row(report: Report, name: str, peer: Run, check: Run, fault: str | None) -> None:
    report.row(name, duration(peer.seconds), duration(check.seconds), fault or f"{peer.seconds / check.seconds:.1f}",
               f"{peer.cpu / max(check.cpu, 1e-6):.1f}", megabytes(peer), megabytes(check))


def fastlin(bench: Bench) -> None:
    report = bench.report
    report.section("Beside fastlin", f"`fastlin -x`, on {bench.events:,} events.",
                   "trace", *peer_columns("fastlin"))
    for trace in bench.both_ways(["queue", "stack", "priority-queue"], bench.events):
        command: Command = [*bench.peers["fastlin"], "-x", bench.store.fastlin_path(trace)]
        run(["md5sum", command[-1], bench.store.path(trace)])  # into the page cache
        peer, check = race([command, bench.quiet(trace)], bench.rounds)
        silence = "timed out" if peer.status is None else "no verdict"
        answer = {"1": "consistent", "0": "violation"}.get(peer.output.strip(), silence)
        fault = bench.fault(trace, check, trace.verdict) or report.fault(f"fastlin on {trace}", answer, trace.verdict)
        peer_row(report, str(trace), peer, check, fault)


def porcupine(bench: Bench) -> None:
    report, table = bench.report, bench.corpus / "expected.tsv"
    if not table.exists():
        report.say("\nThere is no corpus to run Porcupine on; GLV_CORPUS names its folder.")
        return
    report.section("Beside Porcupine", "On the histories of its own tests.", "histories", *peer_columns("Porcupine"))
    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    for name, model in (("etcd", "register"), ("kv", "kv")):
        expected = {bench.corpus / row["file"]: row["verdict"] for row in rows
                    if row["file"].startswith(f"public/{name}/") and row["options"] == f"--model {model}"}
        commands: list[Command] = [[*bench.peers["porcupine"], model], [bench.checker, "-q", "--model", model]]
        singly = [race([[*command, path] for command in commands], bench.rounds) for path in expected]
        peer, check = race([[*command, *expected] for command in commands], bench.rounds)
        faults = [bench.fault(path.name, ours, expected[path]) for path, (_, ours) in zip(expected, singly)]
        faults.append(bench.fault(name, check, "violation" if "violation" in expected.values() else "consistent"))
        agrees = peer.output.split() == list(expected.values())
        faults.append(report.fault(f"Porcupine on {name}", "the corpus's verdicts" if agrees else "other verdicts",
                                   "the corpus's verdicts"))
        fault = next(filter(None, faults), None)
        peer_row(report, f"{name}: {len(expected)} files, one process", peer, check, fault)
        peer_row(report, f"{name}: a process for each file", total([pair[0] for pair in singly]),
                 total([pair[1] for pair in singly]), fault)
