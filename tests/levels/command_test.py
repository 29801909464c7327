"""Transactions and eventual consistency through glv-check: the files that it reads, and what it says of them."""
import json
import re
import subprocess
import sys
import unittest

from command import SOURCE, CommandTest

LEVELS = ["strict-serializable", "strong-session-serializable", "serializable", "strong-snapshot-isolation",
          "strong-session-snapshot-isolation", "snapshot-isolation", "read-committed"]
SERIAL, TIMED = LEVELS[:3], [LEVELS[0], LEVELS[3]]
# The levels that each planted anomaly violates, its name, and Adya's.
PLANTS = {"stale-read": (TIMED, "stale read", "G-single-realtime"), "write-skew": (SERIAL, "write skew", "G2-item"),
          "lost-update": (LEVELS[:6], "lost update", "G2-item|G-single"),
          "long-fork": (LEVELS[:6], "long fork", "G2-item"),
          "aborted-read": (LEVELS, "read of an aborted write", "G1a"),
          "circular-flow": (LEVELS, "circular information flow", "G1c")}


class LevelsTest(CommandTest):
    def edn(self, text, name="history.edn"):
        (self.folder / name).write_text(text)
        return name

    def counterexample(self, *arguments):
        line, = self.json("violation", *arguments)
        self.assertTrue(line["proved"], line)
        return line["counterexample"]


class Transactions(LevelsTest):
    def serial(self, *txns, name="history.edn"):
        """One after another, each in a process of its own."""
        return self.edn("".join(f"{{:process {process} :type :{kind} :f :txn :value [{steps}]}}\n"
                                for process, steps in enumerate(txns) for kind in ("invoke", "ok")), name)

    def generate(self, *options):
        command = [sys.executable, SOURCE / "tests/generators/make_transactions.py", "--transactions", "600", *options]
        return self.edn(subprocess.run(command, capture_output=True, text=True, check=True).stdout)

    def test_planted_anomalies(self):
        for kind in [], ["--registers"]:
            for plant, (violated, anomaly, adya) in PLANTS.items():
                history = self.generate("--plant", plant, *kind)
                for level in LEVELS:
                    with self.subTest(plant, level=level, kind=kind):
                        if level not in violated:
                            self.check("consistent", "--level", level, history)
                            continue
                        found = self.counterexample("--level", level, history)
                        self.assertEqual(found["anomaly"], anomaly)
                        self.assertRegex(found["adya"], f"^({adya})$")
                        self.assertEqual(found.get("holds_at", []), [x for x in LEVELS if x not in violated][:1])

    def test_witnesses_and_proofs_of_weaker_databases(self):
        for isolation in LEVELS[3], LEVELS[6]:
            for kind in [], ["--registers"]:
                history = self.generate("--isolation", isolation, *kind)
                self.check("consistent", "--level", isolation, "--witness", "w", history)
                self.check("consistent", "--level", isolation, "--verify", "w", history)
                self.check("violation", "--level", LEVELS[0], "--verify", "w", history)
                self.check("violation", "--level", LEVELS[0], "--proof", "p", history)
                self.check("violation", "--level", LEVELS[0], "--verify-proof", "p", history)
                self.check("unknown", "--level", isolation, "--verify-proof", "p", history)

    def test_impossible_reads(self):
        for anomaly, *txns in [
                ("read of an intermediate write", "[:append :x 1] [:append :x 2]", "[:r :x [1]]"),
                ("read of an intermediate write", "[:w :x 1] [:w :x 2]", "[:r :x 1]"),
                ("value never written", "[:append :x 1]", "[:r :x [1 9]]"),
                ("duplicate element", "[:append :x 1]", "[:r :x [1 1]]"),
                ("incompatible orders", "[:append :x 1]", "[:append :x 2]", "[:r :x [1]]", "[:r :x [2]]"),
                ("appends torn apart", "[:append :x 1] [:append :x 2]", "[:append :x 3]", "[:r :x [1 3 2]]"),
                ("own write not read", "[:append :x 1] [:r :x nil]"),
                ("future read", "[:r :x [1]] [:append :x 1]"),
                ("impossible read", "[:append :x 1]", "[:r :x 1]")]:
            self.assertEqual(self.counterexample("-l", "read-committed", self.serial(*txns))["anomaly"], anomaly)

    def test_cycle_has_its_keys_and_values(self):
        history = self.serial("[:append :x 1] [:append :y 2]", "[:r :x [1]] [:r :y nil]")
        found = self.counterexample("--html", "page", history)
        self.assertEqual((found["anomaly"], found["adya"], found["observed"]), ("read skew", "G-single", [1]))
        self.assertCountEqual(found["cycle"], [
            {"from": 0, "to": 1, "kind": "wr", "key": "x", "from_value": 1, "to_value": [1]},
            {"from": 1, "to": 0, "kind": "rw", "key": "y", "from_value": None, "to_value": 2}])
        self.assertIn('read key "y" as null, without the 2', self.check("violation", history)[0])
        self.assertIn('"cycleLength":2', (self.folder / "page").read_text())

    def test_long_cycle(self):
        history = self.serial(*(f"[:append {i} 1] [:r {(i + 1) % 40} [1]]" for i in range(40)))
        self.assertEqual(len(self.counterexample("--html", "page", history)["cycle"]), 40)
        self.assertIn("32 more edges", re.sub(r"\s+", " ", self.check("violation", history)[0]))

    def test_process_order(self):
        history = self.edn("{:type :invoke :value [[:append 1 1]]} {:type :ok :value [[:append 1 1]]}\n"
                           "{:type :invoke :value []} {:type :ok :value []}\n"
                           "{:type :invoke :value [[:r 1 nil]]} {:type :ok :value [[:r 1 nil]]}\n")
        found = self.counterexample("-l", "strong-session-snapshot-isolation", history)
        self.assertEqual((found["adya"], len(found["cycle"])), ("G-single-process", 2))
        self.assertEqual(found["holds_at"], ["serializable"])

    def test_calls_without_a_process_must_not_overlap(self):
        self.refused("has no :process", self.edn("{:type :invoke :value [[:append 1 1]]}\n" * 2))
        self.refused("those before it have none",
                     self.edn("{:type :invoke :value [[:append 1 1]]}\n{:type :ok :process 0 :value [[:append 1 1]]}"))

    def test_reads_of_nil(self):
        history = self.serial("[:w :x 1]", "[:r :x nil]")
        self.check("consistent", history)
        self.check("violation", "--model", "rw-register", history)
        self.check("violation", "--level", "strict-serializable", history)

    def test_second_opinion(self):
        history = self.serial("[:append :x 1]", "[:r :x nil]")
        self.assertTrue(self.json("violation", "--without", "dependency-graph", "-l", LEVELS[0], history)[0]["proved"])
        self.check("consistent", "--without", "dependency-graph", "-l", "serializable", history)
        self.check("unknown", "--without", "dependency-graph", "-l", "read-committed", history)

    def test_elles_other_name_for_strict(self):
        line, = self.json("violation", "-l", "strong-serializable", self.serial("[:append :x 1]", "[:r :x []]"))
        self.assertEqual(line["level"], "strict-serializable")

    def test_refusals(self):
        self.refused("level serializable has no meaning for this history of model register",
                     "-l", "serializable", "good")
        self.refused("level eventual has no meaning", "-l", "eventual", self.serial("[:append :x 1]"))
        self.refused("both kinds of step", self.serial("[:append :x 1]", "[:w :x 1]"))
        self.refused("--model list-append", "--model", "rw-register", self.serial("[:append :x 1]"))

    def test_stored_proof_and_malformed_ones(self):
        history = self.serial("[:r 1 nil] [:w 1 1]", "[:r 1 nil] [:w 1 2]")
        text = (SOURCE / "tests/levels/lost-update.json").read_text()
        for verdict, proof in [("violation", text), ("unknown", text.replace('"cases":[0,1]', '"cases":[0,0]')),
                               ("unknown", text.replace('"first":1', '"first":77')),
                               ("error", text.replace('"rw"', '"xx"')), ("error", text.replace("[1,0]", "[1,-1]")),
                               ("error", text.replace("orders", "exhaust")), ("error", text.replace('"cases"', '"x"'))]:
            self.check(verdict, "-l", "snapshot-isolation", "--verify-proof", self.edn(proof, "proof"), history)


class Eventual(LevelsTest):
    def calls(self, *calls):
        """Each is an :f, a :value, and perhaps the rest of its completion. They start two milliseconds apart."""
        return self.edn("".join(
            f"{{:process {i} :type :invoke :f :{f} :value {'nil' if f == 'read' else value} :time {2 * i}000000N}}\n"
            f"{{:process {i} :f :{f} :value {value} :time {2 * i + 1}000000 {''.join(rest) or ':type :ok'}}}\n"
            for i, (f, value, *rest) in enumerate(calls, 1)))

    def test_lost_and_invented(self):
        history = self.calls(("add", 1), ("add", 2), ("add", 3, ":type :fail"), ("read", "#{2 3 4}"))
        found = self.counterexample("-l", "eventual", "--proof", "p", "--html", "page", history)
        self.assertEqual((found["lost"], found["invented"]), ([1], [3, 4]))
        self.assertIn(":fail", " ".join(found["reasons"]))
        self.check("violation", "-l", "eventual", "--verify-proof", "p", history)
        self.check("unknown", "--model", "set", "--verify-proof", "p", history)

    def test_element_that_a_read_returned_must_stay(self):
        history = self.calls(("add", 1, ":type :info"), ("read", "[1]"), ("read", "[]"))
        found = self.counterexample("-l", "eventual", history)
        self.assertEqual((found["lost"], found["observed"]), ([1], [1, 2]))

    def test_read_of_nil_is_empty(self):
        history = self.calls(("read", "nil"), ("broadcast", 1), ("read", "[1]"))
        self.check("consistent", "-l", "eventual", history)
        self.check("consistent", history)
        history = self.calls(("broadcast", 1), ("read", "nil"))
        self.assertEqual(self.counterexample("-l", "eventual", history)["lost"], [1])

    def test_duplicate_is_named(self):
        for anomaly, read in ("duplicate element", "[1 1]"), ("invented elements", "[1 1 2]"):
            history = self.calls(("add", 1), ("read", read))
            self.assertEqual(self.counterexample("-l", "eventual", history)["anomaly"], anomaly)

    def test_broadcast_may_be_delivered_twice(self):
        history = self.calls(("broadcast", 1), ("broadcast", 2), ("read", "[2 1 2 2]"))
        self.assertIn("more than once", self.check("consistent", "-l", "eventual", history)[1])
        history = self.calls(("broadcast", 1), ("broadcast", 2), ("read", "[2 2]"))
        self.assertEqual(self.counterexample("-l", "eventual", history)["lost"], [1])

    def test_staleness(self):
        history = self.calls(("broadcast", 1), ("broadcast", 2), ("broadcast", 3), ("read", "[3]"), ("read", "[2 3]"),
                             ("read", "[1 2 3]"))
        line, = self.json("consistent", "-l", "eventual", "--html", "page", history)
        self.assertEqual(line["staleness"], {"elements": 3, "stale": 2, "median": 3, "worst": 7, "unit": "ms"})
        self.assertEqual(self.counterexample(history)["holds_at"], ["eventual"])

    def test_counter(self):
        history = self.calls(("add", 5), ("add", -3), ("read", -3), ("read", 5), ("read", 2))
        self.check("consistent", "-l", "eventual", "--witness", "w", history)
        self.check("consistent", "-l", "eventual", "--verify", "w", history)
        self.assertEqual(json.loads((self.folder / "w").read_text())["objects"]["default"]["ar"], [2, 3, 4])
        for anomaly, reads in ("impossible sum", [1, 2]), ("not converged", [2, 5]), ("out of bounds", [6, 2]):
            history = self.calls(("add", 5), ("add", -3), *(("read", value) for value in reads))
            self.assertEqual(self.counterexample("-l", "eventual", history)["anomaly"], anomaly)
            self.check("violation", "-l", "eventual", "--verify", "w", history)

    def test_final_reads_that_never_returned(self):
        for ending in "fail", "info":
            history = self.calls(("add", 1), ("read", "[]"), ("read", "nil", f":type :{ending} :final? true"))
            self.assertIn("convergence was not checked", self.check("consistent", "-l", "eventual", history)[1])

    def test_a_set_that_shrinks_is_refused(self):
        self.refused("history.edn:3: level eventual has no meaning", "-l", "eventual",
                     self.calls(("add", 1), ("remove", 1)))


unittest.main()
