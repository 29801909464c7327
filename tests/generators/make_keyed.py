#!/usr/bin/env python3
"""Prints a linearizable history of registers, one for each key, as a glv trace or as Jepsen's EDN.

Sixteen calls overlap at a time. With one key, the EDN's values are plain; with more they are `[key value]`."""
from __future__ import annotations

import argparse
import random
import sys
from dataclasses import dataclass
from typing import Iterator

THREADS = 16


@dataclass
class Call:
    process: int
    key: int
    method: str
    start: int
    value: int | None = None  # written or read; None until it has taken effect


def steps(calls: int, keys: int, processes: int, rng: random.Random) -> Iterator[tuple[int, Call, bool]]:
    """The time, the call, and whether it returns then rather than starts. Keys and processes follow each other."""
    running: list[Call | None] = [None] * THREADS
    registers, done = [0] * keys, [False] * THREADS
    started = returned = time = 0
    while returned < calls:
        thread = rng.randrange(THREADS)
        call, time = running[thread], time + 1
        if call is None and started < calls:
            process = thread + THREADS * (started * max(processes // THREADS, 1) // calls)
            key, started = started * keys // calls, started + 1
            value = started if rng.random() < 0.5 or not registers[key] else None
            call = running[thread] = Call(process, key, "write" if value else "read", time, value)
            yield time, call, False
        elif call and not done[thread]:
            call.value = registers[call.key] = call.value or registers[call.key]
            done[thread] = True
        elif call:
            running[thread], done[thread], returned = None, False, returned + 1
            yield time, call, True


def edn(time: int, call: Call, returns: bool, keyed: bool) -> str:
    value = f"[{call.key} {call.value or 'nil'}]" if keyed else call.value or "nil"
    return (f"{{:type :{'ok' if returns else 'invoke'}, :f :{call.method}, :value {value}, :time {time * 1000}, "
            f":process {call.process}, :index {time}}}\n")


def event(time: int, call: Call) -> str:
    kind, ival, oval = ("su", call.value, "null") if call.method == "write" else ("sr", "null", call.value)
    return (f'{{"proc":{call.process},"kind":"{kind}","type":"{call.method}","obj":"k{call.key}","ival":{ival},'
            f'"oval":{oval},"stime":{call.start},"rtime":{time}}}\n')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("format", choices=["edn", "trace"])
    parser.add_argument("--events", type=int, default=1_000_000, help="calls")
    parser.add_argument("--keys", type=int, default=1)
    parser.add_argument("--processes", type=int, default=THREADS, help="in all")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for time, call, returns in steps(options.events, options.keys, options.processes, random.Random(options.seed)):
        if options.format == "edn":
            sys.stdout.write(edn(time, call, returns, options.keys > 1))
        elif returns:
            sys.stdout.write(event(time, call))


if __name__ == "__main__":
    main()
