"""Files that are valid, but were probably meant otherwise: the verdict stands, and a warning says why to doubt it."""
import json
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

    def test_a_refused_add_in_other_spellings(self):
        def adds(*results):
            return [{"type": "enqueue", "ival": 5, "oval": result, "stime": at, "rtime": at}
                    for at, result in enumerate(results)]
        for results in (True, False), ("TRUE", "FALSE"), ("True", "False"), (0, False):
            self.silent("consistent", adds(*results), "--capacity", "1")
        self.warns("line 1 returned 1, and any number counts", "violation", adds(1, 0), "--capacity", "1")
        self.warns("line 2 returned -1", "violation", adds(0, -1), "--capacity", "1")

    def test_a_jepsen_read_with_parts(self):
        versioned = jepsen(("write", [1, [1, 3]], [1, [1, 3]]), ("read", [2, [None, None]], [2, [None, None]]))
        self.warns("use --independent", "violation", versioned)
        self.warns("make it a :txn", "violation", jepsen(("write", [["w", 1, 2]], [["w", 1, 2]]),
                                                         ("read", [["r", 1, None]], [["r", 1, 2]])))
        self.silent("consistent", jepsen(("write", [1, 2], [1, 2]), ("read", [1, 2], [1, 2])))

    def table(self, text):
        (self.folder / "t").write_text(text)
        return self.start("t").communicate()[1]

    def test_a_call_that_says_it_failed(self):
        write, read = register(1)
        for key, failed, fine in [("error", "late", ""), ("errMsg", "late", "<nil>"), ("error_code", 7, 0),
                                  ("status", "TIMEOUT", "ok"), ("status", 503, 200), ("success", False, True),
                                  ("ok", 0, 1)]:
            self.warns(f'line 1 has "{key}"', "consistent", [{**write, key: failed}, read])
            self.silent("consistent", [{**write, key: fine}, read])
        self.silent("consistent", [{**write, "error": "late", "rtime": None}, read])
        nested = [{**write, "Out": {"Err": "late"}}, {**read, "Out": {"Value": 1, "Err": ""}}]
        self.warns('line 1 has "Err"', "consistent", nested, "--rename", "Out.Value=oval")
        self.silent("consistent", nested, "--rename", "Out.Value=oval,Out.Err=")

    def test_a_varying_key_while_no_event_has_a_result(self):
        incs = [{"type": "inc", "seq": at, "total": at, "stime": at, "rtime": at} for at in range(2)]
        self.warns("--rename total=oval", "consistent", incs)

    def test_cells_that_may_mean_something_else(self):
        head = "type;ival;oval;stime;rtime\nwrite;1;;0;1\nread;;1;2;3\n"
        for row, words in [("write;None;;4;5", "None at line 4 counts as a string"),
                           ("write;1.70929E+18;;4;5", "spreadsheet has rounded"),
                           ("write;1;;1.7092872E+018;", "spreadsheet has rounded"),
                           ("write;1;;4;1709287200000000000.0", "spreadsheet has rounded"),
                           ("write;12345678901234567.01;;4;5", "compared as a double"),
                           ("write;[1, 0.100000000000000000001];;4;5", "compared as a double"),
                           ("write;1;;1.000;1.100", "parts the thousands")]:
            self.assertIn(words, self.table(head + row))
        self.assertEqual(self.table(head + "write;0.30000000000000004;;1709287200.123456789;NA"), "")

    def test_a_column_without_a_name(self):
        self.assertIn("cell 3 at line 3 is ignored", self.table("type,ival,,stime,rtime\nwrite,1,,0,1\nread,,2,2,3\n"))
        self.assertEqual(self.table(",type,oval,stime,rtime,\n0,inc,1,0,1,\n"), "")

    def test_decimals_beyond_a_double(self):
        def said(records, number, *options):
            (self.folder / "t").write_text("".join(json.dumps(r) + "\n" for r in records).replace('"N"', number))
            return self.start(*options, "t").communicate()[1]
        write, read = register(1)
        for number in "0.100000000000000000001", "1.000000000000000000001", "9007199254740993.0":
            self.assertIn("line 2 is compared as a double", said(register("N"), number))
            self.assertIn("line 2 is", said(renamed(register({"a": ["N"]}), oval="r"), number, "--rename", "r=oval"))
            self.assertIn("line 2 is", said(jepsen(("dequeue", None, "N")), number))
        for number in "0.30000000000000004", "9007199254740993", "0.50000000000000000000", "1.2345678901234568e+17":
            self.assertEqual(said(register("N"), number), "")
        elsewhere = [write, {**read, "rtime": "N", "note": "N"}]
        for options in (), ("--rename", "note="):
            self.assertEqual(said(elsewhere, "3.000000000000000000001", *options), "")

    def test_a_key_that_only_one_joined_file_has_under_another_name(self):
        write, read = register(1)
        files = [self.trace("a", [write, read]), self.trace("b", renamed([read], oval="res")), self.trace("c", [read])]
        self.assertIn('"res" on b:1 is ignored', self.check("violation", "--join", *files)[1])
        self.check("consistent", "--fail-on-warning", "--join", "--rename", "res=oval", *files)
        self.check("consistent", "--fail-on-warning", "--join", self.trace("a", [{**write, "seq": 1}]),
                   self.trace("b", [{**read, "result": "ok"}]))

    def test_what_a_drain_took_outside_a_list_in_its_ok(self):
        def drained(kind, value):
            *before, end = jepsen(("enqueue", 1, 1), ("size", None, 1), ("drain", None, value))
            return [*before, {**end, "type": kind}]
        for kind, value in ("info", [1, 1]), ("fail", [1]), ("ok", 1), ("ok", {"items": [1]}):
            self.warns("the :drain that ends at line 6", "consistent", drained(kind, value), "--model", "queue")
        for kind, value in ("info", None), ("info", "timeout"), ("info", []), ("ok", 0), ("ok", "exhausted"):
            self.silent("consistent", drained(kind, value), "--model", "queue")

    def test_edn_values_that_only_their_type_tells_apart(self):
        def said(written, read, *options):
            entries = [(kind, f, value) for f, invoked, value in [("write", written, written), ("read", "nil", read)]
                       for kind, value in [("invoke", invoked), ("ok", value)]]
            form = "{:process 0 :type :%s :f :%s :value " + ("[1 %s]}\n" if options else "%s}\n")
            (self.folder / "t").write_text("".join(form % entry for entry in entries))
            return self.start(*options, "t").communicate()[1]
        for written, read in (":a", '"a"'), ("#{1 2}", "[1 2]"), ("[1]", "[1.0]"), ('#uuid "1"', '"1"'):
            self.assertIn(f"at line 1 and {read.strip('[]') if '.' in read else read} at line 4", said(written, read))
        for written, read in ("[1 2]", "(1 2)"), ('#uuid "1"', '#uuid "1"'), ("1", "1N"):
            self.assertEqual(said(written, read), "")
        self.assertEqual(said("2", "#{1 2}", "--independent"), "")

    def test_edn_types_in_long_values_late_entries_and_columns(self):
        def write(value, form="{:process 0 :type :%s :f :write :value %s}\n"):
            return form % ("invoke", value) + form % ("ok", value)
        items = " ".join(map(str, range(200)))
        self.assertIn("compared as JSON", self.table(write("#{%s}" % items) + write(f"[{items}]")))
        columns = "".join(write(value, "0 :%s :write %s\n") for value in (":a", '"a"'))
        self.assertIn(':a at line 1 and "a" at line 3', self.table(columns))
        long = write(":a") + write("[1 2]") * 20000
        for late in '"a"', "a", "#{1 2}", "[1.0 2]":
            self.assertIn("at line 40003 are compared as JSON", self.table(long + write(late) + long))
        self.assertNotIn("JSON", self.table(long + write('"b"') + long))

    def test_jepsen_entries_that_are_not_what_they_seem(self):
        done = jepsen(("write", 1, 1), ("read", None, 1))
        self.warns("invoked with 1, but its :ok has 5", "consistent", jepsen(("write", 1, 5), ("read", None, 5)))
        self.warns("completes no call", "consistent", [*done, {"process": 3, "type": "info", "f": "write", "value": 2}])
        self.silent("consistent", [*done, {"process": 3, "type": "info", "f": "start"},
                                   *({**entry, "process": "nemesis"} for entry in done)])
        self.warns("--rename final=1", "consistent", [*done, *({**entry, "process": "final"} for entry in done)])
        self.silent("consistent", [{**entry, "time": time} for entry, time in zip(done, [0, 501, 500, 1000])])
        self.warns("far backwards", "consistent", [{**entry, "time": time} for entry, time in zip(done, [8, 9, 0, 1])])

    def test_a_log_entry_of_another_logger(self):
        log = "".join(f"INFO  jepsen.util - 0\t:{kind}\t:cas\t[nil 1]\n" for kind in ("invoke", "ok"))
        self.assertEqual(self.table(log + "INFO  jepsen.core - Worker 0 done\n0\t:ok\t:cas\t[nil 1]\n"), "")
        self.assertIn("line 3 looks like an entry", self.table(log + "INFO  my.test - 1\t:invoke\t:read\tnil\n"))

    def test_files_that_look_like_parts_of_one_run(self):
        def said(*names):
            return self.check("consistent", *names)[1]
        later = [{**event, "stime": event["stime"] + 9, "rtime": event["rtime"] + 9} for event in register(1, proc=2)]
        self.assertIn("--join", said("good", self.trace("part", register(1, proc=2))))
        self.check("error", "--fail-on-warning", "good", "part")
        for events in register(1), later, register(1, "other", proc=2):
            self.assertEqual(said("good", self.trace("run", events)), "")

        def host(name, start):
            return self.trace(name, [{**event, "stime": event["stime"] + start, "rtime": event["rtime"] + start}
                                     for event in register(1)])
        for now in 1709287200, 1709287200 * 10**6:
            self.assertIn("--join", said(host("a", now), host("b", now + 1)))
            self.assertEqual(said(host("a", now), host("copy", now), host("later", now + 9)), "")
        self.assertEqual(said(host("a", 1000), host("b", 1001)), "")

    def test_refusals_name_the_cure(self):
        self.refused("try --model queue", self.trace("t", jepsen(("write", 1, 1), ("drain", None, [1]))))
        for f, request, reply in ("cas", [1, 2], False), ("txn", [["w", 1, 2]], None):
            self.refused("must repeat the argument", self.trace("t", jepsen((f, request, reply))))
        (self.folder / "t").write_text("# run 7\n" + (self.folder / "good").read_text())
        self.refused("t:2: a line that starts with #", "t")


unittest.main()
