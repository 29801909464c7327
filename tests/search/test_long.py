"""Histories that are too long for brute force, from the simulator. GLV_ROUNDS multiplies their number."""
import copy
import json
import math
import os
import random
import re
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from dataclasses import replace
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "generators"))
from corrupted import corrupted  # noqa: E402
from simulate import METHODS, Recipe, corrupt, render, simulate  # noqa: E402

CHECKER = Path(os.environ["GLV_BIN"]) / "glv-check"
ROUNDS = float(os.environ.get("GLV_ROUNDS") or os.environ.get("GLV_DEFAULT_ROUNDS", "1"))
TECHNIQUES = subprocess.check_output([CHECKER, "--list-techniques"], text=True).split()
SHORTCUTS = [name for name in TECHNIQUES if name not in ("general-search", "patience")]


def mutated(history, rng):
    """Changes a result, or halves some calls, which leaves fewer orders."""
    header, events = copy.deepcopy(history)
    if rng.random() < 0.3:
        corrupt(events[:rng.randint(len(events) // 4, len(events))], rng)
        return header, events
    for event in rng.sample(events, 4):
        if event["rtime"] is not None:
            half = (event["rtime"] - event["stime"] + 1) // 2
            event.update({"stime": event["stime"] + half} if rng.random() < 0.5 else {"rtime": event["rtime"] - half})
    return header, events


class LongHistories(unittest.TestCase):
    def write(self, histories):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.files = [Path(folder.name, f"{number}.jsonl") for number in range(len(histories))]
        for file, history in zip(self.files, histories):
            file.write_text(render(*history))

    def verdicts(self, seconds, without=()):
        """A limit on time only makes a verdict unknown, which both tests allow."""
        command = [CHECKER, "-q", "--json", "--jobs=1", f"--timeout={seconds}", "--max-memory=1G", *self.files,
                   *(["--without", ",".join(without)] if without else [])]
        reports = {report["file"]: report for report in
                   map(json.loads, subprocess.run(command, capture_output=True, text=True).stdout.splitlines())}
        for report in reports.values():
            self.assertIn(report["verdict"], ("consistent", "violation", "unknown"), report)
            self.assertIn(report.get("unknown", {"reason": "timeout"})["reason"], ("timeout", "memory"), report)
        return [reports[str(file)]["verdict"] for file in self.files]

    def test_correct_histories_are_never_refuted(self):
        seeds = range(math.ceil(14 * ROUNDS) * len(METHODS))
        recipes = [replace(corrupted(seed, [50, 200, 600]), corrupt=False) for seed in seeds]
        self.write([simulate(recipe) for recipe in recipes])
        for without in ([], ["patience"]):  # without patience, restarts and turns come early
            verdicts = self.verdicts(0.15, without)
            self.assertEqual([recipe for recipe, verdict in zip(recipes, verdicts) if verdict == "violation"], [])
            self.assertGreater(verdicts.count("consistent"), len(recipes) // 2)

    def test_barely_consistent_histories_get_one_verdict(self):
        rng, seen = random.Random(1), Counter()
        recipes = [replace(corrupted(seed, [30, 50]), corrupt=False, threads=3 + seed % 2, timeouts=0.03 * (seed % 3))
                   for seed in range(math.ceil(6 * ROUNDS) * len(METHODS))]
        histories = [simulate(recipe) for recipe in recipes]
        for _ in range(16):
            mutants = [mutated(history, rng) for history in histories]
            self.write(mutants)
            ways = [SHORTCUTS, [], ["patience"], rng.sample(SHORTCUTS, len(SHORTCUTS) // 2)]
            for number, verdicts in enumerate(zip(*(self.verdicts(0.1, without) for without in ways))):
                self.assertLessEqual(len(set(verdicts) - {"unknown"}), 1,
                                     f"{list(zip(verdicts, ways))}\n{render(*mutants[number])}")
                seen[verdicts[0]] += 1
                if "consistent" in verdicts:
                    histories[number] = mutants[number]
        self.assertGreater(min(seen["consistent"], seen["violation"]), sum(seen.values()) // 5, seen)

    def test_few_values_on_many_threads_are_decided_by_clause_learning(self):
        recipes = [Recipe(model=model, events=700, threads=threads, values=values, tick=1000, timeouts=0.02, seed=seed)
                   for model, threads, values in (("kv", 16, 5), ("register", 40, 20), ("multi-register", 30, 5))
                   for seed in (1, 2)]
        self.write([simulate(recipe) for recipe in recipes])
        self.assertEqual(self.verdicts(100, ["beam-search", "min-conflicts"]), ["consistent"] * len(recipes))

    def test_containers_that_hide_a_choice_for_long_are_decided(self):
        recipes = [recipe for seed in (1, 2) for recipe in (
            Recipe(model="queue", events=1500, values=5, weak=0.5, seed=seed),
            Recipe(model="queue", events=1500, threads=10, values=5, tick=1000, timeouts=0.02, weak=0.5, seed=seed),
            Recipe(model="queue", events=2000, threads=20, values=5, tick=1000, timeouts=0.02, seed=seed),
            Recipe(model="stack", events=3000, threads=10, tick=1000, timeouts=0.01, seed=seed),
            Recipe(model="priority-queue", events=3000, tick=1000, timeouts=0.01, seed=seed))]
        self.write([simulate(recipe) for recipe in recipes])
        self.assertEqual(self.verdicts(100), ["consistent"] * len(recipes))

    def test_annealing_does_not_replay_the_life_of_old_items_for_each_move(self):
        self.write([simulate(Recipe(model=model, methods=f"{add}:10,{take}:9,peek:1,size:1", events=20000, threads=8,
                                    values=values, seed=seed))
                    for model, add, take, values in (("stack", "push", "pop", 0), ("queue", "enqueue", "dequeue", 20))
                    for seed in (1, 2)])
        for file in self.files:
            run = subprocess.run([CHECKER, "-q", "--stats", "--timeout=100", file], capture_output=True, text=True)
            self.assertEqual(run.returncode, 0)
            self.assertLess(int(re.search(r"in annealing: .* steps (\d+)", run.stderr)[1]), 250 * 20000)

    def test_annealing_leaves_memory_and_time_to_other_techniques(self):
        def history(model, init, calls):
            header = {"format": "glv-trace", "version": 1, "objects": {"default": {"model": model, "init": init}}}
            return header, [dict(proc=0, kind=kind, type=method, ival=argument, oval=result, stime=0, rtime=0)
                            for kind, method, argument, result in calls]

        self.write([
            history("queue", [], [("su", "enqueue", 1, None)] * 40000),  # all overlap, and all stay in the queue
            history("queue", [], [("wu", "enqueue", 1, None)] * 4000 + [("sr", "size", None, 4000)] * 4000),
            history("priority-queue", list(range(20000, 0, -1)), [("su", "poll", None, 1)]),
            # Just few enough calls to be scripted. Those of one read are undone before the next.
            history("queue", [], [("wu", "enqueue", 1, None)] * 2000 + [("sr", "size", None, 2000)] * 2000)])
        others = ",".join(name for name in TECHNIQUES if name != "annealing")
        runs = [subprocess.run([CHECKER, "-q", "--json", "--stats", "--max-memory=160M", "--without", others, file],
                               capture_output=True, text=True) for file in self.files]
        self.assertEqual([json.loads(run.stdout).get("unknown", {}).get("reason") for run in runs],
                         [None, "techniques", None, None])
        self.assertEqual([run.returncode for run in runs], [0, 3, 0, 0])
        self.assertLess(int(re.search(r"in annealing: 1 run, steps (\d+)", runs[2].stderr)[1]), 100 * 20000)


unittest.main()
