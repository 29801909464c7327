"""Correct subjects have no finding, and each faulty one has the right kind, which says what happened."""
import unittest

from fuzzers import RACE, VIOLATION, FuzzerTest

MODELS = ["set", "priority-queue", "unordered-queue", "register", "multi-register", "kv"]
RUNS = 3000

CORRECT = {
    "locks": ["mutex", "try-loop", "try-once", "timed", "recursive", "write-lock", "spin-lock", "semaphore", "c11",
              "futex", "swap", "fences", "release-sequence", "counting", "ticket", "sync-builtins", "back-off",
              "thread-local-line", "counted-futex"],
    "counters": ["widths", "wide", "large", "per_thread", "allocators", "large_static"],
    "lenient-counters": ["only_volatile", "copied", "leaky"],
    "channels": ["blocking"],
    "models": MODELS,
}

FAULTY = [
    ("locks", "check-then-set", VIOLATION, r"acquire"),
    ("locks", "read-lock", VIOLATION, r"acquire"),
    ("locks", "no-acquire", RACE, r"whatever the lock protects"),
    ("locks", "no-release", RACE, r"whatever the lock protects"),
    ("locks", "early-fence", RACE, r"whatever the lock protects"),
    ("locks", "late-fence", RACE, r"whatever the lock protects"),
    ("locks", "lock-order", "deadlock",
     r"thread 0 waits for a mutex that thread 1 holds, at locks.c:\d+ in both_blindly"),
    ("locks", "unfenced-wake", "deadlock", r"A stale read: .* in counted_lock"),
    ("locks", "no-wake", "deadlock", r"waits for a futex at locks.c:\d+"),
    ("locks", "wrong-unlock", "crash", r"unlocks a mutex that it does not hold"),
    ("locks", "never-released", "livelock", r"loops for ever at locks.c:\d+ in swap_acquire"),
    ("counters", "split", VIOLATION, r"preempted before store, counters.c:\d+ in split"),
    ("counters", "plain", RACE, r"writes 0x\w+ at counters.c:\d+ in plain"),
    ("counters", "only_volatile", RACE, r"in only_volatile"),
    ("counters", "copied", RACE, r"in copied"),
    ("counters", "stale", "use after free", r"in stale(.|\n)*allocated it at counters.c:\d+"),
    ("counters", "freed_twice", "use after free", r"double free"),
    ("counters", "leaky", "leak", r"1 block is left after destroy:\n  24 bytes.* counters.c:\d+ in leaky"),
    ("counters", "past_the_end", "crash", r"writes 1 bytes at 0x\w+, out of bounds at counters.c:\d+"),
    ("counters", "null_pointer", "crash", r"Segmentation fault.* counters.c:\d+ in null_pointer"),
    ("counters", "bottomless", "crash", r"Segmentation fault"),
    ("counters", "asserts", "crash", r"fails the assertion `sum == before \+ amount` at counters.c:\d+"),
    ("counters", "relocks", "deadlock", r"a mutex that it already holds"),
    ("counters", "empty_loop", "livelock", r"loops for ever at counters.c:\d+"),
    ("lenient-counters", "plain", VIOLATION, r"preempted before plain write"),
    ("channels", "if-for-while", VIOLATION, r"spurious wake-up +channels.c:\d+"),
    ("channels", "lost-wake-up", "deadlock", r"waits for a condition variable.*\n  Yet there is an item"),
    ("channels", "lost-room", "deadlock", r"waits for a condition variable.*\n  Yet there is room: 1 of 2 places"),
    ("ring", "lapped", "crash", r"fails the assertion `length_of\(item\) <= ready`"),
    ("channels", "spinning", "livelock", r"GLV_FUZZ_SPINS_TO_WAIT"),
]


class Cases(FuzzerTest):
    def test_correct_subjects_are_clean(self):
        for program, cases in CORRECT.items():
            for case in cases:
                with self.subTest(case):
                    self.assert_clean(f"cases/{program}", RUNS, CASE=case)

    def test_long_calls_and_rightful_spins_are_no_livelock(self):
        self.assert_clean("cases/counters", 300, CASE="long_call")
        self.assert_clean("cases/spinning-channels", 500, CASE="spinning")

    def test_faults_are_told_apart(self):
        for program, case, kind, pattern in FAULTY:
            with self.subTest(case):
                report = self.assert_finds(f"cases/{program}", [kind], CASE=case)
                self.assertRegex(report, pattern)
                self.assert_replays(report, CASE=case)

    def test_each_model_gets_arguments_that_expose_a_torn_update(self):
        for case in MODELS:
            with self.subTest(case):
                environment = {"CASE": case, "TORN": "1"}
                self.assert_replays(self.assert_finds("cases/models", [VIOLATION], **environment), **environment)

    def test_everyday_types(self):
        self.assert_clean("cases/everyday", RUNS, CASE="empty-semaphore")
        self.assert_clean("cases/everyday", RUNS, CASE="set", FAULTY="1")  # small elements hide its bug
        plain = [("everyday", case) for case in ("map", "mixing-map", "deque", "unique-ids", "rwlock", "semaphore")]
        for program, case in [*plain, ("bounded-everyday", "bounded"), ("colliding-everyday", "set")]:
            with self.subTest(case):
                self.assert_clean(f"cases/{program}", RUNS, CASE=case)
                environment = {"CASE": case, "FAULTY": "1"}
                self.assert_replays(self.assert_finds(f"cases/{program}", [VIOLATION], **environment), **environment)

    def test_starting_a_thread_is_reported_by_name(self):
        report = self.assert_finds("cases/counters", ["unsupported"], status=2, CASE="starts_thread")
        self.assertRegex(report, r"calls pthread_create, which is not supported at counters.c:\d+")

    def test_a_subject_that_does_not_repeat_is_reported(self):
        self.assert_finds("cases/counters", ["nondeterministic subject"], CASE="entropy")

    def test_a_subject_that_cannot_be_seen_does_not_pass(self):
        result = self.fuzz("cases/counters", 200, CASE="hidden")
        self.assertEqual(result.returncode, 2, result.stdout)
        self.assertIn("no atomic access", result.stdout)

    def test_a_wrong_description_is_an_error(self):
        for case, cause in [("unknown-model", "heap"), ("unknown-method", "insert"), ("no-methods", "no .methods"),
                            ("no-name", "methods[0] has no name")]:
            with self.subTest(case):
                result = self.fuzz("cases/models", 100, CASE=case)
                self.assertEqual(result.returncode, 2, result.stdout)
                self.assertIn(cause, result.stdout)


if __name__ == "__main__":
    unittest.main()
