"""Histories whose cost is the search."""
from __future__ import annotations

import csv
from pathlib import Path
from statistics import median

from bench import Bench, verdict
from measure import duration, race, run
from traces import TESTS

SECONDS, SEEDS = 5, 5
DECIDED = ("consistent", "violation")


def hard_files() -> dict[Path, str]:
    """With their verdicts, where they are known."""
    folder, kv = TESTS / "search/hard", TESTS / "reported/files"
    rows = csv.DictReader((folder / "verdicts.tsv").read_text().splitlines(), delimiter="\t")
    return {**{folder / row["file"]: row["verdict"] for row in rows},
            kv / "kv-10k-appends.jsonl.gz": "consistent", kv / "kv-10k-appends-lost.jsonl.gz": "violation"}


def hard_recipes() -> list[str]:
    return (TESTS / "search/hard/recipes.txt").read_text().splitlines()


def short(bench: Bench) -> None:
    report = bench.report
    report.section("Hard files", f"Those of `tests/search/hard`, and two of kv. A run is stopped after {SECONDS} s.",
                   "file", "verdict", "time")
    for path, expected in hard_files().items():
        (check,) = race([[bench.checker, "-q", f"--timeout={SECONDS}", path]], min(bench.rounds, 3))
        if expected in DECIDED or verdict(check) not in DECIDED:
            bench.fault(path.name, check, expected)
        report.row(f"`{path.name}`", verdict(check), duration(check.seconds))


def recipes(bench: Bench) -> None:
    report, total = bench.report, 0
    report.section("Simulated stress tests", f"`simulate.py` on {SEEDS} seeds, with {SECONDS} s for each. `--corrupt` "
                   "changes a result, which need not make a violation.",
                   "options", "decided", "violations", "median time", "longest")
    for recipe in hard_recipes():
        checks = [run([bench.checker, "-q", f"--timeout={SECONDS}", bench.store.simulated(recipe, offset)])
                  for offset in range(SEEDS)]
        for check in checks:
            if not (verdict(check) == "violation" and "--corrupt" in recipe):
                bench.fault(f"`{recipe}`", check, "consistent")
        times = [check.seconds for check in checks if verdict(check) in DECIDED]
        total += len(times)
        report.row(f"`{recipe}`", str(len(times)), str(sum(verdict(check) == "violation" for check in checks)),
                   *((duration(median(times)), duration(max(times))) if times else ("", "")))
    report.say(f"\nIn all, {total} of {SEEDS * len(hard_recipes())} histories were decided.")
