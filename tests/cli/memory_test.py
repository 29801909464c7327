"""Memory limits, as the system sees them. Sanitizers need too much of their own for this."""
import json
import os
import resource
import unittest

from command import HOPELESS, MAZE, STATUS, CommandTest, maze, register

MB = 1 << 20


def address_space(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (size, size))}


class Memory(CommandTest):
    def peak_until_unknown(self, *arguments):
        process = self.start("--json", "--model", MAZE, *arguments, **address_space(2000 * MB))
        reasons = {json.loads(line)["unknown"]["reason"] for line in process.stdout}
        _, status, usage = os.wait4(process.pid, 0)
        self.assertEqual((os.WEXITSTATUS(status), reasons), (STATUS["unknown"], {"memory"}))
        return usage.ru_maxrss * 1024

    def test_the_limit_holds_for_the_whole_process(self):
        self.trace("t", HOPELESS)
        self.assertLess(self.peak_until_unknown("--max-memory", "40M", "--jobs", "2", "t", "t"), 52 * MB)

    def test_what_a_model_allocates_counts(self):
        self.trace("t", maze(18, "hoard"))
        self.assertLess(self.peak_until_unknown("--max-memory", "40M", "t"), 200 * MB)

    def test_the_default_follows_the_limit_on_address_space(self):
        found, = self.json("unknown", "--model", MAZE, self.trace("t", HOPELESS), **address_space(40 * MB))
        self.assertEqual(found["unknown"]["reason"], "memory")

    def test_a_system_that_refuses_gives_unknown(self):
        self.trace("t", [event for i in range(12000) for event in register(1 + (i == 9), [i, "x"][i == 9], 2 * i)])
        statuses = set()
        for size in [*range(6, 24, 2), 200]:
            process = self.start("--json", "--max-memory", "1T", "t", **address_space(size * MB))
            found = json.loads(process.communicate()[0])
            self.assertEqual(process.returncode, STATUS[found["verdict"]])
            statuses.add(found["verdict"])
        self.assertEqual(statuses, {"unknown", "violation"})


unittest.main()
