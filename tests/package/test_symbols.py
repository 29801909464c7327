"""The libraries export what their lists promise, and nothing else."""
import unittest

from outside import BUILD, SOURCE, run

LISTS = {"glv": "lib", "glv-probed": "lib", "glv-record": "recorder/log", "glv-check": "checker"}


def symbols(*arguments):
    return {line.split()[0].split("@")[0] for line in run("nm", "--portability", *arguments).splitlines()
            if line and not line.endswith(":")}


class Symbols(unittest.TestCase):
    def test_shared_libraries_match_their_lists(self):
        for name, folder in LISTS.items():
            with self.subTest(f"lib{name}.so against {folder}/exports.txt"):
                listed = set((SOURCE / folder / "exports.txt").read_text().split())
                self.assertEqual(symbols("-D", "--defined-only", BUILD / f"shared/lib{name}.so"), listed)

    def test_static_libraries_claim_only_our_prefix(self):
        for name, folder in LISTS.items():
            with self.subTest(name):
                defined = symbols("--extern-only", "--defined-only", BUILD / folder / f"lib{name}.a")
                self.assertTrue(defined)
                self.assertEqual({symbol for symbol in defined if not symbol.startswith("glv_")}, set())

    def test_the_fuzzer_claims_only_what_its_callers_name(self):
        for archive in BUILD.glob("recorder/fuzz/libglv-fuzz.a"):
            for symbol in symbols("--extern-only", "--defined-only", archive):
                self.assertRegex(symbol, r"^(glv_|__tsan_|LLVMFuzzer|DW\.ref\.)")  # the last is no C name

    def test_libraries_neither_print_nor_end_the_process(self):
        for name in LISTS:
            with self.subTest(name):
                used = symbols("-D", "--undefined-only", BUILD / f"shared/lib{name}.so")
                self.assertEqual(used & {"stdout", "stderr", "printf", "puts", "perror", "exit", "_exit", "abort"},
                                 set())


unittest.main()
