"""C++ subjects: correct ones pass, and a report shows the user's own lines under readable names."""
import unittest

from fuzzers import RACE, USE_AFTER_FREE, VIOLATION, FuzzerTest

CORRECT = ["new", "mutexes", "condition", "any-condition", "shared-pointers", "containers", "destructors", "exceptions",
           "futures", "memory-resources"]
CORRECT_IN_20 = ["wait-int", "wait-long", "atomic-ref", "semaphore", "latch", "stop-token", "atomic-shared-pointer"]

FAULTY = [
    ("split", VIOLATION, r"preempted before store, cxx.cpp:\d+ in counters::split::add"),
    *((f"unguarded-{container}", RACE, r"at cxx.cpp:\d+ in counters::unguarded")
      for container in ("vector", "string", "list", "map")),
    ("deleted", USE_AFTER_FREE, r"freed at cxx.cpp:\d+ in counters::deleted"),
    ("cycle", "leak", r"allocated at cxx.cpp:\d+ in counters::cycle"),
    ("uncaught", "crash", r"throws std::length_error, which nothing catches, at cxx.cpp:\d+ in counters::uncaught"),
]
FAULTY_IN_20 = [("no-notify", "deadlock", r"waits for a futex at cxx.cpp:\d+ in counters::waits")]


class Cxx(FuzzerTest):
    def test_correct_subjects_are_clean(self):
        for standard, cases in (17, CORRECT), (20, CORRECT + CORRECT_IN_20):
            for case in cases:
                with self.subTest(f"{case} {standard}"):
                    self.assert_clean(f"cases/cxx{standard}", 1000, CASE=case)

    def test_faults_are_shown_at_the_users_lines(self):
        for standard, cases in (17, FAULTY), (20, FAULTY[:3] + FAULTY_IN_20):
            for case, kind, pattern in cases:
                with self.subTest(f"{case} {standard}"):
                    report = self.assert_finds(f"cases/cxx{standard}", [kind], CASE=case)
                    self.assertRegex(report, pattern)
                    self.assertNotRegex(report, r"_Z|\.(h|tcc):\d| in std::| in (,|\n)")
                    self.assert_replays(report, CASE=case)

    def test_starting_a_thread_is_reported_by_name(self):
        report = self.assert_finds("cases/cxx17", ["unsupported"], status=2, CASE="starts-thread")
        self.assertRegex(report, r"starts a std::thread, which is not supported at cxx.cpp:\d+")

    def test_a_pool_whose_locks_cannot_be_seen_is_reported_by_name(self):
        report = self.assert_finds("cases/cxx17", ["unsupported"], status=2, CASE="shares-pool")
        self.assertRegex(report, r"synchronized_pool_resource, which is not supported at cxx.cpp:\d+")


if __name__ == "__main__":
    unittest.main()
