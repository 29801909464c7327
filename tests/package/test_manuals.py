"""The manual pages and the bash completion agree with --help."""
import os
import re
import shutil
import unittest

from outside import BUILD, SOURCE, run

PROGRAMS = ["glv-check", "glv-record"]


def helped(program):
    """Each option as (letter, name, argument)."""
    return re.findall(r"^ +(?:(-\w), )?(--[a-z-]+)(?: ([A-Z/]+) )?", run(BUILD / "bin" / program, "--help"), re.M)


def complete(*words):
    """What bash offers for the last word; None if it is left to complete file names."""
    script = """source "$0"; compopt() { echo FILES; }; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                function=$(complete -p "$1" | cut -d' ' -f3); "$function" "$1" "${@: -1}" "${@: -2:1}"
                echo "${COMPREPLY[@]}" """
    offered = run("bash", "-c", script, SOURCE / "cmake/completion.bash", *words,
                  env={"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}).split()
    return None if offered == ["FILES"] else offered


class Manuals(unittest.TestCase):
    def test_pages_describe_exactly_the_options_of_help(self):
        for program in PROGRAMS:
            with self.subTest(f"docs/man/{program}.1"):
                page = (SOURCE / f"docs/man/{program}.1").read_text().replace("\\-", "-")
                described = re.findall(r'^\.TP\n\.BR? (?:(-\w) ", " )?(--[a-z-]+)(?: " \\fI(.*)\\fR")?$', page, re.M)
                self.assertGreater(len(described), 5)
                self.assertCountEqual(described, helped(program))

    @unittest.skipUnless(shutil.which("groff"), "groff is not installed")
    def test_pages_format_without_warnings(self):
        self.assertEqual(run("groff", "-man", "-ww", "-z", *SOURCE.glob("docs/man/*.1")), "")

    def test_completion_offers_every_option(self):
        for program in PROGRAMS:
            self.assertEqual(complete(program, "-"), [name for _, name, _ in helped(program)])
        self.assertEqual(complete("glv-check", "-q", "--max"), ["--max-memory"])

    def test_completion_offers_values_that_are_accepted(self):
        for option, some in (("--level", {"gl", "linearizable"}), ("--color", {"never"}),
                             ("--model", {"queue", "cas-register"})):
            offered = complete("glv-check", option, "")
            self.assertLessEqual(some, set(offered))
            for value in offered:
                said = run(BUILD / "bin/glv-check", option, value, "absent.jsonl", status=2)
                self.assertIn("absent.jsonl", said, value)
        self.assertEqual(complete("glv-check", "--level", "=", "lin"), ["linearizable"])
        listed = run(BUILD / "bin/glv-record", "--list").splitlines()
        self.assertEqual(complete("glv-record", ""), [line.split()[0] for line in listed])

    def test_completion_offers_files_only_where_one_goes(self):
        for words in (["glv-check", ""], ["glv-check", "--json", ""], ["glv-check", "--html", ""],
                      ["glv-check", "-m", "./"], ["glv-record", "-o", ""]):
            self.assertIsNone(complete(*words), words)
        for words in (["glv-check", "--timeout", ""], ["glv-check", "-j", ""], ["glv-record", "--threads", ""]):
            self.assertEqual(complete(*words), [], words)


unittest.main()
