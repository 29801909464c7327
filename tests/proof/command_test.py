"""--proof and --verify-proof, and what a violation says of its proof."""
import json
import sys
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "cli"))
from command import BANK, SOURCE, CommandTest  # noqa: E402

VIOLATED, CONSISTENT = HERE / "violated.jsonl", HERE / "consistent.jsonl"
HEAD = {"format": "glv-proof", "version": 1, "object": "default"}
EXHAUST = {"step": "exhaust"}


class Proofs(CommandTest):
    def given(self, verdict, proof, *arguments):
        (self.folder / "proof").write_text(proof if isinstance(proof, str) else json.dumps(proof))
        return "".join(self.check(verdict, "--verify-proof", "proof", *(arguments or ["bad"])))

    def test_a_violation_says_that_it_is_proved(self):
        self.assertIn("The violation is proved", self.check("violation", "bad")[0])
        for options in [[], ["-q"]]:
            self.assertIs(self.json("violation", *options, "bad")[0]["proved"], True)
        self.assertNotIn("proved", self.json("consistent", "good")[0])

    def test_a_written_proof_refutes_its_history_and_no_consistent_one(self):
        for level in ["gl", "gl-session", "gl-literal", "linearizable"]:
            self.check("violation", "-q", "-l", level, "--proof", "proof", "bad")
            self.assertEqual(json.loads((self.folder / "proof").read_text())["level"], level)
            self.assertTrue(self.json("violation", "-l", level, "--verify-proof", "proof", "bad")[0]["proved"])
            report, = self.json("unknown", "-l", level, "--verify-proof", "proof", "good")
            self.assertEqual(report["unknown"]["reason"], "proof")

    def test_a_users_model(self):
        history = SOURCE / "examples/bank/torn-transfer.jsonl"
        self.check("violation", "-m", BANK, "--proof", "proof", history)
        self.check("violation", "-m", BANK, "--verify-proof", "proof", history)

    def test_proofs_of_version_1_still_hold(self):
        proofs = sorted((HERE / "version-1").iterdir())
        self.assertEqual(len(proofs), 4)
        self.check("consistent", CONSISTENT)
        for proof in proofs:
            with self.subTest(proof.name):
                self.assertIn("by the proof given", self.check("violation", "--verify-proof", proof, VIOLATED)[0])
                self.assertIn("does not refute", self.check("unknown", "--verify-proof", proof, CONSISTENT)[0])

    def test_a_count_ignores_what_a_counters_feature_refers_to(self):
        proof = json.loads((HERE / "version-1/count.json").read_text())
        for references in [[[0, "ival"]], [[0, "oval"]], [[3, "oval"], [4, "oval"]]]:
            proof["steps"][1]["features"] = [references]
            self.given("violation", proof, VIOLATED)
            self.given("unknown", proof, CONSISTENT)

    def test_only_a_violation_has_a_proof(self):
        self.assertIn("only a proved violation", self.check("consistent", "--proof", "proof", "good")[1])
        self.assertFalse((self.folder / "proof").exists())

    def test_standard_output_and_input(self):
        proof, err = self.check("violation", "--proof", "-", "bad")
        self.assertIn("violation at level gl", err)
        (self.folder / "proof").write_text(proof)
        with open(self.folder / "proof") as stream:
            self.check("violation", "--verify-proof", "-", "bad", stdin=stream)

    def test_a_proof_of_another_history_or_level_does_not_refute(self):
        self.given("violation", {**HEAD, "steps": [EXHAUST]})
        self.assertIn("no object of that name", self.given("unknown", {**HEAD, "object": "x", "steps": [EXHAUST]}))
        cut = {**HEAD, "level": "gl", "steps": [{"step": "cut", "to": 1}, EXHAUST]}
        self.assertIn("same --level", self.given("unknown", cut, "-l", "gl-session", "bad"))
        cut["steps"][0]["to"] = 2**40
        self.assertIn("no event", self.given("unknown", cut))

    def test_a_malformed_proof_is_an_error_that_names_the_cause(self):
        for proof, words in [
            ('{"format":\n]', "proof:2: not a proof"),
            ([], "glv-proof"),
            ({"format": "glv-witness"}, "--verify checks"),
            ({**HEAD, "version": 2}, "upgrade"),
            (HEAD, '"steps"'),
            ({**HEAD, "steps": []}, "last step"),
            ({**HEAD, "steps": [{"step": "trust me"}]}, "step 1: expected"),
            ({**HEAD, "steps": [EXHAUST, {"step": "cut"}]}, "step 2: the order"),
            ({**HEAD, "steps": [{"step": "cut", "to": -1}, EXHAUST]}, "event's id"),
            ({**HEAD, "steps": [{"step": "forget"}, EXHAUST]}, '"except"'),
            ({**HEAD, "steps": [{"step": "project", "onto": [[0]]}, EXHAUST]}, "a reference is"),
            ({**HEAD, "steps": [{"step": "abstract", "features": [[[0, "ival", 0, 0, 0]]]}, EXHAUST]}, "two indices"),
            ({**HEAD, "steps": [{"step": "count"}]}, "event's id"),
        ]:
            with self.subTest(words):
                self.assertIn(words, self.given("error", proof))

    def test_options_that_do_not_go_together(self):
        self.refused("one FILE", "--proof", "proof", "bad", "good")
        self.refused("searches nothing", "--verify-proof", "a", "--proof", "b", "bad")
        self.refused("not both", "--verify-proof", "a", "--verify", "b", "bad")
        self.refused("the same file", "--proof", "a", "--html", "./a", "bad")
        self.refused("write over the input", "--proof", "bad", "bad")
        self.refused("standard output", "--proof", "-", "--json", "bad")


unittest.main()
