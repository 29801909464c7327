"""Options, messages and exit statuses."""
import os
import re
import shutil
import unittest

from command import BANK, SOURCE, CommandTest, register


class Usage(CommandTest):
    def test_verdicts(self):
        self.assertEqual(self.check("consistent", "good"),
                         ("good: consistent at level gl (2 events, model register); 1 result checked\n", ""))
        out, err = self.check("violation", "--level=gl-session", "bad")
        self.assertTrue(out.startswith("bad: violation at level gl-session"), out)
        self.assertIn("bad:2", out)
        self.assertEqual(err, "")

    def test_quiet_prints_errors_only(self):
        self.assertEqual(self.check("violation", "-q", "good", "bad"), ("", ""))
        self.trace("wrong", [*register(1), {"type": "read", "stime": 9, "rtime": 8}])
        out, err = self.check("error", "-q", "wrong")
        self.assertEqual(out, "")
        self.assertRegex(err, r"^wrong:3: .*rtime")

    def test_json(self):
        (self.folder / "torn").write_text((self.folder / "good").read_text()[:-9])
        good, bad, torn, absent = self.json("error", "good", "bad", "torn", "absent")
        self.assertEqual(good, {
            "file": "good", "verdict": "consistent", "level": "gl", "events": 2, "checked": 1,
            "objects": [{"obj": "default", "model": "register", "verdict": "consistent", "events": 2}]})
        self.assertEqual(bad["counterexample"]["observed"], [1])
        self.assertEqual((torn["verdict"], torn["error"]["line"], torn["objects"]), ("error", 2, []))
        self.assertIsNone(absent["error"]["line"])
        self.assertNotIn("counterexample", self.json("violation", "-q", "bad")[0])

    def test_standard_input(self):
        with open(self.folder / "bad") as trace:
            self.assertIn("<stdin>: violation", self.check("violation", "-", stdin=trace)[0])
        self.refused("<stdin>:1: the file is empty", "-")
        self.refused("cannot read", "-", preexec_fn=lambda: os.close(0))

    def test_jepsen_caveats(self):
        (self.folder / "failed").write_text("0 :invoke :write 1\n0 :fail :write 1\n")
        self.assertIn("nothing to check", self.check("consistent", "--model", "register", "failed")[1])
        (self.folder / "nil").write_text("0 :invoke :write 1\n0 :ok :write 1\n0 :invoke :read nil\n0 :ok :read nil\n")
        self.assertIn("1 read of nil skipped", self.check("consistent", "nil")[0])
        self.assertEqual(self.json("consistent", "nil")[0]["skipped_reads"], 1)
        self.check("violation", "--strict-nil", "nil")

    def test_abbreviations_of_the_first_release_keep_their_meaning(self):
        first = ("model level init independent strict-nil shard verify timeout max-memory jobs quiet json witness html "
                 "stats color list-models help version").split()
        takes_argument = re.findall(r"--([a-z-]+) [A-Z]", self.check("consistent", "--help")[0])
        for name in first:
            prefixes = [name[:length] for length in range(1, len(name) + 1)]
            for prefix in (prefix for prefix in prefixes if sum(other.startswith(prefix) for other in first) == 1):
                if name in takes_argument:
                    self.refused(f"--{name} needs", f"--{prefix}")
                else:
                    self.refused(f"--{name} takes no argument", f"--{prefix}=1")
        self.check("consistent", "--wit", "witness", "good")
        self.assertIn("by the witness", self.check("consistent", "--verif=witness", "--fail", "good")[0])
        self.refused("--verify-proof needs", "--verify-")
        self.refused("--ver could be --verify or --version", "--ver", "good")

    def test_bad_usage(self):
        for arguments, words in [
            ("", "no FILE"), ("--indepedent good", "did you mean --independent?"), ("-z good", "no option -z"),
            ("good --level", "--level needs LEVEL"), ("--json=1 good", "--json takes no argument"),
            ("--level strong good", "gl-session"), ("--model regster good", "did you mean register?"),
            ("--timeout 0 good", "--timeout expects"), ("--timeout nan good", "--timeout expects"),
            ("--timeout 5x good", "--timeout expects"), ("--max-memory -1 good", "--max-memory expects"),
            ("--max-memory 1Q good", "--max-memory expects"), ("--jobs 0 good", "--jobs expects"),
            ("--jobs -1 good", "--jobs expects"), ("--shard 0/2 good", "--shard expects"),
            ("--shard 3/2 good", "--shard expects"), ("--shard 1 good", "--shard expects"), ("- -", "only once"),
            ("--witness w good bad", "one FILE"), ("--verify w --html h good", "cannot go with"),
            ("--witness= good", "--witness expects"), ("--model ./good good", "cannot load the model"),
        ]:
            with self.subTest(arguments):
                self.refused(words, *arguments.split())
        self.assertIn("did you mean", self.json("error", "--model", "regster", "good")[0]["error"]["message"])

    def test_units(self):
        for timeout, size in [("9e99", "1.5GiB"), ("10m", "500mb"), ("60000ms", "100000000"), ("1h", "99999999T")]:
            self.check("consistent", "good", "--timeout", timeout, "--max-memory", size, "-j", "4000000000")

    def test_information(self):
        self.assertRegex(self.check("consistent", "--version")[0], r"^glv-check \d+\.\d+\.\d+\n$")
        models = self.check("consistent", "--list-models")[0]
        self.assertIn("register (also cas-register)\n  updates: write(x), cas(x)*\n  queries: read\n", models)
        self.assertRegex(self.check("consistent", "--stats", "good")[1], r"read .* ms.*\n  .+: 1 object, 2 events")

    def test_the_manual_has_every_option(self):
        manual = (SOURCE / "docs/glv-check.md").read_text()
        options = re.findall(r"--[a-z-]+", self.check("consistent", "--help")[0])
        self.assertEqual(set(options), set(re.findall(r"^\| (?:`-\w`, )?`(--[a-z-]+)", manual, re.MULTILINE)))

    def test_file_names_stay_text(self):
        name = os.fsdecode(b'caf\xc3\xa9 "%s\x1b[2J\n\xff')
        shutil.copy(self.folder / "bad", self.folder / name)
        for said in self.check("error", name, name + "!"):
            self.assertIn('caf\xe9 "%s\\u001b[2J\\n\ufffd', said)
            self.assertNotIn("\x1b", said)
        self.assertEqual(self.json("violation", name)[0]["file"], 'caf\xe9 "%s\x1b[2J\n\ufffd')
        self.refused("\\u001b", "--level", name, "good")

    def test_a_model_in_a_shared_object(self):
        shutil.copy(BANK, self.folder)
        examples = SOURCE / "examples/bank"
        self.check("consistent", "--model", "bank.so", examples / "transfers.jsonl")
        self.check("violation", "--model", BANK, "--level", "linearizable", examples / "transfers.jsonl")
        found, = self.json("violation", "--model", "./bank.so", examples / "torn-transfer.jsonl")
        self.assertEqual((found["objects"][0]["model"], found["counterexample"]["observed"]), ("bank", [1, 2]))
        self.trace("stranger", [{"type": "balance", "ival": account, "oval": 0, "stime": 0, "rtime": 1}
                                for account in (9, 10)])
        self.refused("stranger:2: balance: expected an account", "--model", BANK, "stranger")
        self.refused("initial state: expected a list", "--model", BANK, "--init", "5", "stranger")
        self.assertIn("transfer(x)*", self.check("consistent", "--model", BANK, "--list-models")[0])


unittest.main()
