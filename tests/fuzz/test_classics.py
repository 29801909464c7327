"""Each textbook mistake in classics/ is found and explained, and its corrected twin passes."""
import re
import unittest

from fuzzers import USE_AFTER_FREE, VIOLATION, FuzzerTest, finding_of


def stale(load, load_in, store, store_in):
    site = r"at \S+:\d+ in "
    return rf"A stale read: thread \d's {load} load {site}{load_in}.*\n +misses thread \d's {store} {site}{store_in}"


MISTAKES = {
    "peterson": (VIOLATION, stale("acquire", "acquire", "release store", "acquire")),
    "chase-lev": (VIOLATION, stale(r"\w+", "(take|steal)", r"\w+ \S+", "(take|claim_top)")),
    "hazard-pointers": (USE_AFTER_FREE, stale("acquire", r"\w+", r"\w+ \S+", r"\w+")),
    "sequence-lock": (VIOLATION, stale("relaxed", "get", r"\w+ \S+", "put")),
    "publication": (VIOLATION, stale("relaxed", "get", "relaxed store", "put")),
    "lost-wake-up": ("deadlock", stale("relaxed", r"\w+", r"\w+ \S+", r"\w+")),
    "mcs-lock": ("livelock", r"An overwritten store: thread \d's release store at mcs-lock.c:\d+ in acquire\n"
                             r" +runs later, but takes effect before thread \d's relaxed store at mcs-lock.c"),
    "weak-cas": (VIOLATION, r"A spurious failure: thread \d's weak compare-and-swap at weak-cas.c:\d+ in cas"),
}


class Classics(FuzzerTest):
    def test_each_mistake_is_found_and_shrunk_to_few_weak_steps(self):
        for name, (kind, pattern) in MISTAKES.items():
            with self.subTest(name):
                report = self.assert_finds(f"classics/{name}", [kind])
                self.assertRegex(report, pattern)
                weak_steps = re.findall("A stale read|An overwritten store|A spurious failure", report)
                self.assertIn(len(weak_steps), (1, 2), report)
                self.assertRegex(finding_of(report).split("Interleaving:")[1],
                                 "stale load|overwritten store|spuriously failed CAS")
                self.assert_replays(report)

    def test_each_twin_passes(self):
        for name in MISTAKES:
            with self.subTest(name):
                self.assert_clean(f"classics/{name}", 20000, CORRECTED="1")

    def test_sequential_runs_hide_them(self):
        for name in "sequential-peterson", "sequential-cas":
            self.assert_clean(f"classics/{name}", 5000)


if __name__ == "__main__":
    unittest.main()
