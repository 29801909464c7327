"""Debian's lock-free libraries, unchanged. Each race in them is true, and meant; with it suppressed, they pass."""
import unittest

from fuzzers import RACE, FuzzerTest

RUNS = 10000


class Published(FuzzerTest):
    def assert_only_races_in(self, program, functions, **environment):
        """Each function has a race of its own, and there is no other finding."""
        def suppressing(names):
            (self.folder / "races").write_text("".join(f"race:{name}\n" for name in names))
            return {**environment, "TSAN_OPTIONS": "suppressions=races"}

        for function in functions:
            self.assert_finds(f"published/{program}", [RACE], **suppressing(set(functions) - {function}))
        self.assert_clean(f"published/{program}", RUNS, **suppressing(functions))

    def test_boost_queue(self):
        # A pop copies its item before it has won it, and the free list keeps its links in nodes that others may still
        # be reading. Either reader then fails its compare-and-swap, and drops what it read.
        self.assert_only_races_in("boost_queue", ["copy_payload", "freelist_stack*allocate_impl"])

    def test_boost_stack(self):
        # The free list again; and a pop reads the link of a node that another may have taken and pushed again.
        self.assert_only_races_in("boost_stack", ["link_nodes_atomic", "freelist_stack*allocate_impl"])

    def test_boost_spsc_queue(self):
        self.assert_clean("published/boost_spsc_queue", RUNS)

    def test_ck_ring(self):
        for program in "ck_ring", "ck_ring_builtins":
            for case in "spsc", "mpsc":
                self.assert_clean(f"published/{program}", RUNS, CASE=case)
            # One of several consumers copies its item before it has won it.
            for case in "spmc", "mpmc":
                self.assert_only_races_in(program, ["_ck_ring_dequeue_mc"], CASE=case)

    def test_liburcu_queue(self):
        self.assert_clean("published/urcu_queue", RUNS)


if __name__ == "__main__":
    unittest.main()
