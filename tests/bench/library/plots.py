"""Writes a gnuplot script with its data for each plot, and runs it."""
from __future__ import annotations

import subprocess
from pathlib import Path
from typing import Callable, Sequence

from results import Contender, Results

# Okabe and Ito's colours, which most colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"]

STYLE = """set terminal svg size 760,400 font "sans-serif,13" background "white" noenhanced
set datafile separator tab
set border 3 linecolor "#666666"
set tics nomirror
set grid ytics linetype 1 linecolor "#e0e0e0"
set key outside right top Left reverse
""" + "".join(f'set linetype {i + 1} linecolor "{colour}" linewidth 2 pointtype {5 + 2 * (i % 5)} pointsize 0.7\n'
              for i, colour in enumerate(COLOURS))


def draw(folder: Path, name: str, rows: Sequence[Sequence[object]], commands: str) -> None:
    data = "".join("\t".join(map(str, row)) + "\n" for row in rows)
    script = folder / f"library-{name}.gnuplot"
    script.write_text(f'{STYLE}set output "library-{name}.svg"\n$data << END\n{data}END\n{commands}\n')
    subprocess.run(["gnuplot", script.name], cwd=folder, check=True)


def by_threads(results: Results, contenders: list[Contender],
               figure: Callable[[Contender, int], float]) -> list[list[object]]:
    rows: list[list[object]] = [["", *(f"{threads} thread{'s' * (threads > 1)}" for threads in results.threads)]]
    return rows + [[one, *(figure(one, threads) for threads in results.threads)] for one in contenders]


def bars(columns: int, title: str, label: str) -> str:
    return f"""set title "{title}"
set ylabel "{label}"
set yrange [0:*]
set style fill solid noborder
set style histogram clustered gap 1
set xtics rotate by 35 right scale 0
plot for [i=2:{columns + 1}] $data using i:xtic(1) with histograms title columnheader"""


def draw_counters(results: Results, folder: Path) -> None:
    threads = results.threads[-1]
    cas, add = (results.rate(Contender("counter", name), threads) for name in ("CAS", "fetch-add"))
    rows = [[one.batch, results.rate(one, threads), results.rate(one._replace(name="target"), threads), cas, add]
            for one in results.of("counter", "mergeable")]
    draw(folder, "counters", rows, f"""set title "Counting to {results.operations:,} on {threads} threads"
set xlabel "increments between merges"
set ylabel "million increments a second"
set logscale x 8
set logscale y
plot $data using 1:2 with linespoints title "mergeable", "" using 1:3 with linespoints title "target", \\
     "" using 1:4 with lines title "CAS", "" using 1:5 with lines title "fetch-add"
""")


def draw_overshoot(results: Results, folder: Path) -> None:
    """One thread never overshoots, which a logarithmic axis cannot show."""
    counts = results.threads[1:] or results.threads
    rows = [[one.batch, *(figure for threads in counts
                          for figure in (max(1, results.overshoot(one, threads)), results.rate(one, threads)))]
            for one in results.of("counter", "mergeable")]
    curves = [f'$data using {2 * i + 2}:{2 * i + 3} with linespoints linetype {i + 1} title "{threads} threads"'
              for i, threads in enumerate(counts)]
    draw(folder, "overshoot", rows, f"""set title "The mergeable counter; points are labelled with the merge frequency"
set xlabel "worst overshoot"
set ylabel "million increments a second"
set logscale x
set xrange [0.5:*]
set yrange [0:*]
set offsets 0, 0, graph 0.1, 0
plot {", ".join(curves)}, $data using {2 * len(counts)}:{2 * len(counts) + 1}:1 with labels offset 0,0.9 notitle""")


def draw_queues(results: Results, folder: Path) -> None:
    threads = results.threads[-1]
    rows: list[list[object]] = [["", "single dequeues", "bulk dequeues"]]
    for name in results.queues():
        settings = results.of("alternate", name) + results.of("runs", name), results.of("bulk", name)
        rows.append([name, *(results.rate(results.best(some, threads), threads) if some else 0 for some in settings)])
    draw(folder, "queues", rows, bars(2, f"Each queue at its best setting, on {threads} threads",
                                      "million items a second"))


def draw_all(results: Results, folder: Path) -> None:
    draw_counters(results, folder)
    draw_overshoot(results, folder)
    draw_queues(results, folder)
    draw(folder, "bfs", by_threads(results, results.of("bfs", "LL", "LLF", "ML", "MLF"), results.speedup),
         bars(len(results.threads), "Breadth-first search", "speed-up over the textbook's sequential search"))
