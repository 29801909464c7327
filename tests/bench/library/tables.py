"""The results as Markdown."""
from __future__ import annotations

from typing import Callable, Iterator, Sequence

from results import Contender, Results

PEERS = ("Concurrency Kit", "liburcu", "moodycamel")


def table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in (columns, *rows)]
    lines.insert(1, "|---" + "|--:" * (len(columns) - 1) + "|")
    return "\n".join(lines)


def by_threads(results: Results, first: str, contenders: list[Contender], cell: Callable[[Contender, int], str]) -> str:
    return table([first, *(f"{threads} thread{'s' * (threads > 1)}" for threads in results.threads)],
                 [[str(one), *(cell(one, threads) for threads in results.threads)] for one in contenders])


def comparisons(results: Results) -> Iterator[tuple[Contender, Contender, float | None]]:
    """Each contender, what it is held against, and the least ratio of their rates that is aimed at."""
    mergeable = Contender("counter", "mergeable", 4096)
    yield mergeable, Contender("counter", "CAS"), 10
    yield mergeable._replace(name="target"), mergeable, 0.8
    yield Contender("queue", "ML", 64), Contender("queue", "LL"), 2
    yield Contender("queue", "MLF", 64), Contender("queue", "LLF"), 2
    best = max(results.of("queue", "LL", "LLF", "ML", "MLF"), key=lambda one: results.rate(one, 2))
    for peer in results.of("queue", *PEERS):
        if peer.merge_every in (0, 64):
            yield best, peer, None if peer.name == "moodycamel" else 1


def targets(results: Results) -> str:
    if 2 not in results.threads:
        return "The targets are for 2 threads, and this machine has one processor."
    rows = []
    for contender, other, least in comparisons(results):
        ratio = results.rate(contender, 2) / results.rate(other, 2)
        rows.append([f"{contender} over {other}", "none" if least is None else f"{least:g}",
                     f"{ratio:.2f}" if least is None or ratio >= least else f"**{ratio:.2f}** (missed)"])
    return table(["throughput at 2 threads", "target", "ratio"], rows)


def page(results: Results, heading: str, images: str) -> str:
    absent = [peer for peer in PEERS if not results.of("queue", peer)]
    counters = results.of("counter", "CAS", "fetch-add", "mergeable") + results.of("counter", "target")
    sequential = results.seconds(Contender("bfs", "sequential"), 1)
    return "\n\n".join([
        heading,
        "### Targets",
        targets(results),
        "### Counters",
        f"![Throughput of the counters against merge frequency]({images}library-counters.svg)",
        f"![Throughput of the mergeable counter against its overshoot]({images}library-overshoot.svg)",
        "Million increments a second, and in brackets the worst overshoot of any round.",
        by_threads(results, "counter, merge frequency", counters,
                   lambda one, threads: f"{results.rate(one, threads):,.0f} ({results.overshoot(one, threads):,})"),
        "### Queues",
        f"![Throughput of the queues]({images}library-queues.svg)",
        "Million items a second, each enqueued and dequeued." + "".join(f" {peer} was absent." for peer in absent),
        by_threads(results, "queue, merge frequency", results.of("queue"),
                   lambda one, threads: f"{results.rate(one, threads):.1f}"),
        "### Breadth-first search",
        f"![Speed-up of breadth-first search]({images}library-bfs.svg)",
        f"Milliseconds, and in brackets the speed-up over a sequential search ({sequential * 1000:.0f} ms).",
        by_threads(results, "queue", results.of("bfs", "LL", "LLF", "ML", "MLF"), lambda one, threads:
                   f"{results.seconds(one, threads) * 1000:.0f} ({results.speedup(one, threads):.2f})"),
    ]) + "\n"
