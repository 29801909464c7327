"""Files that are valid, but were probably meant otherwise: the verdict stands, and a warning says why to doubt it."""
import unittest

from command import CommandTest, register


def renamed(events, **names):
    return [{names.get(key, key): value for key, value in event.items()} for event in events]


def jepsen(*calls):
    return [{"process": 0, "type": kind, "f": f, "value": value}
            for f, before, after in calls for kind, value in (("invoke", before), ("ok", after))]


class Warnings(CommandTest):
    def warns(self, words, verdict, events, *options):
        self.trace("t", events)
        self.assertIn(words, self.check(verdict, *options, "t")[1])
        self.assertIn(words, self.json(verdict, *options, "t")[0]["warning"])
        self.assertEqual(self.check(verdict, "-q", *options, "t"), ("", ""))

    def silent(self, verdict, events, *options):
        self.assertEqual(self.check(verdict, *options, self.trace("t", events))[1], "")

    def test_a_key_in_place_of_a_field(self):
        self.warns('"value" on line 1 is ignored; should it be "ival"?', "consistent",
                   renamed(register(7), ival="value", oval="value"))
        for key in "result", "ovla", "Output":
            self.warns(f'"{key}" on line 2 is ignored; should it be "oval"?', "violation",
                       renamed(register(1), oval=key))
        self.warns('should it be "proc"?', "consistent", renamed(register(1), proc="client_id"))
        self.warns('should it be "obj"?', "violation",
                   renamed([register(1, "a")[0], register(None, "b")[1]], obj="object"))

    def test_other_keys_beside_the_fields(self):
        self.silent("consistent", [{**event, "value": 3, "result": "ok", "thread": 9, "time": 0, "op": 1}
                                   for event in register(1)])

    def test_a_header_that_misses_its_object(self):
        read = register(4)[1]
        self.silent("consistent", [{"objects": {"default": {"init": 4}, "idle": {"model": "queue"}}}, read])
        self.warns('the object "defualt", but no event', "violation", [{"objects": {"defualt": {"init": 4}}}, read])
        self.warns('key "initial" for "default"', "violation", [{"objects": {"default": {"initial": 4}}}, read])
        self.warns('"model" on line 1 is ignored', "consistent", [{"model": "register"}, *register(1)])
        self.silent("consistent", [{"model": "register"}, *register(1)], "--model", "register")

    def test_a_failed_try_lock(self):
        def acquires(*results):
            return [{"type": "acquire", "oval": won, "stime": at, "rtime": at} for at, won in enumerate(results)]
        self.warns("line 2 returned false", "violation", acquires(True, False))
        self.silent("violation", acquires(True, None))

    def test_a_jepsen_read_with_parts(self):
        versioned = jepsen(("write", [1, [1, 3]], [1, [1, 3]]), ("read", [2, [None, None]], [2, [None, None]]))
        self.warns("use --independent", "violation", versioned)
        self.warns("make it a :txn", "violation", jepsen(("write", [["w", 1, 2]], [["w", 1, 2]]),
                                                         ("read", [["r", 1, None]], [["r", 1, 2]])))
        self.silent("consistent", jepsen(("write", [1, 2], [1, 2]), ("read", [1, 2], [1, 2])))

    def test_refusals_name_the_cure(self):
        self.refused("try --model queue", self.trace("t", jepsen(("write", 1, 1), ("drain", None, [1]))))
        (self.folder / "t").write_text("# run 7\n" + (self.folder / "good").read_text())
        self.refused("t:2: a line that starts with #", "t")


unittest.main()
