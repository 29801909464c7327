"""Output files and standard output: written whole, or an error."""
import json
import os
import resource
import unittest

from command import CommandTest, register


class Outputs(CommandTest):
    def names(self):
        return sorted(path.name for path in self.folder.iterdir())

    def test_a_page_for_either_verdict(self):
        for verdict, trace in [("consistent", "good"), ("violation", "bad")]:
            self.check(verdict, "-q", "--html", "page", trace)
            self.assertIn("</html>", (self.folder / "page").read_text())

    def test_never_over_an_input(self):
        before = (self.folder / "good").read_text()
        os.link(self.folder / "good", self.folder / "hard")
        os.symlink("good", self.folder / "soft")
        (self.folder / "store").mkdir()
        os.link(self.folder / "good", self.folder / "store/history.edn")
        for output in "good", "./good", "hard", "soft":
            self.refused("over the input", "--witness", output, "good")
        for option in "--witness", "--proof", "--html":
            for output in "bad", "hard":
                self.refused("over the input", option, output, "--join", "bad", "good")
            self.refused("over the input", option, "good", "--join", "bad", "store")
        self.refused("over the input", "--html", "store/history.edn", "store")
        with open(self.folder / "good") as trace:
            self.refused("over the input", "--html", "good", "-", stdin=trace)
        self.assertEqual((self.folder / "good").read_text(), before)

    def test_impossible_outputs_are_refused_before_the_search(self):
        for arguments, words in [("--witness nowhere/w", "cannot write nowhere/w"), ("--html .", "directory"),
                                 ("--witness x --html ./x", "same file"), ("--json --witness -", "only one")]:
            out, err = self.check("error", *arguments.split(), "good")
            self.assertEqual(out, "")
            self.assertIn(words, err)

    def test_a_failed_write_leaves_the_old_file(self):
        self.trace("many", [event for i in range(100) for event in register(1, i, 2 * i)])
        (self.folder / "old").write_text("precious")
        names = self.names()
        for option in "--witness", "--html":
            self.refused("cannot write old", option, "old", "many",
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512)))
        self.assertIn("not written", self.check("violation", "--witness", "old", "bad")[1])
        self.assertEqual((self.folder / "old").read_text(), "precious")
        self.assertEqual(self.names(), names)

    def test_links_and_modes_are_kept(self):
        os.symlink("target", self.folder / "link")
        self.check("consistent", "--witness", "link", "good")
        (self.folder / "target").chmod(0o640)
        self.check("consistent", "--witness", "link", "good")
        self.assertTrue((self.folder / "link").is_symlink())
        self.assertEqual((self.folder / "target").stat().st_mode & 0o777, 0o640)

    def test_a_witness_on_standard_output_stands_alone(self):
        for path in "-", "/dev/stdout":
            out, err = self.check("consistent", "--witness", path, "good")
            self.assertEqual(json.loads(out)["objects"], {"default": {"ar": [0, 1]}})
            self.assertIn("consistent", err)

    def test_lost_output_is_an_error(self):
        reader, widowed = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, widowed)
        full = self.enterContext(open("/dev/full", "w"))
        for how in {"stdout": full}, {"stdout": widowed}, {"preexec_fn": lambda: os.close(1)}:
            for arguments in ["good"], ["--json", "bad"], ["--help"]:
                self.refused("cannot write to standard output", *arguments, **how)
            self.check("consistent", "-q", "good", **how)


unittest.main()
