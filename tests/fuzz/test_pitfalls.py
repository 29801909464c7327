"""Code that is easy to misjudge. The top comment of each file in pitfalls/ says what is right."""
import unittest

from fuzzers import RACE, USE_AFTER_FREE, VIOLATION, FuzzerTest

CORRECT = ["annotated", "asm_locked", "poll_backs_off", "std_atomic", "store_load_fence_fixed", "volatile_beside_cas",
           "volatile_with_fences"]

FAULTY = [
    ("asm_load_store", VIOLATION, r"preempted before movq, asm_load_store.c:\d+ in inc"),
    ("bit_field", RACE, r"at bit_field.c:\d+ in inc"),
    ("long_double", RACE, r"at long_double.c:\d+ in inc"),
    ("packed_48", RACE, r"at packed_48.c:\d+ in inc"),
    ("read_before_fence", RACE, r"reads there at read_before_fence.c:\d+ in inc"),
    ("relaxed_calloc", RACE, r"allocates and writes zeros to 0x\w+ at relaxed_calloc.c:\d+ in put"),
    ("relaxed_scan", RACE, r"frees that block(.|\n)*a race only by C11's letter"),
    ("stack_node_unlocked", RACE, r"at stack_node_unlocked.c:\d+ in inc"),
    ("store_load_fence", USE_AFTER_FREE, r"needs weak memory"),
    ("volatile_without_flag", RACE, r"a race only by C11's letter(.|\n)*GLV_FUZZ_VOLATILE_IS_ATOMIC"),
]


class Pitfalls(FuzzerTest):
    def test_correct_code_passes(self):
        for name in CORRECT:
            with self.subTest(name):
                self.assert_clean(f"pitfalls/{name}", 5000)

    def test_faults_are_found(self):
        for name, kind, pattern in FAULTY:
            with self.subTest(name):
                report = self.assert_finds(f"pitfalls/{name}", [kind])
                self.assertRegex(report, pattern)
                self.assert_replays(report)

    def test_a_library_that_is_only_linked_is_named_and_not_blamed(self):
        result = self.fuzz("pitfalls/linked_library", 1000)
        self.assertEqual(result.returncode, 2, result.stdout)
        self.assertRegex(result.stdout, r"calls cds_wfcq_\w+ in liburcu-common.so.*only linked")
        self.assertNotIn("FINDING", result.stdout)


if __name__ == "__main__":
    unittest.main()
