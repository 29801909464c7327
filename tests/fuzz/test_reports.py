"""What a finding prints and saves, and the command line."""
import json
import random
import re
import unittest

from fuzzers import BUILT, FuzzerTest, command, finding_of, kind_of

VIOLATION = ["consistency violation"]


class Reports(FuzzerTest):
    def lost_update(self, *options, **expectations):
        return self.assert_finds("cases/counters", VIOLATION, *options, CASE="split", **expectations)

    def test_a_lost_update_shrinks_to_two_calls_and_one_switch(self):
        for seed in range(1, 4):
            report = finding_of(self.lost_update(f"-seed={seed}", "--shape=4x4"))
            self.assertEqual(report.count(" calls #"), 2, report)
            self.assertEqual(report.count("* switch"), 1, report)

    def test_a_woken_thread_can_be_overtaken(self):
        dequeue_paused_on_waking, enqueue, dequeue = [0, 1, 1, 1, 0x80, 2, 0, 3], [1, 0, 7, 1], [2, 1, 1, 1]
        (self.folder / "input").write_bytes(bytes([0, 0, *dequeue_paused_on_waking, *enqueue, *dequeue]))
        result = self.run_program(BUILT / "cases/channels", "input", CASE="if-for-while")
        self.assertIn("preempted before wake-up", result.stdout)
        self.assertIn("thread 2:  #2 dequeue() -> 7\n", result.stdout)
        self.assertEqual(kind_of(result.stdout), "consistency violation")

    def test_a_long_call_before_a_rightful_spin_does_not_lengthen_later_runs(self):
        patient, slow_enqueue, dequeue = [24, 0], [0, 0, 100, 1], [1, 1, 1, 1]
        (self.folder / "slow").write_bytes(bytes(patient + slow_enqueue + 2 * dequeue))
        (self.folder / "spin").write_bytes(bytes(patient + dequeue))
        result = self.run_program(BUILT / "cases/spinning-channels", "slow", "spin", CASE="slow-spinning")
        self.assertEqual(result.returncode, 0, result.stdout)
        self.assertIn(int(re.search(r"(\d+) steps", result.stdout)[1]), range(10000, 200000))

    def test_the_checkers_doubt_about_clocks_is_answered(self):
        report = self.assert_finds("cases/locks", VIOLATION, CASE="check-then-set")
        self.assertRegex(report, r"suspect the\s+clocks.\n  Here the threads share one exact clock")

    def test_a_seed_gives_the_same_finding_each_time(self):
        reports = [self.assert_finds("mutants/lock-free-tail-unprotected", ["use after free"]) for _ in range(2)]
        self.assertEqual(*map(finding_of, reports))

    def test_the_shortcuts_leave_the_search_as_it_is(self):
        """Naming -shrink has libFuzzer shown all coverage, and each history judged at once."""
        for subject in "queue-probed-many", "bag":
            outputs = [self.fuzz(f"subjects/{subject}", 3000, *flags).stdout for flags in ([], ["-shrink=0"])]
            self.assertEqual(*(re.search(r"no finding in .*\)", output)[0] for output in outputs))

    def test_a_violation_that_waits_in_a_batch_is_reported_even_at_the_end(self):
        waited = 0
        for seed in range(1, 5):
            at_once = self.assert_finds("cases/manners", VIOLATION, f"-seed={seed}", "-shrink=0", CASE="rarely_wrong")
            run = int(re.search(r"found in run (\d+),", at_once)[1])
            for runs in run + 2, run + 1000:
                result = self.fuzz("cases/manners", runs, f"-seed={seed}", "-verbosity=1", CASE="rarely_wrong")
                self.assertEqual(result.returncode, 1, result.stdout)
                self.assertIn(f"found in run {run},", result.stdout)
                self.assertEqual(finding_of(result.stdout), finding_of(at_once))
                waited += f"Done {runs} runs" in result.stdout
        self.assertGreater(waited, 0)

    def test_the_error_for_a_subject_without_steps_hides_no_earlier_violation(self):
        for seed in range(1, 9):
            at_once, batched = (self.fuzz("cases/manners", 3000, f"-seed={seed}", *flags, CASE="silently_wrong")
                                for flags in (["-shrink=0"], []))
            self.assertEqual(batched.returncode, at_once.returncode, batched.stdout)

    def test_files_go_where_libfuzzer_puts_them(self):
        (self.folder / "it's $HOME").mkdir()
        self.assert_replays(self.lost_update("-artifact_prefix=it's $HOME/"), CASE="split")
        self.assertEqual(sorted(path.name[:6] for path in (self.folder / "it's $HOME").iterdir()), ["crash-", "trace-"])
        self.lost_update("-exact_artifact_path=found", "-error_exitcode=9", status=9)
        self.assertTrue((self.folder / "found").exists() and (self.folder / "found.jsonl").exists())

    def test_an_input_that_cannot_be_saved_is_not_lost(self):
        (self.folder / "taken").mkdir()
        report = self.lost_update("-exact_artifact_path=taken")
        self.assertIn("cannot write taken", report)
        replay = self.run_program("sh", "-c", command(report, "Replay"), CASE="split")
        self.assertEqual(finding_of(replay.stdout), finding_of(report).split("glv: cannot")[0])

    def test_a_saved_input_passes_once_the_fault_is_gone(self):
        self.lost_update("-exact_artifact_path=found")
        result = self.run_program(BUILT / "cases/counters", "found", CASE="large")
        self.assertEqual(result.returncode, 0, result.stdout)
        self.assertIn("no finding in 1 checked runs", result.stdout)

    def test_the_input_format_is_fixed(self):
        (self.folder / "input").write_bytes(bytes([0, 0, 0, 0, 5, 1, 0x80, 1, 0, 0, 1, 0, 7, 1]))
        result = self.run_program(BUILT / "cases/counters", "input", CASE="split")
        self.assertIn("thread 0:  #0 inc(5) -> 5\n  thread 1:  #1 inc(7) -> 7\n", result.stdout)

    def test_any_bytes_are_an_input(self):
        generator = random.Random(1)
        for index in range(300):
            (self.folder / str(index)).write_bytes(generator.randbytes(index * index // 50))
        for program in "subjects/queue-merge-first", "cases/locks":
            result = self.run_program(BUILT / program, *map(str, range(300)), CASE="thread-local-line")
            self.assertEqual(result.returncode, 0, result.stdout)

    def test_a_subjects_text_stays_text(self):
        report = self.assert_finds("cases/models", VIOLATION, CASE="garbled")
        self.assertNotIn("\033", report)
        events = map(json.loads, next(self.folder.glob("trace-*")).read_text().splitlines())
        self.assertIn('"\\\033[31m\n', [event.get("oval") for event in events])

    def test_a_violation_says_that_it_is_proved(self):
        self.assertIn("The violation is proved", self.lost_update())

    def test_minimize_crash_shrinks_a_saved_input(self):
        calls = [byte for call in range(8) for byte in (call % 4, 0, call + 1, 1)]
        (self.folder / "long").write_bytes(bytes([0, 0, *calls[:8], 0x80, 1, 0, 3, *calls[8:]]))
        command = BUILT / "cases/counters", "-minimize_crash=1", "-runs=1000", "-exact_artifact_path=short", "long"
        self.assertEqual(self.run_program(*command, CASE="split").returncode, 0)
        replay = self.run_program(BUILT / "cases/counters", "short", CASE="split").stdout
        self.assertEqual((kind_of(replay), replay.count(" calls #")), ("consistency violation", 2))
        harmless = self.run_program(*command, CASE="large")
        self.assertEqual(harmless.returncode, 2)
        self.assertIn("has no finding", harmless.stdout)

    def test_a_subjects_output_is_shown_once_and_only_on_replay(self):
        self.assertNotIn("chatter", self.fuzz("cases/manners", 1000, CASE="prints").stdout)
        report = self.assert_finds("cases/manners", VIOLATION, "-exact_artifact_path=found", CASE="prints_and_loses")
        self.assertNotIn("chatter", report)
        replay = self.run_program(BUILT / "cases/manners", "found", CASE="prints_and_loses").stdout
        self.assertEqual([replay.count(f"chatter on {stream}") for stream in ("stdout", "stderr")], [2, 2])

    def test_no_call_really_sleeps(self):
        self.assert_clean("cases/manners", 1000, CASE="sleeps_for_hours")
        for case, cause in ("polls_a_file", "calls poll on a file"), ("reads_an_empty_pipe", "really sleeps, in read"):
            result = self.fuzz("cases/manners", 1000, CASE=case)
            self.assertEqual(result.returncode, 2, result.stdout)
            self.assertIn(cause, result.stdout)

    def test_little_evidence_gets_a_warning(self):
        self.assertNotIn("warning", self.fuzz("cases/manners", 1000, CASE="prints").stdout)
        self.assertRegex(self.fuzz("cases/manners", 17, CASE="prints").stdout, r"warning: only 1\d runs")
        self.assertRegex(self.fuzz("cases/manners", 1000, CASE="always_skips").stdout, r"warning: inc .* never called")

    def test_shape_fixes_the_scenario(self):
        self.assertAlmostEqual(self.assert_clean("subjects/queue-llf", 1000, "--shape=3x3"), 9000, delta=30)
        for option in "--shape=5x1", "--shape=3", "--shape=2x99", "--threads=3":
            result = self.fuzz("subjects/queue-llf", 10, option)
            self.assertEqual(result.returncode, 2, result.stdout)
            self.assertIn("--shape", result.stdout)


if __name__ == "__main__":
    unittest.main()
