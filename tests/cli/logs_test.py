"""From logs as people have them to a verdict: other names, one file for each thread, and Jepsen's drains."""
import itertools
import json
import random
import re
import shlex
import unittest

from command import SOURCE, CommandTest, register


def entry(process, kind, f, value=None, **more):
    return {"process": process, "type": kind, "f": f, "value": value, **more}


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def porcupine(put, get):
    return json.dumps([{"ClientId": client, "Input": {"Op": op, "Key": "x", "Value": argument}, "Call": 2 * client,
                        "Output": {"Value": result}, "Return": 2 * client + 1}
                       for client, (op, argument, result) in enumerate([(put, "a", ""), (get, "", "b")])])


class Logs(CommandTest):
    def write(self, text, name="t"):
        (self.folder / name).write_text(text)
        return name


class Names(Logs):
    def test_the_option_that_an_error_suggests_works(self):
        for text in [
            porcupine("put", "get"),
            "Thread ID,Operation,Key,Value,Result,Start Time (ns),End Time (ns)\n1,PUT,x,a,OK,0,1\n2,GET,x,,b,2,3\n",
            "thread,op,key,value,start,end\n1,set,x,1,0,1\n2,get,x,2,2,3\n",
            lines(*({"thread": 0, "event": event, "op": op, "value": value} for op, value in [("write", 1), ("read", 2)]
                    for event in ("call", "return"))),
            lines(*({"type": "lock", "stime": at, "rtime": at} for at in (0, 1))),
            lines({**register(2)[0], "type": " write "}, register(2)[1]),
            "{:worker 0 :type :invoke :op :deq}\n{:worker 0 :type :ok :op :deq :value 1}\n",
        ]:
            with self.subTest(text):
                option = re.search(r"try (--rename .*)", self.check("error", self.write(text))[1])[1]
                self.assertEqual(self.check("violation", *shlex.split(option), "t")[1], "")

    def test_arguments_that_are_logged_as_a_list(self):
        calls = [("write", [1], None), ("cas", [1, 2], True), ("read", [], 2)]
        self.write(lines(*({"op": op, "args": args, "ret": ret, "t0": at, "t1": at}
                           for at, (op, args, ret) in enumerate(calls))))
        option = re.search(r"try (--rename .*)", self.check("error", "t")[1])[1]
        self.check("consistent", "--fail-on-warning", *shlex.split(option), "t")

    def test_rules_that_are_the_wrong_way_round_are_turned(self):
        self.refused("try --rename op=type,start=stime,end=rtime\n", "--rename", "type=op,stime=start,rtime=end",
                     self.write(lines({"op": "inc", "start": 0, "end": 1})))

    def test_codes_for_methods_and_rules_in_several_options(self):
        keys = "ClientId=proc,Input.Op=type,Input.Key=obj,Input.Value=ival,Output.Value=oval,Call=stime,Return=rtime"
        self.refused("--rename 1=METHOD", "--rename", keys, self.write(porcupine(1, 0)))
        self.assertIn("stale read", self.check("violation", "--rename", keys, "--rename", "0=get,1=put", "t")[0])

    def test_several_keys_make_one_argument(self):
        self.write("op,old,new,ok,stime,rtime\nwrite,,1,,0,1\ncas,1,2,1,2,3\ncas,1,3,0,4,5\n")
        self.check("consistent", "--fail-on-warning", "--rename", "op=type,old=ival,new=ival,ok=oval", "t")

    def test_keys_may_swap_or_be_dropped(self):
        swapped = [{"type": "write", "oval": 1, "stime": 0, "rtime": 1, "proc": 0},
                   {"type": "read", "ival": 1, "stime": 0, "rtime": 1, "proc": 0}]
        self.refused("two calls at once", "--rename", "ival=oval,oval=ival", self.trace("t", swapped))
        self.check("consistent", "--fail-on-warning", "--rename", "ival=oval,oval=ival,proc=", "t")

    def test_bad_rules_and_wrapped_calls(self):
        self.refused("THEIRS=OURS", "--rename", "op=type,set", "good")
        self.refused("two names", "--rename", "set=write,set=read", "good")
        self.refused("jq .operations", self.write(json.dumps({"operations": register(1)})))


def random_register(rng):
    """For each of three processes, its calls."""
    parts = []
    for process in range(3):
        times = sorted(rng.sample(range(process, 60, 3), 6))
        parts.append([{"proc": process, "stime": start, "rtime": end, **rng.choice(
            [{"type": "write", "ival": value}, {"type": "read", "oval": value}])}
            for start, end in zip(times[::2], times[1::2]) for value in [rng.randint(1, 2)]])
    return parts


def as_entries(calls):
    return [entry(0, kind, call["type"], call.get("ival", call.get("oval") if kind == "ok" else None), time=call[time])
            for call in calls for kind, time in [("invoke", "stime"), ("ok", "rtime")]]


class Join(Logs):
    def test_parts_get_the_verdict_of_the_whole(self):
        rng = random.Random(1)
        runs = [random_register(rng) for _ in range(12)]
        wholes = self.json("violation", *(self.trace(f"whole{i}", sum(run, [])) for i, run in enumerate(runs)))
        self.assertEqual({whole["verdict"] for whole in wholes}, {"consistent", "violation"})
        for run, whole in zip(runs, wholes):
            for form in (lambda calls: [{**call, "proc": 0} for call in calls]), as_entries:
                files = [self.trace(f"part{i}", form(calls)) for i, calls in enumerate(run)]
                joined, = self.json(whole["verdict"], "--join", *files)
                self.assertEqual((joined["files"], joined["checked"]), (files, whole["checked"]))

    def test_messages_name_the_file_of_each_call(self):
        write, read = register(2)
        self.trace("a", [write, {**write, "ival": 2, "stime": 2, "rtime": 2}])
        self.write("proc,type,oval,stime,rtime\n0,read,1,5,6\n", "b")
        out, _ = self.check("violation", "--join", "a", "b")
        self.assertRegex(out, r"process 0 of a .* a:2\n.*process 0 of b .* b:2\n")
        calls = self.json("violation", "--join", "a", "b")[0]["counterexample"]["calls"]
        self.assertEqual([(call["file"], call["line"]) for call in calls], [("a", 1), ("a", 2), ("b", 2)])
        self.refused("c:2: rtime", "--join", "a", self.trace("c", [write, {**read, "rtime": 0}]))
        self.refused("cut:2: the trace was cut short", "--join", "a", self.trace("cut", [{"sealed": True}, write]))
        self.refused("absent: ", "--join", "a", "absent")

    def test_what_cannot_be_joined(self):
        self.trace("timeless", [entry(0, "invoke", "read")])
        self.refused("no :time", "--join", "timeless", self.trace("timed", as_entries(register(1))))
        self.refused("cannot mix", "--join", "good", "timed")
        self.refused("twice", "--join", "good", "./good")

    def test_a_witness_and_a_proof_of_joined_files(self):
        for read, verdict, write, verify in [(1, "consistent", "--witness", "--verify"),
                                             (2, "violation", "--proof", "--verify-proof")]:
            files = [self.trace(f"part{i}", [call]) for i, call in enumerate(register(read))]
            self.check(verdict, "--join", write, "evidence", *files)
            self.assertIn("given", self.check(verdict, "--join", verify, "evidence", *files)[0])


def is_fifo(calls, queue=()):
    """Brute force. A call is (start, end, steps), and its steps take effect in order, but not at once."""
    for i, (start, end, (step, *rest)) in enumerate(calls):
        method, value = step
        allowed = method == "enqueue" or value == (queue[0] if queue else None)
        if allowed and all(start < other[1] for other in calls) and is_fifo(
                calls[:i] + [(start, end, rest)] * bool(rest) + calls[i + 1:],
                queue + (value,) if method == "enqueue" else queue[1:]):
            return True
    return not calls


class Drains(Logs):
    def test_against_brute_force(self):
        rng = random.Random(2)
        expected = {}
        for name in map(str, range(400)):
            taken = rng.sample([1, 2, 3], rng.randint(2, 3))
            left = [item for item in (1, 2, 3) if item not in taken]
            takers = [("drain", taken), rng.choice([("dequeue", [*left, None][0]), ("drain", left)])]
            calls, entries = [], []
            for process, (f, value) in enumerate([*(("enqueue", item) for item in (1, 2, 3)), *takers]):
                start, end = sorted(rng.random() + (f != "enqueue") / 3 for _ in range(2))
                steps = [("dequeue", item) for item in [*value, None]] if f == "drain" else [(f, value)]
                calls.append((start, end, steps))
                entries += [(start, entry(process, "invoke", f, value if f == "enqueue" else None)),
                            (end, entry(process, "ok", f, value))]
            expected[self.trace(name, [record for _, record in sorted(entries)])] = is_fifo(calls)
        seen = set()
        for line in self.json("violation", "-q", *expected):
            consistent, warned = line["verdict"] == "consistent", "warning" in line
            self.assertTrue(consistent == expected[line["file"]] or (consistent and warned), line)
            seen.add((consistent, warned))
        self.assertEqual(seen, set(itertools.product([False, True], repeat=2)))

    def test_a_crashed_drain_may_have_taken_anything(self):
        filled = [entry(0, kind, "enqueue", item) for item in (1, 2, 3) for kind in ("invoke", "ok")]
        last = [entry(2, "invoke", "drain"), entry(2, "ok", "drain", [3])]
        for end, verdict in ("info", "consistent"), ("fail", "violation"):
            self.check(verdict, self.trace("t", [*filled, entry(1, "invoke", "drain"), entry(1, end, "drain"), *last]))


class Transactions(Logs):
    def txn(self, request, reply):
        return [entry(0, "invoke", "txn", request), entry(0, "ok", "txn", reply)]

    def test_a_forgotten_initial_state_leads_at_every_level(self):
        self.trace("t", [*self.txn([["r", "x", None]], [["r", "x", 0]]), *self.txn([["w", "x", 1]], [["w", "x", 1]])])
        for level in "gl", "serializable", "snapshot-isolation", "read-committed":
            second_line = self.check("violation", "--level", level, "t")[0].splitlines()[1]
            self.assertIn("""With --init '{"x":0}' the history is consistent""", second_line)
            self.check("consistent", "--level", level, "--init", '{"x":0}', "t")

    def test_a_mismatched_reply_is_quoted_as_it_stands(self):
        self.trace("t", self.txn([["r", 1, None]], [["r", 2, None]]))
        self.assertIn('[["r",2,null]]', self.check("violation", "t")[0])


class Manual(Logs):
    def test_the_page_on_logs_shows_real_output(self):
        blocks = "".join(re.findall(r"```console\n(.*?)```", (SOURCE / "docs/logs.md").read_text(), re.DOTALL))
        steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", blocks, re.MULTILINE)
        self.assertGreater(len(steps), 3)
        for command, shown in steps:
            program, *arguments = shlex.split(command)
            if program == "cat":
                self.write(shown, *arguments)
            else:
                said = "".join(self.start(*arguments).communicate())
                self.assertRegex(said, "^" + re.escape(shown).replace(re.escape("...\n"), "(?s:.*)") + "$")


unittest.main()
