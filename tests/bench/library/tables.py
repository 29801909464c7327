"""The results as Markdown."""
from __future__ import annotations

from typing import Callable, Sequence

from results import Contender, Results

OURS = ("LL", "LLF", "ML", "MLF")
PATTERNS = {"alternate": "one item at a time", "runs": "batches, single dequeues", "bulk": "batches, bulk dequeues"}
PEERS = ("Concurrency Kit", "liburcu", "moodycamel")


def table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in (columns, *rows)]
    lines.insert(1, "|---" + "|--:" * (len(columns) - 1) + "|")
    return "\n".join(lines)


def thread_columns(results: Results) -> list[str]:
    return [f"{threads} thread{'s' * (threads > 1)}" for threads in results.threads]


def by_threads(results: Results, first: str, contenders: list[Contender], cell: Callable[[Contender, int], str]) -> str:
    return table([first, *thread_columns(results)],
                 [[str(one), *(cell(one, threads) for threads in results.threads)] for one in contenders])


def increments(results: Results) -> str:
    def cell(one: Contender, threads: int) -> str:
        seconds = results.seconds(one, threads)
        return f"{seconds * 1e9:.2f} ({seconds / results.seconds(one._replace(name='thread-local'), threads):.2f})"

    names = {"thread-local": "a thread-local variable", "inline": "`glv_counter_inc`", "called": "through a pointer"}
    return table(["increment", *thread_columns(results)],
                 [[f"{names[one.name]}, {linked}", *(cell(one, threads) for threads in results.threads)]
                  for experiment, linked in (("increment", "static library"), ("increment-shared", "shared library"))
                  for one in results.of(experiment)])


def best_queues(results: Results) -> str:
    threads = results.threads[-1]

    def cell(pattern: str, name: str) -> str:
        if not results.of(pattern, name):
            return ""
        best = results.best(results.of(pattern, name), threads)
        return f"{results.rate(best, threads):,.1f}" + (f" ({best.batch})" if best.batch else "")

    return table(["queue", *PATTERNS.values()],
                 [[name, *(cell(pattern, name) for pattern in PATTERNS)] for name in results.queues()])


def queue_ratios(results: Results) -> str:
    threads = results.threads[-1]

    def best_rate(bulk: bool, *prefixes: str) -> float:
        settings = [one for pattern in (["bulk"] if bulk else ["alternate", "runs"]) for one in results.of(pattern)
                    if one.name.startswith(prefixes)]
        return results.rate(results.best(settings, threads), threads) if settings else 0

    ours = best_rate(False, "ML"), best_rate(True, "ML")
    rivals = {"LL and LLF": best_rate(False, "LL")}
    rivals.update({f"{peer}, {'bulk' if bulk else 'single'} dequeues": best_rate(bulk, peer)
                   for peer in PEERS for bulk in (False, True)})
    return table(["the best of ML and MLF, over the best of", "with `dequeue`", "with `dequeue_many`"],
                 [[name, *(f"{rate / theirs:.2f}" for rate in ours)] for name, theirs in rivals.items() if theirs])


def cycles(results: Results) -> str:
    names = {"before": "on a new queue", "after": "after 10,000 views have coexisted",
             "one left": "with the last of those still attached"}
    seconds = {name: results.seconds(Contender("cycle", name), 1) for name in names}
    return table(["attach, enqueue, dequeue and detach, on LLF", "ns", "ratio"],
                 [[text, f"{seconds[name] * 1e9:.0f}", f"{seconds[name] / seconds['before']:.2f}"]
                  for name, text in names.items()])


def searches(results: Results) -> str:
    later = results.of("contains", "later")
    return table(["items in the bag", "the first `contains`, ms", "later ones, ns", "ratio"],
                 [[f"{one.batch:,}", f"{results.seconds(one._replace(name='first'), 1) * 1e3:.2f}",
                   f"{results.seconds(one, 1) * 1e9:.0f}",
                   f"{results.seconds(one, 1) / results.seconds(later[0], 1):.2f}"] for one in later])


def page(results: Results, heading: str, images: str) -> str:
    absent = [peer for peer in PEERS if not any(name.startswith(peer) for name in results.queues())]
    counters = results.of("counter", "CAS", "fetch-add", "mergeable") + results.of("counter", "target")
    textbook, prefetching = (results.seconds(Contender("bfs", name), 1) for name in ("sequential", "prefetching"))
    return "\n\n".join([
        heading,
        "### A weak increment",
        "Nanoseconds, and in brackets the ratio to a thread-local increment in the same program.",
        increments(results),
        "### Counters",
        f"![Throughput of the counters against merge frequency]({images}library-counters.svg)",
        f"![Throughput of the mergeable counter against its overshoot]({images}library-overshoot.svg)",
        "Million increments a second, and in brackets the worst overshoot of any round.",
        by_threads(results, "counter, merge frequency", counters,
                   lambda one, threads: f"{results.rate(one, threads):,.0f} ({results.overshoot(one, threads):,})"),
        "### Queues",
        f"![Throughput of the queues]({images}library-queues.svg)",
        f"Million items a second on {results.threads[-1]} threads, each item enqueued and dequeued, and in brackets "
        "the best size of batch." + "".join(f" {peer} was absent." for peer in absent),
        best_queues(results),
        queue_ratios(results),
        "The paper's experiment, one item at a time, by merge frequency:",
        by_threads(results, "queue, merge frequency",
                   [one for one in results.of("alternate", *OURS) if one.batch <= 64],
                   lambda one, threads: f"{results.rate(one, threads):.1f}"),
        "### Breadth-first search",
        f"![Speed-up of breadth-first search]({images}library-bfs.svg)",
        f"Milliseconds, and in brackets the speed-ups over two sequential searches: the textbook's "
        f"({textbook * 1000:.0f} ms),\nand one that prefetches as the parallel one does ({prefetching * 1000:.0f} ms).",
        by_threads(results, "queue", results.of("bfs", *OURS), lambda one, threads:
                   f"{results.seconds(one, threads) * 1000:.0f} ({results.speedup(one, threads):.2f}, "
                   f"{results.speedup(one, threads, 'prefetching'):.2f})"),
        "### Brief views, and the bag",
        cycles(results),
        searches(results),
    ]) + "\n"
