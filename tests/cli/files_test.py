"""Several files, several objects, several threads."""
import json
import unittest

from command import HOPELESS, MAZE, CommandTest, maze, register


class Files(CommandTest):
    def test_the_worst_status_wins(self):
        self.trace("hard", HOPELESS)
        self.trace("wrong", maze(1))
        self.trace("fine", maze(1)[:-1])
        for verdict, files in [("unknown", "hard fine"), ("violation", "hard wrong fine"),
                               ("error", "absent hard wrong")]:
            found = self.json(verdict, "--model", MAZE, "--max-memory", "1M", *files.split())
            self.assertEqual([line["file"] for line in found], files.split())

    def test_output_does_not_depend_on_jobs(self):
        self.trace("large", [event for i in range(8000) for event in register(1 + (i % 999 == 998), i, 2 * i)])
        files = ["good", "bad", "absent"] * 10 + ["large"] + ["bad", "good"] * 10
        for style in [], ["--json"]:
            self.assertEqual(self.check("error", "--jobs", "1", *style, *files),
                             self.check("error", "--jobs", "7", *style, *files))

    def test_a_file_gets_all_the_memory_if_its_share_is_too_little(self):
        self.trace("t", [event for i in range(2000) for event in register(1, i, 2 * i)])
        self.check("unknown", "--max-memory", "128K", "t")
        found = self.json("consistent", "--jobs", "64", "--max-memory", "8M", *["good"] * 31, "t", *["good"] * 32)
        self.assertEqual([line["events"] for line in found], [2] * 31 + [4000] + [2] * 32)

    def test_shards_share_out_the_objects(self):
        self.trace("t", [event for i in range(30) for event in register(1 + (i == 7), f"o{i}", 2 * i)])
        whole, = self.json("violation", "t")
        objects = []
        for shard in 1, 2, 3:
            process = self.start("--json", "--shard", f"{shard}/3", "t")
            part = json.loads(process.communicate()[0])
            guilty = any(entry["obj"] == "o7" for entry in part["objects"])
            self.assertEqual((process.returncode, part["shard"], part["events"]), (guilty, shard, 60))
            self.assertEqual(part.get("counterexample"), whole["counterexample"] if guilty else None)
            self.assertLess(len(part["objects"]), 30)
            objects += part["objects"]
        self.assertCountEqual(objects, whole["objects"])


unittest.main()
