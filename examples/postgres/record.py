"""Prints a history of list-append transactions: python3 record.py CONNINFO 'REPEATABLE READ' > history.json"""
import json
import random
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

TABLE, KEYS, LOG = f"glv_{time.time_ns()}", 12, threading.Lock()


class Client:
    def __init__(self, process: int) -> None:
        self.process, self.aborted = process, False
        self.steps: list[list[Any]] = []
        self.psql = subprocess.Popen(["psql", "-XAtq", "-v", "VERBOSITY=sqlstate", "-d", sys.argv[1]], text=True,
                                     stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def ask(self, sql: str) -> str:
        assert self.psql.stdin and self.psql.stdout
        print(f"{sql};\n\\echo end :SQLSTATE", file=self.psql.stdin, flush=True)
        reply = ""
        while (line := self.psql.stdout.readline()) and not line.startswith("end "):
            reply += line
        self.aborted |= line.startswith("end 40")  # a serialization failure or a deadlock: certainly rolled back
        if not line.startswith(("end 00000", "end 40")):
            raise OSError(f"{sql}: {reply}")  # the outcome is unknown, so the transaction stays open in the history
        return reply

    def log(self, kind: str) -> None:
        with LOG:
            print(json.dumps({"process": self.process, "type": kind, "f": "txn", "value": self.steps}))

    def begin(self, *steps: list[Any]) -> None:
        self.steps, self.aborted = list(steps), False
        self.log("invoke")  # before the first request leaves
        self.ask(f"BEGIN ISOLATION LEVEL {sys.argv[2]}")

    def run(self, *indices: int) -> None:
        for step in (self.steps[i] for i in indices if not self.aborted):
            if step[0] == "append":
                self.ask(f"UPDATE {TABLE} SET items = items || {step[2]} WHERE key = {step[1]}")
            else:
                reply = self.ask(f"SELECT to_json(items) FROM {TABLE} WHERE key = {step[1]}")
                step[2] = None if self.aborted else json.loads(reply)

    def end(self) -> None:
        self.ask("ROLLBACK" if self.aborted else "COMMIT")
        self.log("fail" if self.aborted else "ok")  # after the last reply has arrived

    def work(self) -> None:
        for first in range(self.process * 1000, self.process * 1000 + 240, 4):  # distinct values give away the order
            keys = [random.randrange(4, KEYS) for _ in range(random.randint(1, 4))]
            self.begin(*(random.choice([["r", key, None], ["append", key, first + i]]) for i, key in enumerate(keys)))
            self.run(*range(len(keys)))
            self.end()


a, b, *_ = clients = [Client(process) for process in range(4)]
a.ask(f"CREATE TABLE {TABLE} (key int PRIMARY KEY, items int[])")
a.ask(f"INSERT INTO {TABLE} SELECT generate_series(0, {KEYS}), '{{}}'")

a.begin(["r", 0, None], ["append", 1, 1])  # each reads what the other is about to change: a write skew, if both commit
b.begin(["r", 1, None], ["append", 0, 1])
a.run(0, 1)
b.run(0, 1)
a.end()
b.end()

a.begin(["r", 2, None], ["r", 3, None])  # b commits between a's reads: a read skew, if the second one sees it
b.begin(["append", 2, 1], ["append", 3, 1])
a.run(0)
b.run(0, 1)
b.end()
a.run(1)
a.end()

with ThreadPoolExecutor(len(clients)) as pool:
    list(pool.map(Client.work, clients))
a.ask(f"DROP TABLE {TABLE}")
