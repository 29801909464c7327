"""Models as programs: the protocol, a brute-force search of our own, and programs that fail."""
import itertools
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

CHECK = Path(os.environ["GLV_BIN"], "glv-check")
CONSISTENT, VIOLATION, ERROR, UNKNOWN = range(4)

# `drop` takes either end of a list, and says only whether that was odd. `push` waits for room.
LOSSY = """
def answer(state, type, ival, **_):
    if type == "push":
        return [{"state": state + [ival]}] if len(state) < 3 else []
    if type == "first":
        return {"oval": state[0] if state else None}
    return [{"state": state[1:], "oval": state[0] % 2}, {"state": state[:-1], "oval": state[-1] % 2}] if state else {}
"""
LOSSY_HELLO = {"name": "lossy", "init": [], "methods": {"push": "void", "first": "query", "drop": "null-checked"}}
COUNTER = """
def answer(state, type, ival, **_):
    return {"state": state + ival, "oval": state + ival} if type == "add" else {"oval": state}
"""
COUNTER_HELLO = {"name": "sum", "init": 0, "methods": {"add": "update", "get": ["query", "no-argument"]}}


def call(name, ival=None, oval=None, **more):
    return {"type": name, "ival": ival, "oval": oval, **more}


def in_turn(*calls):
    return [{"proc": at, "stime": 2 * at, "rtime": 2 * at + 1, **event} for at, event in enumerate(calls)]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


class Programs(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def script(self, text):
        path = self.folder / "a model; $x.py"
        path.write_text(f"#!{sys.executable} -S\nimport json, os, sys, time\n"
                        f"open('pids', 'a').write(f'{{os.getpid()}} ')\n{text}")
        path.chmod(0o755)
        return path

    def model(self, code, hello):
        return self.script(f"{code}\nprint({json.dumps(hello)!r}, flush=True)\nasked = open('asked', 'w')\n"
                           "for line in sys.stdin:\n    print(line, end='', file=asked, flush=True)\n"
                           "    print(json.dumps(answer(**json.loads(line))), flush=True)\n")

    def write(self, events):
        (self.folder / "trace").write_text("".join(json.dumps(event) + "\n" for event in events))

    def assert_none_left(self):
        pids = (self.folder / "pids").read_text().split() if (self.folder / "pids").exists() else []
        for _ in range(500):
            if not any(map(is_running, pids)):
                return
            time.sleep(0.01)
        self.fail(f"one of {pids} is left running")

    def check(self, status, model, events, *options, says=()):
        if events is not None:
            self.write(events)
        run = subprocess.run([CHECK, "--model", model, *options, "trace"], cwd=self.folder, encoding="utf-8",
                             stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False, timeout=60)
        self.assertEqual(run.returncode, status, run.stdout)
        for words in says:
            self.assertIn(words, run.stdout)
        self.assert_none_left()
        return run.stdout

    def test_the_request(self):
        self.check(CONSISTENT, self.model(COUNTER, COUNTER_HELLO), in_turn(call("add", 2, 2), call("add", 1),
                                                                           call("get", 9, 3)))
        self.assertEqual((self.folder / "asked").read_text().splitlines(), [
            '{"state":0,"type":"add","ival":2,"oval":2,"checked":true}',
            '{"state":2,"type":"add","ival":1,"oval":null,"checked":false}',
            '{"state":3,"type":"get","ival":null,"oval":3,"checked":true}'])

    def test_a_violation_gets_everything_and_nothing_is_asked_twice(self):
        model = self.model(COUNTER, COUNTER_HELLO)
        events = in_turn(call("add", 1, 1), call("add", 1, 2), call("get", None, 1))
        self.check(VIOLATION, model, events, "--proof=proof", "--html=page", says=[
            "stale result on sum", "could have returned 2", "the state is 2 before", "is proved"])
        asked = (self.folder / "asked").read_text().splitlines()
        self.assertCountEqual(asked, set(asked))
        self.assertIn("stale result", (self.folder / "page").read_text())
        self.check(VIOLATION, model, events, "--verify-proof=proof")
        self.check(CONSISTENT, model, events, "--level=gl-session")
        self.check(VIOLATION, model, in_turn(call("add", 4, 5)), says=["is 0 before it, and 4 after it"])
        self.check(CONSISTENT, model, in_turn(call("add", 4, 5)), "--init=1")

    def test_weak_calls(self):
        model = self.model(COUNTER, COUNTER_HELLO)
        events = in_turn(call("add", 1, 1, kind="wu"), call("get", None, 0), {"proc": 0, "kind": "merge"},
                         call("get", None, 1))
        for level, status in [("gl", CONSISTENT), ("gl-literal", CONSISTENT), ("linearizable", VIOLATION)]:
            self.check(status, model, events, "--level", level)
        strong = {**COUNTER_HELLO, "methods": {"add": "strong-only", "get": "query"}}
        self.check(ERROR, self.model(COUNTER, strong), events, says=["trace:1:", "no weak form"])
        events = in_turn(call("push", 1), call("push", 3), {"proc": 3, "kind": "pull"},
                         call("drop", None, 1, kind="wu"))
        self.check(ERROR, self.model(LOSSY, LOSSY_HELLO), events, says=["weak update", '"state":[1,3]'])

    def test_jepsen(self):
        model = self.model(LOSSY, LOSSY_HELLO)
        for first, status in (5, CONSISTENT), (6, VIOLATION):
            (self.folder / "trace").write_text("0 :invoke :push 5\n0 :ok :push 5\n"
                                               f"0 :invoke :first nil\n0 :ok :first {first}\n")
            self.check(status, model, None)

    def test_values_are_compared_by_structure(self):
        model = self.model("def answer(ival, **_): return {'oval': dict(reversed(ival.items()), n=2.0)}",
                           {"name": "echo", "methods": {"echo": "query"}})
        value = {"bb": "\u00e9\n\x1b\0", "a": [1.5, {}], "c": None}
        self.check(CONSISTENT, model, in_turn(call("echo", value, {"n": 2, **value})))
        self.check(VIOLATION, model, in_turn(call("echo", value, {"n": "2", **value})))
        self.check(CONSISTENT, model, in_turn(call("echo", {"a": "x" * 500000}, {"a": "x" * 500000, "n": 2})))

    def test_choices_and_refusals_against_brute_force(self):
        scope = {}
        exec(LOSSY, scope)

        def fits(events, state):
            """Whether some order of the events leads on from the state."""
            if all(event["rtime"] is None for event in events):
                return True
            deadline = min(event["rtime"] for event in events if event["rtime"] is not None)
            for event in (event for event in events if event["stime"] <= deadline):
                ways = scope["answer"](state, **event)
                for way in ways if isinstance(ways, list) else [ways]:
                    if (event["rtime"] is None or way.get("oval") == event["oval"]) and \
                            fits([other for other in events if other is not event], way.get("state", state)):
                        return True
            return False

        draw, events, expected = random.Random(1), [], {}
        for obj in map(str, range(400)):
            own = []
            for proc in range(draw.randint(3, 7)):
                name = "push" if proc < 2 else draw.choice(["push", "drop", "drop", "first"])
                stime, pending = 3 * proc + draw.randint(0, 4), draw.random() < 0.15
                oval = None if pending or name == "push" else draw.choice([0, 1, 1] if name == "drop" else [1, 2, 3])
                own.append(call(name, draw.randint(1, 3) if name == "push" else None, oval, obj=obj, stime=stime,
                                proc=f"{obj}.{proc}", rtime=None if pending else stime + draw.randint(0, 6)))
            expected[obj] = "consistent" if fits(own, []) else "violation"
            events += own
        self.assertTrue(100 < list(expected.values()).count("violation") < 300)
        model = self.model(LOSSY, LOSSY_HELLO)
        report = json.loads(self.check(VIOLATION, model, events, "-q", "--json", "-j2"))
        self.assertEqual({found["obj"]: found["verdict"] for found in report["objects"]}, expected)
        events = [event for event in events if expected[event["obj"]] == "consistent"]
        self.check(CONSISTENT, model, events, "--witness=witness")
        self.check(CONSISTENT, model, events, "--verify=witness")

    def test_a_witness_names_the_way(self):
        model = self.model(LOSSY, LOSSY_HELLO)
        events = in_turn(call("push", 1), call("push", 3), call("drop", None, 1), call("first", None, 1))
        self.check(CONSISTENT, model, events, "--witness=witness")
        witness = (self.folder / "witness").read_text()
        self.assertIn('"results":{"2":1}', witness)
        for way in "0", "2", "null":
            (self.folder / "witness").write_text(witness.replace('{"2":1}', f'{{"2":{way}}}'))
            self.assertIn("witness rejected", subprocess.run([CHECK, "-m", model, "--verify=witness", "trace"],
                                                             cwd=self.folder, capture_output=True, text=True).stdout)
        self.check(VIOLATION, model, in_turn(*[call("push", 1)] * 4), says=["call not allowed", "[1,1,1]", "is proved"])

    def test_keys(self):
        code = """
def answer(ival, key=False, state=None, type=None, **_):
    if key:
        return {"key": ival}
    ways = [{"state": {**state, ival: state.get(ival, 0) + step}} for step in (1, 2)]
    return {"oval": state.get(ival, 0)} if type == "get" else ways[::-1] if ival == "b" and "a" in state else ways
"""
        methods = {"bump": "void", "get": "query"}
        model = self.model(code, {"name": "keyed", "init": {}, "key": True, "methods": methods})
        for keys, last in itertools.product(["cd", "ab"], [2, 3]):
            events = in_turn(*(call("bump", key) for key in keys), call("get", keys[0], 1), call("get", keys[1], last))
            self.check(CONSISTENT if last == 2 else VIOLATION, model, events, "--stats",
                       says=["split by key"] if keys == "cd" else [])

    def test_failures(self):
        hello = f"print({json.dumps(COUNTER_HELLO)!r}, flush=True); input(); "
        request = '{"state":0,"type":"get","ival":null,"oval":0,"checked":true}'
        for text, *says in [
            ("sys.exit('no \\x1b[2J module')", "exited with status 1 before its first line", "no \\u001b[2J module"),
            ("print('hello')", "no JSON as its first line", "hello"),
            ("print('[]')", "must first print a line like"),
            ("print('{\"name\":\"x\",\"methods\":{\"get\":\"read\"}}')", 'calls its method get "read"'),
            ("print('{\"name\":\"x\",\"methods\":{\"get\":[\"query\",\"void\"]}}')", "both a query and an update"),
            ("print('{\"name\":\"x\",\"methods\":{\"get\":\"query\",\"GET\":\"query\"}}')", "the same name"),
            ("print('{\"name\":\"x\",\"inti\":0}')", '"inti"'),
            (hello + "1 / 0", "exited with status 1 instead of answering", request, "ZeroDivisionError"),
            (hello + "sys.stderr.write('x' * 200000 + '\\nlast'); sys.exit(4)", "status 4", "last"),
            (hello + "os.kill(os.getpid(), 9)", "killed by signal 9", request),
            (hello + "os.close(1); time.sleep(60)", "closed its standard input or output"),
            (hello + "print('debug')", "no JSON as its answer", request, "debug"),
            (hello + "print('{\"oval\":18446744073709551616}')", "beyond 64 bits"),
            (hello + "print(0)", "must answer"),
            (hello + "print('{\"result\":0}')", 'the key "result"'),
            (hello + "print('{\"error\":\"no such day\"}')", "refuses a call", "no such day", request),
            (hello + "print('{\"state\":1,\"oval\":0}')", "contradicts itself", "is a query", request),
            (hello + "print('{\"oval\":0}\\n{}', end='\\n')", "more"),
            (hello + "print('{\"oval\":0}', flush=True); sys.stdin.read(); os.write(1, b'{}'); os._exit(0)", "more"),
            (hello + "[os.write(1, b'1' * 100000) for _ in range(1000)]", "a line of over 64 MiB"),
        ]:
            with self.subTest(text):
                self.check(ERROR, self.script(text), in_turn(call("get", None, 0)), says=says)
        error = json.loads(self.check(ERROR, self.script(hello + "1 / 0"), None, "--json").splitlines()[0])["error"]
        self.assertIn("ZeroDivisionError", error["details"])

    def test_a_program_with_a_memory_of_its_own(self):
        model = self.model("ovals = iter(range(2, 9))\ndef answer(**_): return {'oval': next(ovals)}", COUNTER_HELLO)
        events = [call("get", None, oval, proc=oval, stime=0, rtime=oval) for oval in (1, 2)]
        self.check(ERROR, model, events, says=["contradicts itself", "can return 2"])

    def test_a_program_that_changes_its_mind_proves_no_violation(self):
        model = self.model("ovals = iter(range(2, 99))\ndef answer(**_): return {'oval': next(ovals)}", COUNTER_HELLO)
        for options in [], ["-q"]:
            self.check(ERROR, model, in_turn(call("get", None, 1)), *options, says=["contradicts itself"])

    def test_a_program_that_only_judges_results(self):
        model = self.model("def answer(state, oval, checked, **_):\n"
                           "    return [] if checked and oval != state else {'oval': oval}", COUNTER_HELLO)
        self.check(CONSISTENT, model, in_turn(call("get", None, 0)))
        self.assertNotIn("could have returned", self.check(VIOLATION, model, in_turn(call("get", None, 1))))

    def test_an_update_without_a_result_that_is_not_allowed(self):
        model = self.model("def answer(state, **_): return [] if state else {'state': True}",
                           {"name": "lock", "methods": {"lock": "update"}})
        self.check(VIOLATION, model, in_turn(call("lock"), call("lock")), says=["call not allowed", "succeed"])

    def hanging_model(self):
        return self.script(f"print({json.dumps(COUNTER_HELLO)!r}, flush=True); input()\n"
                           "print('thinking', file=sys.stderr, flush=True)\n"
                           "if os.fork(): open('hanging', 'w')\n"
                           "elif 'ALONE' in os.environ: os._exit(0)\n"
                           "else: open('pids', 'a').write(f'{os.getpid()} ')\n"
                           "time.sleep(100)")

    def test_a_hang_ends_with_the_timeout_and_leaves_no_grandchild(self):
        self.check(ERROR, self.hanging_model(), in_turn(call("get", None, 0)), "--timeout=2",
                   says=["gave no answer within --timeout", '"type":"get"', "thinking"])
        self.check(ERROR, self.script("time.sleep(100)"), None, "--timeout=0.5", says=["gave no first line"])

    def test_it_ends_with_glv_check(self):
        self.write(in_turn(call("get", None, 0)))
        for number, status, alone in (signal.SIGINT, UNKNOWN, {}), (signal.SIGKILL, -signal.SIGKILL, {"ALONE": "1"}):
            (self.folder / "hanging").unlink(missing_ok=True)
            with subprocess.Popen([CHECK, "-q", "-m", self.hanging_model(), "trace"], cwd=self.folder,
                                  env={**os.environ, **alone}) as check:
                while not (self.folder / "hanging").exists() and check.poll() is None:
                    time.sleep(0.01)
                check.send_signal(number)
            self.assertEqual(check.returncode, status)
            self.assert_none_left()

    def test_what_can_be_run(self):
        model, events = self.model(COUNTER, COUNTER_HELLO), in_turn(call("get", None, 0))
        self.check(CONSISTENT, model.name, events)
        self.check(CONSISTENT, model, events, "--list-models", says=["sum\n", "add(x)"])
        self.check(ERROR, "./absent.py", events, says=["absent.py", "No such file"])
        self.check(ERROR, "/bin/true", events, says=["exited with status 0 before its first line"])
        model.write_text("touch ran\n")
        self.check(ERROR, model, events, says=["#!"])
        model.chmod(0o644)
        self.check(ERROR, model, events, says=["chmod +x"])
        self.assertFalse((self.folder / "ran").exists())

    def test_a_trace_cannot_name_a_program(self):
        model = self.model(COUNTER, COUNTER_HELLO)
        self.write([{"objects": {"default": {"model": str(model)}}}, *in_turn(call("get", None, 0))])
        run = subprocess.run([CHECK, "trace"], cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertEqual(run.returncode, ERROR)
        self.assertIn("not built in", run.stderr)
        self.assertFalse((self.folder / "pids").exists())


unittest.main()
