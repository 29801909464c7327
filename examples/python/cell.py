#!/usr/bin/env python3
"""A cell of [version, value]. `store-if` of [version, value] succeeds if the cell is still at that version."""
import json
import sys

print(json.dumps({"name": "cell", "init": [0, None], "methods": {"load": "query", "store-if": "update"}}), flush=True)
for line in sys.stdin:
    call = json.loads(line)
    state = call["state"]
    if call["type"] == "load":
        answer = {"state": state, "oval": state}
    elif call["ival"][0] == state[0]:
        answer = {"state": [state[0] + 1, call["ival"][1]], "oval": True}
    else:
        answer = {"state": state, "oval": False}
    print(json.dumps(answer), flush=True)
