"""Traces from tests/generators, made once and kept in a folder."""
from __future__ import annotations

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Iterator

TESTS = Path(__file__).resolve().parents[2]


class NoViolation(Exception):
    """The generator cannot break this trace for certain."""


@dataclass(frozen=True)
class Trace:
    options: str  # a workload of make_trace.py or a format of make_keyed.py, and then options
    events: int
    broken: bool = False

    @property
    def verdict(self) -> str:
        return "violation" if self.broken else "consistent"

    @property
    def keyed(self) -> bool:
        return self.options.split()[0] in ("edn", "trace")

    @property
    def flags(self) -> list[str]:
        """What glv-check has to be told."""
        return ["--model=register"] * self.keyed + ["--independent"] * self.options.startswith("edn --keys")

    def __str__(self) -> str:
        return f"`{self.options}{' --broken' * self.broken}`"


@contextmanager
def whole_or_absent(path: Path) -> Iterator[IO[str]]:
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with partial.open("w") as file:
            yield file
        partial.rename(path)
    finally:
        partial.unlink(missing_ok=True)


@dataclass(frozen=True)
class Store:
    folder: Path
    seed: int

    def made(self, generator: str, words: list[str]) -> Path:
        """The generator's output, in a file that is named for its arguments."""
        name = "-".join(word.lstrip("-") for word in words).replace(":", "").replace(",", "-")
        path = self.folder / (name + (".edn" if words[0] == "edn" else ".jsonl"))
        if not path.exists():
            print(generator, *words, file=sys.stderr)
            with whole_or_absent(path) as file:
                made = subprocess.run([sys.executable, str(TESTS / "generators" / generator), *words], stdout=file,
                                      stderr=subprocess.PIPE, text=True)
                if made.returncode and "certainly a violation" in made.stderr:
                    raise NoViolation
                if made.returncode:
                    sys.exit(f"{generator} failed with status {made.returncode}\n{made.stderr}")
        return path

    def path(self, trace: Trace) -> Path:
        words = trace.options.split()
        words += ["--events", str(trace.events)] * (trace.events != 1_000_000)
        words += ["--seed", str(self.seed)] * (self.seed != 1)
        return self.made("make_keyed.py" if trace.keyed else "make_trace.py", words + ["--broken"] * trace.broken)

    def simulated(self, options: str, seed_offset: int = 0) -> Path:
        return self.made("simulate.py", [*options.split(), "--seed", str(self.seed + seed_offset)])

    def fastlin_path(self, trace: Trace) -> Path:
        source = self.path(trace)
        path = source.with_suffix(".fastlin")
        if not path.exists():
            with source.open() as lines, whole_or_absent(path) as file:
                file.writelines(to_fastlin(lines))
        return path


def to_fastlin(lines: Iterator[str]) -> Iterator[str]:
    """A complete one-object trace of a queue, stack or priority queue, with values from 1 to 2^32, in fastlin's form.

    fastlin writes an empty result as -1, polls the greatest item where glv polls the least, and takes equal times
    as ordered where glv takes them as overlapping."""
    (description,) = json.loads(next(lines))["objects"].values()
    mirrored = description["model"] == "priority-queue"
    yield f"# {description['model'].replace('-', '')}\n"
    for line in lines:
        event = json.loads(line)
        method = {"enqueue": "enq", "dequeue": "deq"}.get(event["type"], event["type"])
        item = event["oval"] if event["ival"] is None else event["ival"]
        value = -1 if item is None else 2**32 - item if mirrored else item
        yield f"{method} {value} {2 * event['stime']} {2 * event['rtime'] + 1}\n"
