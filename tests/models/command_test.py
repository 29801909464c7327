"""What the built-in models mean, in small traces whose verdicts follow from docs/semantics.md."""
import json
import os
import subprocess
import unittest
from pathlib import Path

CONSISTENT, VIOLATION, ERROR = 0, 1, 2


def run(text, *options):
    return subprocess.run([Path(os.environ["GLV_BIN"], "glv-check"), *options, "-"], input=text, encoding="utf-8",
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)


def trace(calls, header=None):
    """Each call is (type, ival, oval), and perhaps more keys. They come one after another."""
    lines = [{"format": "glv-trace", "version": 1, **header}] if header else []
    for at, (name, ival, oval, *more) in enumerate(calls):
        lines.append({"proc": at, "type": name, "ival": ival, "oval": oval, "stime": 2 * at, "rtime": 2 * at + 1,
                      **(more[0] if more else {})})
    return "".join(json.dumps(line) + "\n" for line in lines)


def jepsen(*calls):
    return "".join(f"{{:process 0 :type :{kind} :f :{f} :value {value}}}\n"
                   for f, given, ok in calls for kind, value in [("invoke", given), ("ok", ok)])


class Models(unittest.TestCase):
    def expect(self, status, text, *options, says=""):
        result = run(text, *options)
        self.assertEqual(result.returncode, status, result.stdout)
        self.assertIn(says, result.stdout)
        if status == VIOLATION:
            self.assertIn("The violation is proved", result.stdout)
        if status == CONSISTENT:
            self.assertNotIn("warning", result.stdout)

    def last_must_return(self, model, calls, wrong, *options):
        self.expect(CONSISTENT, trace(calls), *options, says=f"model {model}")
        self.expect(VIOLATION, trace([*calls[:-1], (*calls[-1][:2], wrong)]), *options, says=f"model {model}")

    def test_kv(self):
        self.last_must_return("kv", [("put", {"a": [1]}, None), ("get", None, {"a": [1]})], {"a": [2]})
        self.last_must_return("kv", [("put", 1, None), ("delete", None, None), ("get", None, None)], 1)
        self.last_must_return("kv", [("put", "a", None), ("delete", None, None), ("get", None, "")], "a")
        self.last_must_return("kv", [("cas", [None, "a"], True), ("append", "b", None), ("cas", ["a", 2], False)], True)
        self.last_must_return("kv", [("get", None, 5)], None, "--model", "kv", "--init", "5")

    def test_map(self):
        start = [("put", ["k", 1], None), ("put", [[2], 2], None)]
        self.last_must_return("map", [*start, ("put", ["k", 3], 1)], None)
        self.last_must_return("map", [*start, ("remove", "k", 1), ("remove", "k", None)], 1)
        self.last_must_return("map", [*start, ("put-if-absent", ["k", 3], 1), ("get", "k", 1)], 3)
        self.last_must_return("map", [*start, ("put-if-absent", ["k", 3], False)], True)
        self.last_must_return("map", [*start, ("contains", [2], True)], False)
        self.last_must_return("map", [*start, ("size", None, 2)], 3)
        self.last_must_return("map", [("get", "a", 1)], None, "--model", "map", "--init", '{"a":1}')
        self.expect(ERROR, trace([("put", 1, None)]), "--model", "map", says="[key, value]")

    def test_true_from_put_if_absent_may_be_the_previous_value(self):
        calls = [("put", ["k", True], None), ("put-if-absent", ["k", 5], True), ("put-if-absent", ["k", 6], False),
                 ("put-if-absent", ["other", 7], True)]
        self.last_must_return("map", [*calls, ("size", None, 2)], 3)
        self.last_must_return("map", [*calls, ("get", "k", True)], 5)
        self.last_must_return("map", [*calls, ("put-if-absent", ["other", 8], False)], True)

    def test_a_kv_key_that_is_only_given_pairs_is_no_map(self):
        puts = [("put", [1, "a"], None, {"obj": "y"}), ("put", [1, "b"], None, {"obj": "y"})]
        self.expect(CONSISTENT, trace([*puts, ("put", [1, "a"], None), ("get", None, [1, "a"])]))
        self.expect(VIOLATION, trace([*puts, ("put", [1, "a"], None), ("get", 1, "a")]), says='on map "y"')

    def test_deque(self):
        start = [("push-back", 1, None), ("push-front", 2, None), ("push-back", 3, None)]
        self.last_must_return("deque", [*start, ("pop-front", None, 2)], 1)
        self.last_must_return("deque", [*start, ("pop-back", None, 3), ("pop-back", None, 1)], 2)
        self.last_must_return("deque", [*start, ("size", None, 3)], 2)
        self.last_must_return("deque", [("pop-back", None, 2)], None, "--init", "[1,2]")

    def test_a_lost_pop_at_a_negative_time_comes_after_the_initial_elements(self):
        calls = [("pop-back", None, None, {"stime": -5, "rtime": None}), ("push-front", 3, None), ("pop-back", None, 2),
                 ("pop-front", None, 3)]
        self.expect(CONSISTENT, trace(calls), "--init", "[1,2,9]", "--without=simpler-views")

    def test_only_false_refuses_an_add(self):
        for model, add, take in [("queue", "enqueue", "dequeue"), ("stack", "push", "pop"),
                                 ("priority-queue", "insert", "poll"), ("deque", "push-front", "pop-back")]:
            with self.subTest(model):
                self.last_must_return(model, [(add, 1, False), (take, None, None)], 1)
                self.assertEqual(run(trace([(add, 1, 0), (take, None, 1)])).returncode, CONSISTENT)
                self.last_must_return(model, [(add, 1, 0), (add, 2, False)], True, "--capacity", "1")
                self.last_must_return(model, [(add, 1, True), (add, 2, None)], False, "--capacity", "2")
                self.last_must_return(model, [(add, 1, None), (take, None, 1), (add, 2, 0)], False, "--capacity", "1")

    def test_capacity(self):
        overfull = [("enqueue", 1, None), ("enqueue", 2, None)]
        self.expect(VIOLATION, trace(overfull, {"capacity": 1}))
        self.expect(VIOLATION, trace(overfull, {"objects": {"default": {"capacity": 1}}}))
        self.expect(CONSISTENT, trace(overfull, {"capacity": 1}), "--capacity", "2")
        self.expect(CONSISTENT, trace([overfull[0], ("enqueue", 2, None, {"rtime": None}), ("size", None, 1)],
                                      {"capacity": 1}))
        for senseless in 0, -1, "many":  # the first release opened such traces
            result = run(trace(overfull, {"capacity": senseless}))
            self.assertEqual(result.returncode, CONSISTENT, result.stdout)
            self.assertIn(f'"capacity" of {json.dumps(senseless)} is ignored', result.stdout)
        self.expect(ERROR, trace(overfull), "--capacity", "1", "--init", "[1,2]", says="more elements")
        self.expect(ERROR, trace([("inc", 1, None)]), "--capacity", "1", says="--capacity does not suit counter")
        mixed = trace([("inc", 1, None, {"obj": "hits"}), *overfull])
        self.expect(VIOLATION, mixed, "--capacity", "1")
        self.expect(CONSISTENT, mixed, "--capacity", "2")

    def test_locks(self):
        def locks(*names):
            return trace([(name, None, None) for name in names])

        self.expect(CONSISTENT, locks("acquire-shared", "acquire-shared", "release-shared", "release-shared",
                                      "acquire"), says="model rwlock")
        self.expect(VIOLATION, locks("acquire-shared", "acquire"))
        self.expect(VIOLATION, locks("acquire", "acquire-shared"))
        self.expect(VIOLATION, locks("acquire-shared", "release"))
        self.expect(CONSISTENT, locks("acquire", "release"), says="model mutex")
        self.expect(CONSISTENT, locks("acquire", "acquire", "release", "acquire"), "-m", "semaphore", "--init", "2")
        self.expect(VIOLATION, locks("acquire", "acquire", "acquire"), "--model", "semaphore", "--init", "2")
        self.expect(ERROR, locks("acquire"), "--model", "semaphore", "--init", "-1", says="number of permits")

    def test_unique_ids(self):
        self.last_must_return("unique-ids", [("generate", None, "a"), ("generate", None, ["a"])], "a")

    def test_jepsen_results(self):
        for model, calls, wrong in [
            ("map", [("put", "[:k 1]", "nil"), ("put", "[:k 2]", "1"), ("contains", ":k", "true")], "false"),
            ("map", [("put", "[:k 1]", "nil"), ("get", ":k", "1")], "2"),
            ("map", [("put", "[1 5]", "nil"), ("remove", "1", "5")], "nil"),
            ("deque", [("push-back", "1", "1"), ("push-front", "2", "2"), ("pop-back", "nil", "1")], "2"),
            ("kv", [("put", "1", "1"), ("cas", "[1 2]", "[1 2]"), ("get", "nil", "2")], "1"),
            ("kv", [("put", "1", "1"), ("cas", "[2 3]", "false"), ("cas", "[1 2]", "true")], "false"),
            ("deque", [("push-back", "1", "nil"), ("push-front", "2", "true"), ("pop-front", "nil", "2")], "1"),
            ("queue", [("enqueue", "1", "true"), ("enqueue", "2", "false"), ("dequeue", "nil", "1")], "2"),
            ("kv", [("put", "1", "1"), ("delete", "nil", "nil"), ("get", "nil", "nil")], "1"),
            ("unique-ids", [("generate", "nil", "1"), ("generate", "nil", "2")], "1"),
        ]:
            with self.subTest(calls):
                self.expect(CONSISTENT, jepsen(*calls), says=f"model {model}")
                self.expect(VIOLATION, jepsen(*calls[:-1], (*calls[-1][:2], wrong)))
        adds = [("enqueue", "1", "1"), ("enqueue", "2", "false"), ("dequeue", "nil", "1"), ("dequeue", "nil", "nil")]
        self.expect(CONSISTENT, jepsen(*adds), "--capacity", "1")
        self.expect(CONSISTENT, jepsen(*adds))
        self.expect(VIOLATION, jepsen(*adds), "--capacity", "2")


unittest.main()
