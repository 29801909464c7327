"""Recipes for simulated histories with one result changed, spread over every model and every knob."""
from __future__ import annotations

import random

from simulate import METHODS, Recipe

QUERIES = {"bag": ["size", "items"], "set": ["size", "items"], "unordered-queue": ["size", "items", "contains"],
           **dict.fromkeys(["queue", "stack", "priority-queue"], ["size", "items", "contains", "peek", "peek"])}


def corrupted(seed: int, lengths: list[int]) -> Recipe:
    """Seeds take the models in turn."""
    rng, model = random.Random(seed), list(METHODS)[seed % len(METHODS)]
    queries = model in QUERIES and rng.random() < 0.25
    return Recipe(model=model, seed=seed, corrupt=True, events=rng.choice(lengths),
                  methods=f"{METHODS[model]},{rng.choice(QUERIES[model])}:0.25" if queries else "",
                  threads=rng.choice([2, 4, 4, 8, 10, 16]), values=rng.choice([0, 0, 3, 5, 20]),
                  amounts=rng.choice(["1,1", "1,5", "-5,5"]), init=rng.choice([0, 0, 0, 5]),
                  timeouts=rng.choice([0, 0, 0.01, 0.02]), unknown=rng.choice([0, 0, 0, 0.01]),
                  tick=rng.choice([1, 1, 1000]), weak=rng.choice([0, 0, 0.5, 0.8]))
