"""--witness and --verify. The files in witness-v1/ stand for those that users have stored: never change them."""
import gzip
import json
import unittest

from command import SOURCE, CommandTest, register

TRACE = SOURCE / "tests/cli/witness-v1/trace.jsonl"
STORED = SOURCE / "tests/cli/witness-v1/witness.json"


class Witness(CommandTest):
    def altered(self, **objects):
        objects = {**json.loads(STORED.read_text())["objects"], **objects}
        return self.trace("altered", [{"objects": {name: entry for name, entry in objects.items() if entry}}])

    def test_a_stored_witness_is_accepted(self):
        self.assertIn("by the witness", self.check("consistent", "--verify", STORED, TRACE)[0])
        self.check("consistent", "--verify", self.altered(), TRACE)
        for shard in "1/2", "2/2":
            self.check("consistent", "--shard", shard, "--verify", STORED, TRACE)

    def test_a_witness_is_decoded_as_a_history_is(self):
        text = STORED.read_text()
        packed = gzip.compress(text.encode())
        for content in text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("utf-16-be"), packed:
            (self.folder / "w").write_bytes(content)
            self.check("consistent", "--verify", "w", TRACE)
        (self.folder / "w").write_bytes(packed[:-4])
        self.refused("cut short", "--verify", "w", TRACE)

    def test_a_witness_may_be_nested_deeper_than_a_trace(self):
        (self.folder / "w").write_text(STORED.read_text().replace("{", '{"note":' + "[" * 600 + "]" * 600 + ",", 1))
        self.check("consistent", "--verify", "w", TRACE)

    def test_the_scanner_and_jansson_read_a_witness_alike(self):
        for opening in "{", '{"too deep for the scanner":' + "[" * 600 + "]" * 600 + ",":
            def write(old, new):
                (self.folder / "w").write_text(STORED.read_text().replace(old, new).replace("{", opening, 1))

            for old, new in ('"version":1', '"version":1.0'), ('"b":[2]', '"b":[2.0]'), ('"6":', '"06":"a","6":'):
                write(old, new)
                self.check("consistent", "--verify", "w", TRACE)
            for real in "1.0", "1e0", "-0.0":
                write("[0,1,", f"[0,{real},")
                self.refused("integers", "--verify", "w", TRACE)

    def test_a_large_file_of_another_kind_is_bad_input(self):
        (self.folder / "w").write_bytes(gzip.compress(b"a line of a log\n" * 65536) * 64)
        self.refused("w:1: not a witness", "--max-memory", "32M", "--verify", "w", TRACE)
        self.refused("w:1: not a proof", "--max-memory", "32M", "--verify-proof", "w", TRACE)

    def test_a_witness_of_another_level_says_so(self):
        self.trace("stale", register(None))
        self.check("consistent", "--level", "gl-session", "--witness", "w", "stale")
        self.assertIn("made at level gl-session", self.check("violation", "--verify", "w", "stale")[1])

    def test_what_is_written_is_accepted(self):
        for level in "gl", "gl-session", "gl-literal":
            self.check("consistent", "--level", level, "--witness", "w", TRACE)
            self.check("consistent", "--level", level, "--verify", "w", TRACE)

    def test_linearizable_leaves_out_merges(self):
        self.trace("t", [{"proc": 0, "kind": "merge", "stime": -2, "rtime": -1}, *register(1)])
        self.check("consistent", "--level", "linearizable", "--witness", "w", "t")
        self.assertEqual(json.loads((self.folder / "w").read_text())["objects"], {"default": {"ar": [1, 2]}})
        self.check("consistent", "--level", "linearizable", "--verify", "w", "t")
        self.check("violation", "--verify", "w", "t")

    def test_awkward_object_names(self):
        names = [1, "", "a\0b", '"a\\u0000b"', '"a\\u0000b"#3', '"\n\u202e']
        self.trace("t", [event for i, name in enumerate(names) for event in register(1, name, 2 * i)])
        found, = self.json("consistent", "--witness", "w", "t")
        self.assertEqual(len(json.loads((self.folder / "w").read_text())["objects"]), len(found["objects"]))
        self.check("consistent", "--verify", "w", "t")

    def test_a_wrong_witness_names_its_predicate(self):
        for objects, predicate in [
            ({"hits": {"ar": [0, 2, 1, 3]}}, "RVal"),
            ({"jobs": {"ar": [4, 5, 6, 7], "results": {"6": "a"}}}, "RVal"),
            ({"hits": {"ar": [1, 0, 2, 3]}}, "RealTime"),
            ({"hits": {"ar": [0, 1, 2]}}, "TotalOrder"),
            ({"hits": {"ar": [0, 1, 2, 2]}}, "TotalOrder"),
            ({"hits": {"ar": [0, 1, 2, 3, 3]}}, "TotalOrder"),
            ({"hits": {"ar": [0, 1, 2, 4]}}, "TotalOrder"),
            ({"hits": {"ar": [0, 1, 2, 3 + 2**32]}}, "TotalOrder"),
            ({"hits": {"ar": [-1, 1, 2, 3]}}, "TotalOrder"),
            ({"hits": None}, "TotalOrder"),
            ({"other": {"ar": [0]}}, "TotalOrder"),
        ]:
            with self.subTest(objects):
                rejected = self.json("violation", "--verify", self.altered(**objects), TRACE)[0]["rejected"]
                self.assertEqual((rejected["predicate"], rejected["obj"]), (predicate, *objects))
        out, _ = self.check("violation", "--verify", self.altered(hits={"ar": [0, 2, 1, 3]}), TRACE)
        self.assertRegex(out, r'RVal fails on object "hits" at event 1 \(.*trace.jsonl:3\)')

    def test_a_damaged_witness_is_bad_input(self):
        for text, words in [
            ("", "w:1: not a witness"), ('{"objects":\n{', "w:2: not a witness"), ("[]", "w: not a witness"),
            ('{"version":2,"objects":{}}', "version 1"), ('{"objects":{"hits":[0]}}', '"ar"'),
            ('{"objects":{"hits":{"ar":["0"]}}}', "integers"), ('{"objects":{"hits":{"ar":[],"ar":[]}}}', "duplicate"),
            ('{"objects":{"hits":{"ar":[0],"results":{"x":1}}}}', '"results"'),
            ('{"objects":{}}\n{}', "w:2: not a witness"), ('{"objects":{}}\0', "w:1: not a witness"),
        ]:
            (self.folder / "w").write_text(text)
            self.refused(words, "--verify", "w", TRACE)
        self.refused("/dev/zero:1: not a witness", "--verify", "/dev/zero", TRACE)
        self.refused("absent: cannot read", "--verify", "absent", TRACE)
        self.refused(".: cannot read the witness: it is a folder", "--verify", ".", TRACE)


unittest.main()
