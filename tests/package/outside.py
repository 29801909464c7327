"""What the packaging tests share: a folder outside the checkout, and the user's project built in it."""
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["GLV_SOURCE"])
BUILD = Path(os.environ["GLV_BUILD"])
USER = Path(__file__).parent / "user"
VERSION = re.search(r"project\(glv VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[1]
LIBRARIES = ["glv", "glv-probed", "glv-record", "glv-check"]
GENERATOR = ["-G", "Ninja"] if shutil.which("ninja") else []
WITHOUT_JANSSON = {"PKG_CONFIG_LIBDIR": os.devnull, "PKG_CONFIG_PATH": ""}


def run(*command, status=0, cwd=None, env=None):
    """The command's output, its errors included. Any other exit status fails the test."""
    result = subprocess.run([str(word) for word in command], cwd=cwd, env={**os.environ, **(env or {})}, text=True,
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert result.returncode == status, f"{command} gave status {result.returncode}:\n{result.stdout}"
    return result.stdout


def configure(source, build, *options, **how):
    return run("cmake", *GENERATOR, "-S", source, "-B", build, *options, **how)


def build(folder):
    run("cmake", "--build", folder, "--parallel", os.cpu_count())


class Outside(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="glv-")
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.user = shutil.copytree(USER, cls.folder / "user")

    def build_user(self, name, *options, env=None):
        folder = self.folder / name
        configure(self.user, folder, *options, env=env)
        build(folder)
        for form in ("", "_shared"):
            self.assert_counts(folder / f"count{form}")
        return folder

    def assert_counts(self, program, env=None):
        self.assertEqual(run(program, env=env), "0 42\n")

    def assert_judges(self, program, env=None):
        self.assertEqual(run(program, self.folder / "trace.jsonl", env=env), "consistent\nviolation\n")

    def assert_records_and_checks(self, user_build):
        """Through the libraries in both forms, and through the programs."""
        for form in ("", "_shared"):
            self.assert_judges(user_build / f"judge{form}")
        self.assertIn("0 tests failed out of 2\n", run("ctest", "--output-on-failure", cwd=user_build))
