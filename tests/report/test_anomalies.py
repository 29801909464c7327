"""Each anomaly gets its name, its calls and its hints; the text stays within bounds and stays text."""
import os
import re
import shlex
import unittest
from pathlib import Path

from explaining import TraceTest, call, check, script

# anomaly, model, history, observed, context
CASES = [
    ("stale read", "register", "p su write 1; q su write 2; r sr read null 1", [2], [0, 1]),
    ("stale read", "register", "p su write 1; q su write 2 @10-99; r sr read null 2; s sr read null 1", [2, 3], [0, 1]),
    ("stale read", "counter", "p su inc @0-99; q sr value null 1; r sr value null 0", [1, 2], []),
    ("stale read", "counter", "p su inc 2; q su inc 0; r sr value null 0; r sr value null 2", [2], [0, 1]),
    ("stale read", "bag", "p wu add 7; p merge; q pull; q wr contains 7 false", [3], [0, 1, 2]),
    ("stale read", "set", "p su add 7; p su remove 7; q sr contains 7 true", [2], [0, 1]),
    ("stale read", "kv", 'p su put "a"; p su append "b"; q sr get null "a"', [2], [1]),
    ("lost update", "register", "p su write 1; p su cas [1,2] true @10-30; q su cas [1,3] true @11-31", [1, 2], [0]),
    ("lost update", "counter", "p su inc 1 1 @0-9; q su inc 1 1 @1-10", [0, 1], []),
    ("lost update", "counter", "p wu inc 2; q wu inc 3; p merge @100-110; q merge @101-111; p wr value null 2 @120-121;"
     "q wu inc 1 4 @122-123", [4, 5], [2, 3]),
    ("lost update", "counter", "r su inc 1 @0-99; p wu inc 2; p merge @50-99; q su inc 3 4 @50-99;"
     "p wr value null 2 @120-121", [3, 4], [2]),
    ("torn merge", "counter", "r su inc 1 @0-99; p wu inc 2; p merge @50-99; q sr value null 1 @50-99;"
     "p wr value null 2 @120-121", [3, 4], [0, 2]),
    ("lost update", "counter", "p su inc @0-9; q su inc @1-10; p sr value null 1", [2], [0, 1]),
    ("lost update", "counter", "p su inc; q su inc; p sr value null 1; q su inc; p sr value null 2", [2], [0, 1]),
    ("stale read", "counter", "p su inc; q su inc; p sr value null 1; p sr value null 2", [2], [0, 1]),
    ("value never written", "register", "p su write 1; q sr read null 9", [1], []),
    ("value from the future", "queue", "p su dequeue null 4; q su enqueue 4", [0], [1]),
    ("duplicate dequeue", "queue", "p su enqueue 4; q su dequeue null 4 @9-30; r su dequeue null 4", [1, 2], [0]),
    ("duplicate pop", "stack", "p su push 4; q su pop null 4 @9-30; r su pop null 4", [1, 2], [0]),
    ("FIFO order", "queue", "p su enqueue 1; p su enqueue 2; q su dequeue null 2", [2], [0, 1]),
    ("LIFO order", "stack", "p su push 1; p su push 2; q su pop null 1", [2], [0, 1]),
    ("priority order", "priority-queue", "p su insert 2; p su insert 1; q su poll null 2", [2], [0, 1]),
    ("empty while not empty", "queue", "p wu enqueue 1; p merge; q su dequeue", [2], [0, 1]),
    ("unmerged update seen", "bag", "p wu add 1; q sr contains 1 true; p merge", [1], [0, 2]),
    ("unmerged update seen", "counter", "p wu inc; q sr value null 1", [1], [0]),
    ("impossible result", "counter", "p su inc 2 @0-99; q pull; q wr value null 1", [2], [0, 1]),
    ("update seen without a pull", "bag", "q pull; p su add 1; q wr contains 1 true", [2], [0, 1]),
    ("own update missed", "counter", "p wu inc; p wr value null 0", [1], [0]),
    ("own update missed", "set", "p wu add 1; p sr contains 1 false", [1], [0]),
    ("torn merge", "bag", "p wu add 1; p wu add 2; p merge @20-99; q sr items null [1]", [3], [0, 1, 2]),
    ("torn merge", "counter", "p wu inc; p wu inc; p merge @20-99; q sr value null 1", [3], [0, 1, 2]),
    ("torn merge", "queue",
     "p wu enqueue 1; p wu enqueue 2; p merge @20-40; q su enqueue 3 @20-40;"
     "r su dequeue null 1 @50-55; r su dequeue null 3 @60-65; r su dequeue null 2 @70-75", [5], [0, 1, 2, 3, 4, 6]),
    ("torn transaction", "multi-register",
     'p su txn [["write","x",1],["write","y",1]] @0-99;'
     'q su txn [["read","x",null],["read","y",null]] [["read","x",1],["read","y",null]]', [1], [0]),
    ("intermediate read", "multi-register",
     'p su txn [["w",4,1],["w",4,2]] @0-99; q su txn [["r",4,null]] [["r",4,1]]', [1], [0]),
    ("mismatched reply", "multi-register", 'p su txn [["r",1,null]] [["w",1,9]]', [0], []),
    ("own update missed", "multi-register", 'p su txn [["w",4,1],["r",4,null]] [["w",4,1],["r",4,2]]', [0], []),
    ("lost update", "counter", "p su inc 1 1; q su inc 1 1", [1], [0]),
    ("count out of range", "counter", "p su inc; q sr value null 5", [1], [0]),
    ("lock held twice", "mutex", "p su acquire null true; q su acquire null true", [1], [0]),
    ("free lock released", "mutex", "p su release null true", [0], []),
    ("impossible result", "counter", "p su inc 2 @0-99; q sr value null 1", [1], [0]),
]
STALE = "p su write 1; q su write 2; r sr read null 1"


class Anomalies(TraceTest):
    def test_names_and_calls(self):
        for anomaly, model, history, observed, context in CASES:
            with self.subTest(history):
                found = self.counterexample(self.write(script(history)), "--model", model)
                self.assertEqual((found["anomaly"], found["observed"], found["context"], found["minimal"]),
                                 (anomaly, observed, context, True))

    def test_the_earliest_violation_is_chosen(self):
        path = self.write(script(STALE + "; p su write 3; r sr read null 9; r sr read null 2"))
        self.assertEqual(self.counterexample(path)["observed"], [2])

    def test_what_could_have_been_and_the_edges(self):
        found = self.counterexample(self.write(script(STALE)))
        self.assertEqual(found["could_return"], [2])
        self.assertEqual([(edge["from"], edge["to"], edge["kind"]) for edge in found["edges"]],
                         [(0, 1, "returns-before"), (1, 2, "returns-before"), (0, 2, "value")])

    def hints(self, events, *options):
        return " ".join(self.counterexample(self.write(events), *options)["hints"])

    def test_hints_name_a_level_that_holds(self):
        self.assertRegex(self.hints(script(STALE)), "gl-session.*clocks")
        self.assertIn("level gl:", self.hints(script("p wu inc; q sr value null 0"), "--level", "linearizable"))
        self.assertIn("level linearizable", self.hints(script("p wu inc; q sr value null 1")))
        self.assertIn("gl-literal", self.hints(script("p su inc; p pull; p wr value null 0")))
        self.assertEqual(self.hints(script("p su inc 2; q sr value null 1")), "")

    def test_a_forgotten_initial_state_comes_first(self):
        for model, history, init in [
            ("register", "p sr read null 0; q su write 2; q su write 0", 0),
            ("register", "p su cas [3,4] true; q sr read null 4", 3),
            ("register", 'p sr read null "it\'s"; q su write 2', "it's"),
            ("counter", "p su inc 1 @0-99; q su inc 2 @0-99; r sr value null 11; r sr value null 13 @100-101", 10),
            ("counter", "p sr value null -2", -2),
            ("kv", 'p su append "b"; q sr get null "ab"', "a"),
            ("multi-register", 'p su txn [["r",1,null],["w",2,5]] [["r",1,0],["w",2,5]];'
             'p su txn [["r","y",null],["r",2,null]] [["r","y",7],["r",2,5]]', {"1": 0, "y": 7}),
            ("queue", "p su enqueue 3; p su dequeue null 1; p su dequeue null 2; p su dequeue null 3", [1, 2]),
            ("stack", "p su pop null 1; p su pop null 2", [2, 1]),
            ("set", "p su add 3; p sr items null [1,3]", [1]),
            ("map", 'p sr get "k" 1; p su put ["j",2] 5', {"j": 5, "k": 1}),
            ("mutex", "p su release; p su acquire", True),
            ("semaphore", "p su acquire; q su acquire; r su acquire", 3),
        ]:
            with self.subTest(history):
                path = self.write(script(history))
                found = self.counterexample(path, "--model", model)
                self.assertEqual(found["init"], init)
                self.assertEqual([hint[:11] for hint in found["hints"]], ["With --init"])
                second_line = check("--model", model, path).stdout.splitlines()[1]
                option = shlex.split(re.match(r"hint: With (--init \S+)", second_line)[1])
                self.assertEqual(check("--model", model, *option, path).returncode, 0)

    def test_an_initial_state_is_not_said_to_mend_more_than_it_does(self):
        early = "p sr read null 0; q su write 2"

        def keyed(**histories):
            return [dict(event, obj=key, proc=key + event["proc"])
                    for key, history in histories.items() for event in script(history)]
        self.assertIn("--init 0 the history is", self.hints(keyed(x=early, y=early)))
        self.assertIn("--init 0 this object is", self.hints(keyed(x=early, y="p sr read null null @5-6; q su write 2")))
        self.assertIn("--init 0 this object is", self.hints(keyed(x=early, y=early), "--shard", "1/2"))
        self.assertIn("--init 0 the marked results", self.hints(script(early + "; p sr read null 0")))
        self.assertNotIn("--init", self.hints(script("p su inc; p su inc; p sr value null 1")))

    def test_a_long_sum_adds_up_and_shows_the_merges_that_overlap(self):
        history = "".join(f"p wu inc 2 @{at}-{at}; p merge @{at + 1}-{at + 1};" for at in range(0, 40, 2))
        history += "p wu inc 3 @41-42; q wu inc 4 @41-42; p merge @50-60; q merge @51-61; r sr value null 43 @70-71"
        reasons = " ".join(self.counterexample(self.write(script(history)))["reasons"])
        self.assertIn("merge [C] overlaps merge [B] in time", reasons)
        self.assertIn("22 updates, which add 47: 3 from merge [B], 4 from merge [C], and 40 from 20 other", reasons)

    def test_a_lock_shows_more_acquires_than_its_releases_allow(self):
        history = "s su release @0-; p su acquire @1-2; q su acquire @3-4; r su acquire @5-9; t su acquire @6-10;" \
                  "q su release @7-8"
        reasons = self.counterexample(self.write(script(history)))["reasons"]
        self.assertEqual(reasons[1:], [
            "Of those, 1 acquire and 1 release pair off at best, counting the 1 that never returned.",
            "That leaves acquire [A], acquire [B] and acquire [C], against only release [D]."])

    def test_a_failed_call_is_suspected_only_if_it_would_help(self):
        def history(*entries):
            return "".join("{:process %d, :type :%s, :f :%s, :value %s}\n" % entry for entry in entries)
        failed = [(1, "invoke", "write", 2), (1, "fail", "write", 2)]
        read = [(0, "invoke", "read", "nil"), (0, "ok", "read", 2)]
        self.assertRegex(self.hints(history(*failed, *read), "--model", "register"), "line [12] .*:fail.*:info")
        self.assertNotIn(":fail", self.hints(history(*read, *failed), "--model", "register"))

    def test_text_gives_process_interval_and_line(self):
        path = self.write(script(STALE))
        text = check(path).stdout
        self.assertRegex(text, r"\*C +read\(\) -> 1 +process r +20 \.\. 25 +" + re.escape(f"{path}:3"))
        self.assertRegex(text, r"process q +\[=* B write\(2\) =*\]")
        self.assertNotIn("\033", text)

    def test_the_manual_shows_real_output_and_every_name(self):
        manual = (Path(os.environ["GLV_SOURCE"]) / "docs" / "explanations.md").read_text()
        trace, text = re.findall(r"```(?:json|text)\n(.*?)```", manual, re.DOTALL)
        self.assertEqual(check(self.write(trace, "stale.jsonl")).stdout.replace(f"{self.folder}/", ""), text)
        for anomaly, *_ in CASES:
            self.assertIn(f"`{anomaly}`", manual)

    def test_hostile_and_huge_values_stay_bounded_text(self):
        nasty = "\033[2J\r\n\001A\u202e\x9b%s%n é" * 500
        events = [call(nasty + str(i), "su", "write", nasty + str(i), None, 10 * i, 10 * i + 5, obj=nasty)
                  for i in range(2)]
        events.append(call(nasty, "sr", "read", None, nasty + "0", 50, 60, obj=nasty))
        result = check(self.write(events))
        self.assertIn("stale read", result.stdout)
        self.assertNotRegex(result.stdout, "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")
        self.assertLess(len(result.stdout), 5000)

    def test_the_put_that_a_string_starts_with_is_shown(self):
        appends = "".join(f'p{i} su append "{i}" @1-1;' for i in range(8))
        path = self.write(script('p su put "a" @0-1;' + appends +
                                 'q su put "b" @1-2; q sr get null "a" @2-4; r sr get null "b" @2-2'))
        self.assertIn('put("a")', check("--model", "kv", path).stdout)

    def test_an_alternative_that_would_look_like_the_result_is_not_told(self):
        adds = [call(0, "su", "add", i, None, i, i) for i in range(50)]
        path = self.write([*adds, call(1, "sr", "items", None, list(range(49)), 60, 61)])
        self.assertEqual(self.counterexample(path, "--model", "set")["could_return"], [list(range(50))])
        self.assertNotIn("could have returned", check("--model", "set", path).stdout)

    def test_a_long_counterexample_is_cut_in_the_text_and_whole_in_json(self):
        # Sixteen items, and seventeen dequeues that overlap and each find one: no result can be spared.
        events = [call(99, "su", "enqueue", 5, None, i, i) for i in range(16)]
        events += [call(i, "su", "dequeue", None, 5, 20 + i, 100 + i) for i in range(17)]
        path = self.write(events)
        self.assertEqual(self.counterexample(path, "--model", "queue")["observed"], list(range(16, 33)))
        text = check("--model", "queue", path).stdout
        self.assertIn("These 17 results", text)
        self.assertLessEqual(len(text.splitlines()), 60)


if __name__ == "__main__":
    unittest.main()
