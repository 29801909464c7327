"""Histories of everyday types, with distinct values: each call takes effect at a random instant of its interval."""
from __future__ import annotations

import collections
import heapq
import json
import random
from typing import Any, Callable, Iterator

Call = tuple[str, Any, Any]  # type, ival, oval
Type = Callable[[random.Random], Iterator[Call]]  # the calls, in the order in which they take effect


def cell(draw: random.Random) -> Iterator[Call]:
    state: list[Any] = [0, None]
    for value in range(1 << 60):
        version = max(state[0] - draw.choice([0, 0, 1]), 0)
        if draw.random() < 0.5:
            yield "load", None, state
        else:
            yield "store-if", [version, value], version == state[0]
            state = [version + 1, value] if version == state[0] else state


def log(draw: random.Random) -> Iterator[Call]:
    for offset in range(1 << 60):
        yield "append", 7 * offset, offset
        if draw.random() < 0.1:
            at = draw.randint(0, offset)
            yield "read", at, 7 * at


def map_with(keys: int, sizes: float) -> Type:
    def calls(draw: random.Random) -> Iterator[Call]:
        held: dict[int, int] = {}
        for value in range(1 << 60):
            key, name = draw.randrange(keys), draw.choice(["put", "put", "put-if-absent", "remove", "get", "contains"])
            if draw.random() < sizes:
                yield "size", None, len(held)
            yield name, [key, value] if "put" in name else key, key in held if name == "contains" else held.get(key)
            if name == "put" or (name == "put-if-absent" and key not in held):
                held[key] = value
            elif name == "remove":
                held.pop(key, None)
    return calls


def sequence(adds: dict[str, bool], takes: dict[str, bool], capacity: int = 1 << 60, sizes: float = 0) -> Type:
    """Each method comes with whether it works at the front."""
    def calls(draw: random.Random) -> Iterator[Call]:
        held: collections.deque[int] = collections.deque()
        for value in range(1 << 60):
            name, front = draw.choice(list((adds if draw.random() < 0.5 else takes).items()))
            if draw.random() < sizes:
                yield "size", None, len(held)
            if name in takes:
                yield name, None, (held.popleft() if front else held.pop()) if held else None
                continue
            yield name, value, len(held) < capacity
            if len(held) < capacity:
                (held.appendleft if front else held.append)(value)
    return calls


def deque(capacity: int = 1 << 60, sizes: float = 0) -> Type:
    return sequence({"push-front": True, "push-back": False}, {"pop-front": True, "pop-back": False}, capacity, sizes)


def queue(capacity: int) -> Type:
    return sequence({"enqueue": False}, {"dequeue": True}, capacity)


def stack(capacity: int) -> Type:
    return sequence({"push": False}, {"pop": False}, capacity)


def unique_ids(draw: random.Random) -> Iterator[Call]:
    for number in range(1 << 60):
        yield "generate", None, f"n{draw.randrange(3)}-{number}"


def kv(draw: random.Random) -> Iterator[Call]:
    held = None
    for value in range(1 << 60):
        name, expected = draw.choice(["put", "get", "get", "cas", "delete"]), draw.choice([held, value - 1])
        ival = {"put": value, "cas": [expected, value]}.get(name)
        yield name, ival, held if name == "get" else held == expected if name == "cas" else None
        held = value if name == "put" or (name == "cas" and held == expected) else None if name == "delete" else held


def rwlock(draw: random.Random) -> Iterator[Call]:
    holders = 0
    while True:
        names = ["release"] if holders < 0 else ["acquire-shared", "release-shared" if holders else "acquire"]
        name = draw.choice(names[holders >= 4:])
        holders += 1 if name in ("release", "acquire-shared") else -1
        yield name, None, None


def semaphore(draw: random.Random) -> Iterator[Call]:
    permits = 1
    while True:
        name = "release" if not permits or (permits < 3 and draw.random() < 0.5) else "acquire"
        permits += 1 if name == "release" else -1
        yield name, None, None


def history(kind: Type, count: int, threads: int, seed: int, timeouts: float = 0) -> list[dict[str, Any]]:
    """Every thread is busy nearly all the time. One whose call times out goes on under a new name."""
    draw = random.Random(seed)

    def interval(start: int, proc: int) -> tuple[int, int, int]:
        return start + 1 + int(draw.expovariate(1 / 500)), start, proc

    busy, events, calls = sorted(interval(0, proc) for proc in range(threads)), [], kind(draw)
    for number in range(count):
        instant, stime, proc = heapq.heappop(busy)
        rtime = instant + 1 + int(draw.expovariate(1 / 500))
        name, ival, oval = next(calls)
        lost = draw.random() < timeouts
        events.append({"proc": proc, "type": name, "ival": ival, "oval": None if lost else oval, "stime": stime,
                       "rtime": None if lost else rtime})
        heapq.heappush(busy, interval(rtime + draw.randint(1, 50), threads + number if lost else proc))
    return events


def corrupt(events: list[dict[str, Any]], seed: int) -> None:
    """Gives one late call the result of a somewhat earlier one, or on a lock, makes it an acquire. That is mostly a
    violation."""
    draw = random.Random(seed)
    for _ in range(10000):
        at = draw.randrange(len(events) // 2, len(events))
        event, other = events[at], events[max(at - draw.randint(20, 200), 0)]
        if event["rtime"] is None:
            continue
        if event["type"].startswith("release"):
            event["type"] = "acquire"
            return
        if event["type"] == other["type"] and other["oval"] not in (event["oval"], None):
            event["oval"] = other["oval"]
            return


def render(events: list[dict[str, Any]]) -> str:
    return "".join(json.dumps(event) + "\n" for event in events)
