"""Prints a trace of four Redis clients on one register: python3 record.py WRITE_PORT [READ_PORT] > trace.jsonl"""
import json
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Iterator

KEY = f"glv:{time.time_ns()}"  # a new key, so the register starts as null


def client(proc: int) -> Iterator[dict[str, Any]]:
    writer, reader = (socket.create_connection(("127.0.0.1", int(port)), timeout=2).makefile("rw", newline="")
                      for port in (sys.argv[1], sys.argv[-1]))
    for value in range(proc * 1000, proc * 1000 + 200):  # distinct values tie each read to one write
        link, command = (writer, f"SET {KEY} {value} EX 600") if value % 2 else (reader, f"GET {KEY}")
        event: dict[str, Any] = {"type": "write", "ival": value} if value % 2 else {"type": "read"}
        event.update(proc=proc, stime=time.monotonic_ns(), rtime=None)  # before the request leaves
        try:
            print(command, end="\r\n", file=link, flush=True)
            reply = link.readline()  # +OK; $-1 for no value; or $LENGTH, with the value on the next line
            if not reply.startswith(("+", "$")):
                raise OSError(reply.strip() or "connection closed")
            event["oval"] = None if reply.startswith(("+", "$-1")) else int(link.readline())
        except (OSError, ValueError) as error:
            print(f"client {proc}: {error}", file=sys.stderr)
            yield event  # pending: it may take effect yet, so this process makes no more calls
            return
        yield {**event, "rtime": time.monotonic_ns()}  # after the reply has arrived


with ThreadPoolExecutor(4) as pool:
    for events in pool.map(lambda proc: list(client(proc)), range(4)):
        print(*map(json.dumps, events), sep="\n")
