"""A project outside the checkout builds fuzzers from the installed package."""
import os
import pathlib
import shutil
import sys
import unittest

from fuzzers import RACE, USE_AFTER_FREE, VIOLATION, FuzzerTest, kind_of

HIDDEN_ATOMIC = 'void hidden(long *word) { __asm__ volatile("lock; incq (%0)" : : "r"(word) : "memory"); }\n'
SHARED_LIBRARY = "add_library(shared SHARED harness.c)\ntarget_link_libraries(shared PRIVATE glv::fuzz)\n"
LATE_SOURCE = 'file(WRITE late.c "int late;\\n")\ntarget_sources(fuzz-my-corrected-stack PRIVATE late.c)\n'


class Outside(FuzzerTest):
    def must_run(self, *command):
        result = self.run_program(*command)
        self.assertEqual(result.returncode, 0, result.stdout)

    def configure(self, compiler):
        return self.run_program("cmake", "-S", "project", "-B", compiler, "-G", "Unix Makefiles",
                                f"-DCMAKE_C_COMPILER={compiler}",
                                f"-DCMAKE_PREFIX_PATH={self.folder}/the prefix", "-DCMAKE_BUILD_TYPE=Release",
                                "-DCMAKE_POSITION_INDEPENDENT_CODE=ON",
                                "-DCMAKE_C_FLAGS=-std=c11 -Wall -Wextra -Wpedantic -Werror")

    def assert_finds_a_wrong_result(self, program):
        """ABA also loses nodes, shares them and links them in a ring, and the seed decides which symptom shows first.
        Every seed must find one that replays, and some seed a wrong result."""
        for seed in range(1, 31):
            report = self.assert_finds(program, [VIOLATION, USE_AFTER_FREE, RACE, "leak"], f"-seed={seed}")
            self.assert_replays(report)
            if kind_of(report) == VIOLATION:
                return
        self.fail("no seed found a consistency violation")

    def test_aba_is_found_and_its_correction_passes(self):
        shutil.copytree(pathlib.Path(__file__).parent / "outside", self.folder / "project")
        with open(self.folder / "project/CMakeLists.txt", "a") as lists:
            lists.write(SHARED_LIBRARY + LATE_SOURCE)
        self.must_run("cmake", "--install", os.environ["GLV_BUILD"], "--prefix", "the prefix")

        if shutil.which("gcc"):
            refusal = self.configure("gcc")
            self.assertNotEqual(refusal.returncode, 0)
            self.assertIn("needs clang", refusal.stdout)

        configured = self.configure("clang")
        if "needs clang's libFuzzer" in configured.stdout:
            self.skipTest("libFuzzer is not installed")
        self.assertEqual(configured.returncode, 0, configured.stdout)
        self.must_run("cmake", "--build", "clang", "--parallel", "2")
        self.assert_finds_a_wrong_result(self.folder / "clang/fuzz-my-stack")
        self.assert_clean(self.folder / "clang/fuzz-my-corrected-stack", 20000)

        # A new glv must compile every source again, even one that was added later.
        rules = (self.folder / "clang/CMakeFiles/fuzz-my-corrected-stack.dir/build.make").read_text()
        self.assertRegex(rules, r"late.c.o: .*/glv-instrument\n")

        if os.uname().machine == "x86_64":
            with open(self.folder / "project/my_stack.c", "a") as source:
                source.write(HIDDEN_ATOMIC)
            refusal = self.run_program("cmake", "--build", "clang", "--target", "fuzz-my-stack")
            self.assertNotEqual(refusal.returncode, 0)
            self.assertRegex(" ".join(refusal.stdout.split()),
                             r"my_stack.c has inline assembly .*`lock; incq \(\$0\)` in hidden\(\).*library's header")


if __name__ == "__main__":
    if not shutil.which("clang"):
        sys.exit(77)
    unittest.main()
