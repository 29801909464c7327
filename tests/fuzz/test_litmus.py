"""Weak memory, in both directions: no run has an outcome that the model forbids, and each that it allows is reached,
unless it is of the kind that the manual lists as missed."""
import itertools
import random
import re
import unittest

from fuzzers import FuzzerTest
from litmus.memory_model import encode, outcomes

# {w}, {r} and {x} are the orders of writes, reads and exchanges; {f} is a fence, or nothing. The outcome is the one
# that sequential consistency forbids.
SHAPES = {
    "store buffering": ("Wx=1.{w} {f} Ry.{r} / Wy=1.{w} {f} Rx.{r}", "00110"),
    "message passing": ("Wx=1.{w} {f} Wy=1.{w} / Ry.{r} {f} Rx.{r}", "10110"),
    "IRIW": ("Wx=1.{w} / Wy=1.{w} / Rx.{r} {f} Ry.{r} / Ry.{r} {f} Rx.{r}", "1010110"),
    "write-to-read causality": ("Wx=1.{w} / Rx.{r} {f} Wy=1.{w} / Ry.{r} {f} Rx.{r}", "110110"),
    "read-to-write causality": ("Wx=1.{w} / Rx.{r} {f} Ry.{r} / Wy=1.{w} {f} Rx.{r}", "100110"),
    "coherence of reads": ("Wx=1.{w} {f} Wx=2.{w} / Rx.{r} {f} Rx.{r}", "21200"),
    "coherence of writes": ("Wx=1.{w} {f} Rx.{r} / Wx=2.{w} {f} Rx.{r}", "21200"),
    "load buffering": ("Rx.{r} {f} Wy=1.{w} / Ry.{r} {f} Wx=1.{w}", "11110"),
    "2+2W": ("Wx=1.{w} {f} Wy=2.{w} / Wy=1.{w} {f} Wx=2.{w}", "110"),
    "R": ("Wx=1.{w} {f} Wy=1.{w} / Wy=2.{w} {f} Rx.{r}", "0120"),
    "S": ("Wx=2.{w} {f} Wy=1.{w} / Ry.{r} {f} Wx=1.{w}", "1210"),
    "S with an exchange": ("Wx=2.{w} {f} Wy=1.{w} / Ry.{r} {f} Xx=1.{x}", "10210"),
    "2+2W with swaps": ("Wx=1.{w} {f} Cy=2.{x} / Wy=1.{w} {f} Cx=2.{x}", "00110"),
    "release sequence": ("Wx=1 {f} Wy=1.{w} / Xy=2 / Ry.{r} {f} Rx", "120120"),
    "broken release sequence": ("Wx=1 {f} Wy=1.{w} / Ry Wy=2 / Ry.{r} {f} Rx", "120120"),
    "own release sequence": ("Wx=1 {f} Wy=1.{w} Wy=2 / Ry.{r} {f} Rx", "20120"),
    "exchanges": ("Xx=1.{x} {f} Ry.{r} / Xy=1.{x} {f} Rx.{r}", "0000110"),
    "failed compare-and-swap": ("Wx=1 {f} Wy=1.{w} / Cy=2.{x} {f} Rx.{r}", "10110"),
}
STRENGTHS = [dict(w=w, r=r, x=x, f="") for w, x in [("rlx", "rlx"), ("rel", "acq_rel"), ("sc", "sc")]
             for r in ("rlx", "acq", "sc")]
STRENGTHS += [dict(w="rlx", r="rlx", x="rlx", f=f"F.{order}") for order in ("acq", "rel", "acq_rel", "sc")]

# What the manual lists as missed. Where seq_cst and relaxed accesses mix, these need seq_cst operations to count in
# another order than they ran in.
MISSED = {"S with an exchange", "S", "write-to-read causality"}


def random_test(generator):
    orders = {"W": ["rlx", "rel", "sc"], "R": ["rlx", "acq", "sc"], "F": ["acq", "rel", "acq_rel", "sc", "sc"]}
    values = {location: itertools.count(1) for location in "xy"}

    def instruction(action, location):
        order = generator.choice(orders.get(action, ["rlx", "acq", "rel", "acq_rel", "sc"]))
        value = f"={next(values[location])}" if action in "WXC" else ""
        return f"{action}{location * (action != 'F')}{value}.{order}"

    def thread():
        first, second = (instruction(generator.choice("WWWRRRRXC"), place) for place in generator.sample("xy", 2))
        return f"{first} {instruction('F', '') * generator.randrange(2)} {second}"

    return " / ".join(thread() for _ in range(generator.choice([2, 3, 3])))


class Litmus(FuzzerTest):
    def reached(self, test):
        threads = test.count("/") + 1
        result = self.fuzz("litmus/litmus", {2: 1000, 3: 3000, 4: 3000}[threads], f"--shape={threads}x1",
                           "-close_fd_mask=0", LITMUS=encode(test))
        self.assertEqual(result.returncode, 0, result.stdout)
        return set(re.findall(r"outcome (\d+)", result.stdout))

    def test_the_axioms_give_the_textbooks_answers(self):
        def weakest_that_forbids(name):
            test, weak = SHAPES[name]
            forbids = [weak not in outcomes(test.format(**STRENGTHS[i]))[0] for i in (0, 4, 8, 11, 12)]
            return [label for label, holds in zip(["rlx", "rel/acq", "sc", "F.acq_rel", "F.sc"], forbids) if holds]

        for name in "store buffering", "IRIW", "2+2W", "R", "read-to-write causality":
            self.assertEqual(weakest_that_forbids(name), ["sc", "F.sc"], name)
        for name in "message passing", "write-to-read causality", "S", "release sequence":
            self.assertEqual(weakest_that_forbids(name), ["rel/acq", "sc", "F.acq_rel", "F.sc"], name)
        for name in "coherence of reads", "coherence of writes", "load buffering":
            self.assertEqual(len(weakest_that_forbids(name)), 5, name)

    def test_each_shape_with_each_order(self):
        missed = set()
        for (name, (shape, weak)), strength in itertools.product(SHAPES.items(), STRENGTHS):
            test = shape.format(**strength)
            allowed, in_one_order = outcomes(test)
            with self.subTest(test):
                self.assertEqual(self.reached(test), in_one_order)
            missed.update((name, outcome) for outcome in allowed - in_one_order)
        self.assertEqual(missed, {(name, SHAPES[name][1]) for name in MISSED})

    def test_random_tests(self):
        generator = random.Random(1)
        reached_count = reachable_count = 0
        for _ in range(100):
            test = random_test(generator)
            reached, reachable = self.reached(test), outcomes(test)[1]
            self.assertLessEqual(reached, reachable, test)
            reached_count += len(reached)
            reachable_count += len(reachable)
        self.assertGreater(reached_count, 0.97 * reachable_count)


if __name__ == "__main__":
    unittest.main()
