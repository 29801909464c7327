"""The page in headless Chromium, used as a person would."""
import sys
import unittest

from browser import CHROMIUM, Browser
from explaining import TraceTest, call, check, script

STALE = script("p su write 11; q su write 22; s sr read null 22; r sr read null 11")
MERGED = script("p wu inc 5; q su inc 100; p wr value null 5; p merge; q pull; q wr value null 105")


class Page(TraceTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def show(self, events, *options, name="trace.jsonl", scheme="light"):
        self.page = self.folder / "page.html"
        result = check("--html", self.page, *options, self.write(events, name))
        self.assertIn(result.returncode, (0, 1), result.stderr)
        self.assertLess(self.page.stat().st_size, 2_000_000)
        self.browser.open(self.page, scheme)

    def tearDown(self):
        self.browser.evaluate("0")
        self.assertEqual(self.browser.complaints(), [])
        self.assertEqual(self.browser.requests(), [self.page.as_uri()])

    def text(self, selector):
        return " ".join(self.browser.texts(selector))

    def details(self):
        return dict(zip(self.browser.texts("#details dt"), self.browser.texts("#details dd")))

    def style(self, selector, name):
        return self.browser.evaluate(f"getComputedStyle(document.querySelector('{selector}')).{name}")

    def test_the_counterexample_is_in_front(self):
        self.show(STALE)
        self.assertIn("stale read", self.text("h1"))
        self.assertEqual(self.browser.texts("#figure .call"), ["Awrite(11)", "Bwrite(22)", "Cread() -> 11"])
        self.assertEqual(self.browser.texts("#figure .call.observed"), ["Cread() -> 11"])
        self.assertEqual(len(self.browser.texts("#figure .edge")), 3)
        self.assertEqual(self.text("#figure .alternative"), "could have returned 22")
        self.assertEqual(self.browser.texts("#timeline .names div"), [f"process {name}" for name in "pqrs"])

    def test_a_cycle_is_a_graph(self):
        txns = [["r", "<x>", None], ["append", "y", 1]], [["r", "y", None], ["append", "<x>", 2]]
        self.show([{"type": "txn", "ival": steps, "oval": steps, "stime": 0, "rtime": 1} for steps in txns])
        self.assertIn("write skew (G2-item)", self.text("h1"))
        self.assertCountEqual(self.browser.texts("#cycle .transaction"), ["A", "B"])
        self.assertCountEqual(self.browser.texts("#cycle .rw text"),
                              ['rw on key "<x>"', "read null, missed 2", 'rw on key "y"', "read null, missed 1"])

    def test_selecting_shows_the_tuple_the_states_and_what_is_visible(self):
        self.show(MERGED)
        places = "[...document.querySelectorAll('#timeline .label')].map(label => label.dataset.position)"
        self.assertEqual(self.browser.evaluate(places), list("123456"))
        self.browser.click('#timeline [data-id="2"]')
        self.assertLessEqual({"proc": "p", "kind": "weak read", "oval": "5", "stime": "20", "rtime": "25",
                              "global g": "100", "sees s·l": "5"}.items(), self.details().items())
        self.assertEqual(self.browser.texts("#timeline .visible"), ["inc(5)"])
        self.browser.click('#timeline [data-id="5"]')
        self.assertCountEqual(self.browser.texts("#timeline .visible"), ["inc(5)", "inc(100)"])

    def test_kinds_differ_by_more_than_colour(self):
        self.show(MERGED)
        borders = {self.style(f"#timeline .{kind}", "borderTopStyle") for kind in ("strong", "weak", "pull", "merge")}
        self.assertEqual(len(borders), 4)

    def test_search_zoom_and_keys(self):
        self.show(STALE)
        self.browser.press("/", *"22")
        self.assertEqual(self.text("#matches"), "2 found")
        self.browser.press("Enter", "Enter")
        self.assertEqual(self.details()["proc"], "s")
        self.browser.press(*" proc:q")
        self.assertEqual(self.browser.texts("#timeline .match"), ["Bwrite(22)"])
        self.browser.press("Escape", "ArrowUp")
        self.assertEqual(self.details()["proc"], "r")
        before = float(self.style("#timeline .call", "width")[:-2])
        self.browser.press("+")
        self.assertAlmostEqual(float(self.style("#timeline .call", "width")[:-2]), 2 * before, delta=1)

    def test_light_and_dark(self):
        self.show(STALE, scheme="dark")
        dark = self.style("body", "backgroundColor")
        self.assertEqual(self.style("html", "colorScheme"), "dark")
        self.browser.click("#theme")
        self.assertNotEqual(self.style("body", "backgroundColor"), dark)

    def test_the_picker_reaches_each_object_and_its_story(self):
        unwritten = script("t sr read null 9")
        self.show([dict(event, obj=name, proc=name + event["proc"])
                   for name, events in [("fine", STALE[:3]), ("stale", STALE), ("odd", unwritten)] for event in events],
                  "--model", "register")
        seen = {}
        for index, option in enumerate(self.browser.texts("#object option")):
            self.browser.evaluate(f"byId('object').selectedIndex = {index};"
                                  "byId('object').dispatchEvent(new Event('change'))")
            self.assertEqual(self.text("#proved")[:10], ["Proved by ", "Not proved", ""][index])
            seen[option] = self.browser.evaluate("byId('title').firstChild.textContent")
        self.assertEqual(seen, {"fine: consistent": "consistent", "stale: violation": "stale read",
                                "odd: violation": "value never written"})

    def test_hostile_values_stay_text(self):
        attacks = ["</script><script>ran=1</script>", "<img src=x onerror=ran=1>", "<!--<script>", "\u0001A\u2028\"\\",
                   "__proto__", "@DATA@"]
        for attack in attacks:
            with self.subTest(attack):
                self.show([call(attack, "su", "write", attack, None, 0, 1, obj=attack),
                           call(attack, "su", "write", {attack: [attack]}, None, 2, 3, obj=attack),
                           call(1, "sr", "read", None, attack, 4, 5, obj=attack)], name="<img src=x>.jsonl")
                self.assertIn("stale read", self.text("h1"))
                self.assertEqual(self.browser.evaluate("[typeof ran, document.images.length]"), ["undefined", 0])
                self.assertEqual(self.browser.complaints(), [])
                if attack.isprintable():
                    self.assertIn(attack, self.text("#summary"))
                    self.assertEqual(self.details()["obj"], attack)

    def test_nemesis_entries_are_annotations(self):
        self.show('{:process 0, :type :invoke, :f :write, :value 1}\n'
                  '{:process :nemesis, :type :info, :f :start, :value "</script>"}\n'
                  '{:process 0, :type :info, :f :write, :value 1}\n', "--model", "register", name="history.edn")
        self.assertEqual(self.browser.texts("#timeline .note"), ["start"])
        self.assertEqual(self.browser.texts("#timeline .pending"), ["write(1)"])

    def boxes(self, selector):
        return self.browser.evaluate(f"[...document.querySelectorAll('{selector}')]"
                                     ".map(element => element.getBoundingClientRect().toJSON())")

    def test_strong_calls_need_no_symbols_and_the_proof_is_told(self):
        self.show(STALE)
        self.assertNotRegex(self.browser.evaluate("document.body.innerText"), r"RVal|Order|\bg\b|weak|merge")
        self.assertEqual(self.details()["state before"], "22")
        self.assertIn("Proved", self.text("#proved"))

    def test_an_initial_state_leads(self):
        self.show(script("p sr read null 0; q su write 2"))
        self.assertIn("--init 0", self.text("#lead"))

    def test_long_process_names_stay_apart(self):
        names = ["client-number-one-of-many", "client-" + "x" * 99 + "-1", "client-" + "x" * 99 + "-2"]
        self.show([dict(event, proc=name) for event, name in zip([STALE[0], STALE[1], STALE[3]], names)])
        shown = self.browser.texts("#figure .names div")
        self.assertEqual((shown[0], len(set(shown))), (f"process {names[0]}", 3))
        self.assertTrue(self.browser.evaluate(
            "[...document.querySelectorAll('.names div')].every(name => name.scrollWidth <= name.clientWidth)"))

    def test_many_processes_share_lanes(self):
        events = [call(i % 50, "su", "write", i, None, 10 * i, 10 * i + 25) for i in range(300)]
        crashes = [call(60 + i, "su", "write", 0, None, 5000 + 10 * i, None) for i in range(40)]
        events += [call(i % 50, "su", "write", 1, None, 5001 + 10 * i, 5002 + 10 * i) for i in range(40)]
        self.show([*events, call(50, "sr", "read", None, 290, 4000, 4001), *crashes])
        self.assertLessEqual(len(self.browser.texts("#timeline .names div")), 8)
        self.assertIn("7: write(7)", self.browser.texts("#timeline .call"))

    def test_earlier_nemesis_entries_do_not_pile_up_and_a_failed_call_is_drawn(self):
        entries = [(":nemesis", "info", f, "nil") for f in ["start", "stop"] * 20]
        entries += [(0, "invoke", "write", 1), (":nemesis", "info", "partition", "nil"), (0, "ok", "write", 1),
                    (":nemesis", "info", "heal", "nil"), (0, "invoke", "write", 2), (0, "fail", "write", 2),
                    (1, "invoke", "read", "nil"), (1, "ok", "read", 2)]
        self.show("".join("{:process %s, :type :%s, :f :%s, :value %s}\n" % entry for entry in entries))
        self.assertEqual(self.browser.texts("#timeline .note"), ["\u2026 stop", "partition", "heal"])
        notes = self.boxes("#timeline .note")
        self.assertTrue(all(first["right"] <= second["left"] for first, second in zip(notes, notes[1:])), notes)
        self.assertEqual(self.browser.texts(".call.failed"), ["write(2) :fail"] * 2)
        self.browser.click("#figure .failed")
        self.assertRegex(self.details()["source"], ":45$")

    def test_a_joined_call_names_its_own_file(self):
        self.show(STALE[3:], "--join", self.write(STALE[:3], "first.jsonl"), name="second.jsonl")
        self.assertRegex(self.details()["source"], "second.jsonl:1$")

    def test_a_large_trace_gets_a_window(self):
        events = [call(i % 4, "su", "write", "<" * 200 + str(i), None, 2 * i, 2 * i + 1) for i in range(8000)]
        self.show(events + [call(4, "sr", "read", None, events[0]["ival"], 20000, 20001)])
        self.assertRegex(self.text("#window"), r"A window of [\d,]+ of the 8,001 calls")
        self.assertIn("left out", self.text("#timeline .gap"))
        self.assertEqual(len(self.browser.texts("#timeline .letter")), 3)

    def test_many_objects_stay_under_the_limit(self):
        self.show([call(0, "su", "write", i, None, 2 * i, 2 * i + 1, obj=i) for i in range(8000)])
        self.assertIn("more objects are not on this page", self.text("#file"))


if __name__ == "__main__":
    if not CHROMIUM:
        sys.exit(77)
    unittest.main()
