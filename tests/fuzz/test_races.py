"""The ways to say that a race is meant, and accesses that a compiler's own instrumentation leaves out."""
import unittest

from fuzzers import RACE, VIOLATION, FuzzerTest

RUNS = 1000


class Races(FuzzerTest):
    def suppressing(self, text):
        (self.folder / "meant races").write_text(text)
        return {"TSAN_OPTIONS": "halt_on_error=1:suppressions='meant races' verbosity=0"}

    def test_annotations_end_a_race(self):
        for case in "acquire_release", "happens_before", "mutex", "benign", "ignored", "unsanitized":
            with self.subTest(case):
                self.assert_clean("cases/races", RUNS, CASE=case)

    def test_other_races_are_found_with_the_ways_out(self):
        for case in "unannotated", "other_name", "counted", "beside_benign", "by_value", "vector":
            with self.subTest(case):
                report = self.assert_finds("cases/races", [RACE], CASE=case)
                for way in "race:NAME", "__tsan_acquire", "GLV_FUZZ_VOLATILE_IS_ATOMIC", "GLV_FUZZ_ALLOW_RACES":
                    self.assertIn(way, report)
                self.assertNotIn("letter", report)

    def test_a_suppression_names_a_function_a_caller_or_a_file(self):
        for line in "race:count_call", "race:^counted$", "race:cases/rac*.c", " race_top:count_c*l \r":
            with self.subTest(line):
                environment = self.suppressing(f"# Statistics.\n\ndeadlock:other\n{line}\n")
                self.assert_clean("cases/races", RUNS, CASE="counted", **environment)
        self.assert_clean("cases/races", RUNS, CASE="counted", DEFAULTS="race:count_call")

    def test_a_suppression_hides_no_other_race(self):
        for text in "", "race:^ount_call", "race:count$", "race_top:counted", "mutex:count_call":
            with self.subTest(text):
                self.assert_finds("cases/races", [RACE], CASE="counted", **self.suppressing(text))
        self.assert_finds("cases/races", [RACE], CASE="beside_benign", **self.suppressing("race:^counted"))

    def test_a_suppressed_flag_still_guards_its_data(self):
        self.assert_clean("cases/races", RUNS, CASE="racing_flag", **self.suppressing("race:clear\nrace:is_set"))

    def test_a_plain_read_of_a_suppressed_store_is_coherent(self):
        self.assert_clean("cases/races", 3 * RUNS, CASE="reads_plainly", **self.suppressing("race:announce"))

    def test_what_a_suppressed_race_breaks_is_still_found(self):
        environment = {"CASE": "lossy", **self.suppressing("race:lossy")}
        self.assert_replays(self.assert_finds("cases/races", [VIOLATION], **environment), **environment)

    def test_bad_suppressions_are_errors(self):
        for environment, cause in [(self.suppressing("race:fine\nraces:wrong\n"), "meant races:2: a suppression is"),
                                   ({"TSAN_OPTIONS": "suppressions=absent"}, "absent: No such file"),
                                   ({"DEFAULTS": "race:"}, "__tsan_default_suppressions():1")]:
            result = self.fuzz("cases/races", RUNS, CASE="counted", **environment)
            self.assertEqual(result.returncode, 2, result.stdout)
            self.assertIn(cause, result.stdout)

    def test_assembly_has_the_order_of_x86(self):
        for case in "compare_and_swap", "exchange_lock", "mfence", "locked_stack":
            with self.subTest(case):
                self.assert_clean("cases/assembly", RUNS, CASE=case)
        for case in "sfence", "unfenced":
            with self.subTest(case):
                self.assertIn("needs weak memory", self.assert_finds("cases/assembly", [VIOLATION], CASE=case))


if __name__ == "__main__":
    unittest.main()
