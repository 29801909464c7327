"""The manual's recipe for many machines, word for word, with GNU parallel on local slots."""
import json
import os
import re
import shutil
import subprocess
import sys
import unittest

from command import PATIENCE, SKIPPED, SOURCE, CommandTest, register


class Parallel(CommandTest):
    def test_the_verdicts_of_the_unsplit_run(self):
        (self.folder / "runs").mkdir()
        for name, wrong in [("all fine", None), ("one wrong", 17)]:
            self.trace(f"runs/{name}.jsonl",
                       [event for i in range(24) for event in register(1 + (i == wrong), f"key{i}", 2 * i)])
        self.trace("runs/lone.jsonl", register(2))
        self.trace("runs/torn.jsonl", [{"format": "glv-trace", "version": 1, "sealed": True}, *register(1)])
        (self.folder / "hosts").write_text("2/:\n")  # two slots on this machine, without ssh

        section = (SOURCE / "docs/glv-check.md").read_text().split("## Many machines")[1]
        recipe = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1]
        environment = {**os.environ, "PATH": os.environ["GLV_BIN"] + os.pathsep + os.environ["PATH"],
                       "HOME": str(self.folder)}
        run = subprocess.run(["bash", "-c", recipe], cwd=self.folder, env=environment, capture_output=True, text=True,
                             timeout=PATIENCE, stdin=subprocess.DEVNULL)
        combined = {line["file"]: line for line in map(json.loads, run.stdout.splitlines())}

        unsplit = self.json("error", *(f"runs/{path.name}" for path in (self.folder / "runs").iterdir()))
        self.assertEqual(len(combined), len(unsplit), run.stderr)
        for whole in unsplit:
            self.assertEqual(combined[whole["file"]]["verdict"], whole["verdict"])
            self.assertCountEqual(combined[whole["file"]]["objects"], whole["objects"])
            self.assertEqual(combined[whole["file"]].get("counterexample"), whole.get("counterexample"))

        shards = (self.folder / "shards.jsonl").read_text().splitlines(keepends=True)
        (self.folder / "shards.jsonl").write_text("".join([line for line in shards if "all fine" in line][1:]))
        run = subprocess.run(["bash", "-c", recipe[recipe.index("jq "):]], cwd=self.folder, capture_output=True)
        self.assertEqual(json.loads(run.stdout)["verdict"], "unknown", "a lost shard must not pass for consistent")


if not shutil.which("parallel") or not shutil.which("jq"):
    sys.exit(SKIPPED)
unittest.main()
