"""What each technique is worth: the histories on which it runs, with it and without it."""
from __future__ import annotations

import random
import re
import subprocess
import sys
from pathlib import Path

from bench import HARD, Bench, verdict
from frontier import DECIDED, hard_files, hard_recipes
from measure import Run, run
from traces import Trace

CPU_SECONDS = 1
MODELS = ["counter", "bag", "set", "register", "multi-register", "kv", "mutex", "unordered-queue",
          *["queue", "stack", "priority-queue"] * 2, "queue"]
METHODS = {"bag": "add:4,contains:4,size:1", "set": "add:4,remove:4,contains:4,items:1",
           "queue": "enqueue:9,dequeue:9,peek:1,size:1", "stack": "push:9,pop:9,peek:1,size:1",
           "priority-queue": "insert:9,poll:9,peek:1,size:1", "counter": "inc:1,dec:1,value:1"}
LONG = ["stack --tick 200", "priority-queue --tick 200", "gl-queue --tick 200", "stack --values 100 --threads 4",
        "priority-queue --values 100", "queue --values 100 --tick 200", "register --values 20 --threads 32"]


def drawn_recipe(number: int) -> str:
    rng, model = random.Random(number), MODELS[number % len(MODELS)]
    choices: dict[str, list[object]] = {
        "threads": [4, 8, 16], "values": [0, 0, 5, 50], "tick": [1, 1000], "timeouts": [0, 0, 0.01],
        "unknown": [0, 0, 0, 0.02], "weak": [0, 0, 0.5], "methods": ["", "", METHODS.get(model, "")]}
    options = "".join(f" --{name} {value}" for name, values in choices.items() if (value := rng.choice(values)))
    return f"--model {model} --events 2000{options}{rng.choice(['', ' --corrupt'])}"


def crowded_recipe(number: int) -> str:
    """Many callers and repeated values, where the searches that serve every model are held up."""
    rng, model = random.Random(number), ["register", "multi-register", "set", "unordered-queue"][number % 4]
    methods = f" --methods {METHODS[model]}" if model in METHODS else ""
    return (f"--model {model} --events 4000 --threads {rng.choice([16, 32, 50])} --values {rng.choice([20, 200])} "
            f"--timeouts {rng.choice([0, 0.02])}{methods}{rng.choice(['', ' --corrupt'])}")


def histories(bench: Bench) -> list[Path]:
    return [*hard_files(), *(bench.store.path(Trace(options, bench.events // 10)) for options in HARD + LONG),
            *map(bench.store.simulated,
                 (*hard_recipes(), *map(drawn_recipe, range(240)), *map(crowded_recipe, range(40))))]


def check(bench: Bench, path: Path, *options: str) -> Run:
    return run([bench.checker, "-q", "--jobs=1", "--stats", *options, path], cpu_limit=CPU_SECONDS, errors=True)


def techniques(bench: Bench) -> None:
    report = bench.report
    names = bench.only or subprocess.check_output([bench.checker, "--list-techniques"], text=True).split()
    runs = {path: check(bench, path) for path in histories(bench)}
    for path in (path for path, one in runs.items() if verdict(one) not in DECIDED):
        print(f"not decided: {path.name}", file=sys.stderr)
    decided = {path: one for path, one in runs.items() if verdict(one) in DECIDED}
    ran = {path: set(re.findall(r"^  in (\S+):", one.output, re.M)) for path, one in decided.items()}
    report.section("Without each technique", f"{len(runs)} histories of up to {bench.events // 10:,} events, of which "
                   f"{len(decided)} are decided in {CPU_SECONDS} s of CPU time. Each technique is switched off on "
                   "those that it ran on; a reduction, on those that the general search ran on.",
                   "technique", "histories", "no longer decided", "over twice as slow")
    for name in names:
        paths = [path for path in decided if name in ran[path]]
        paths = paths or [path for path in decided if "general-search" in ran[path]]
        lost = slower = 0
        for path in paths if name != "general-search" else []:
            without = check(bench, path, "--without", name)
            if bench.fault(f"{path.name} without {name}", without, verdict(decided[path])):
                print(f"without {name}: {path.name}", file=sys.stderr)
                lost += 1
            else:
                slower += without.cpu > 2 * decided[path].cpu + 0.02
        if name != "general-search":
            report.row(name, str(len(paths)), str(lost), str(slower))
