"""The examples' own tests pass, and with their bugs switched on, fail with glv's explanation."""
import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

SOURCE = Path(os.environ["GLV_SOURCE"])


class Examples(unittest.TestCase):
    def hold(self, folder, *command):
        environment = {**os.environ, "PATH": f"{os.environ['GLV_BIN']}:{os.environ['PATH']}",
                       "GOCACHE": str(Path(os.environ["GLV_BUILD"], "go-cache")), "GOPROXY": "off", "CGO_ENABLED": "0"}
        for bug, status in ("", 0), ("1", 1):
            run = subprocess.run(command, cwd=SOURCE / "examples" / folder, env={**environment, "BUG": bug}, text=True,
                                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
            self.assertEqual(run.returncode, status, run.stdout)
        for words in "violation at level gl", "the state is", "The violation is proved":
            self.assertIn(words, run.stdout)

    def test_python(self):
        self.hold("python", sys.executable, "-B", "cell_test.py")

    @unittest.skipUnless(shutil.which("go"), "Go is not installed")
    def test_go(self):
        self.hold("go", "go", "test", "-count=1", "-vet=off")

    def test_the_manual_opens_with_the_python_model(self):
        model = (SOURCE / "examples/python/cell.py").read_text()
        self.assertEqual((SOURCE / "docs/models.md").read_text().split("```")[1], "python\n" + model)
        self.assertLess(model.count("\n"), 20)


unittest.main()
