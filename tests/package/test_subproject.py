"""FetchContent from a git URL, and add_subdirectory."""
import json
import os
import shutil
import unittest
from pathlib import Path

from outside import SOURCE, WITHOUT_JANSSON, Outside, run


def not_source(folder, names):
    return [name for name in names if name in (".git", "build") or Path(folder, name, "CMakeCache.txt").exists()]


def has_libfuzzer():
    return shutil.which("clang") and any(Path(run("clang", "-print-resource-dir").strip()).glob("lib/*/*rt.fuzzer*"))


class Subproject(Outside):
    @classmethod
    def setUpClass(cls):
        """A repository of the source as it is now, which may be uncommitted, or unpacked from an archive."""
        super().setUpClass()
        cls.copy = shutil.copytree(SOURCE, cls.folder / "glv source", ignore=not_source)
        for command in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "glv"]):
            run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *command, cwd=cls.copy,
                env={"GIT_CONFIG_GLOBAL": os.devnull})

    def assert_nothing_leaks(self, user):
        commands = json.loads((user / "compile_commands.json").read_text())
        self.assertEqual([entry["file"] for entry in commands if "/tests/" in entry["file"]], [])
        own = [entry["command"] for entry in commands if entry["file"].startswith(str(self.user))]
        self.assertTrue(own)
        for command in own:
            self.assertNotRegex(command, r" -(W|D|O|f|std)")
        self.assertIn("CMAKE_BUILD_TYPE:STRING=\n", (user / "CMakeCache.txt").read_text())
        self.assertEqual(list(user.glob("CPack*")), [])
        run("cmake", "--install", user, "--prefix", user / "installed")
        self.assertFalse((user / "installed").exists())

    def test_fetch_content(self):
        subject = shutil.copytree(SOURCE / "tests/fuzz/outside", self.folder / "subject")
        fuzzing = ["-DCMAKE_C_COMPILER=clang", f"-DSUBJECT={subject}"] if has_libfuzzer() else []
        user = self.build_user("fetched", f"-DFROM_URL={self.copy.as_uri()}", *fuzzing, env={"CFLAGS": ""})
        self.assert_records_and_checks(user)
        self.assert_nothing_leaks(user)
        if fuzzing:
            self.assertIn("Done 20 runs", run(user / "fuzz-my-stack", "-runs=20", "-seed=1", cwd=user))

    def test_add_subdirectory_without_jansson(self):
        user = self.build_user("added", f"-DFROM_FOLDER={self.copy}", env={"CFLAGS": "", **WITHOUT_JANSSON})
        self.assertFalse((user / "judge").exists())
        self.assert_nothing_leaks(user)


unittest.main()
