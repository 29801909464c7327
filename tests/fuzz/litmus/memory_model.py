"""C++20's memory model without load buffering, by its axioms: every candidate execution of a litmus test is tried. It
shares nothing with the fuzzer, which runs the test step by step.

A test is written as in "Wx=1.rel Ry.acq / F.sc Xx=2 Cy=1": threads, each a list of writes, reads, fences, exchanges and
compare-and-swaps from 0. An instruction without an order is relaxed.
"""
import collections
import itertools
import re

ORDERS = {"rlx": 0, "acq": 2, "rel": 3, "acq_rel": 4, "sc": 5}
LOCATIONS = "xyz"

Event = collections.namedtuple("Event", "thread action location value order")


def parse(test):
    return [Event(thread, action, location, int(value or 0), order or "rlx")
            for thread, text in enumerate(test.split("/"))
            for action, location, value, order in re.findall(r"([WRFXC])([xyz]?)(?:=(\d))?(?:\.(\w+))?", text)]


def encode(test):
    """As litmus.c reads it."""
    threads = itertools.groupby(parse(test), lambda event: event.thread)
    return "/".join("".join(f"{e.action}{e.location or 'x'}{ORDERS[e.order]}{e.value}" for e in events)
                    for _, events in threads)


# A relation is a set of pairs of events' numbers.

def then(first, *rest):
    for second in rest:
        successors = collections.defaultdict(list)
        for a, b in second:
            successors[a].append(b)
        first = {(a, c) for a, b in first for c in successors[b]}
    return first


def closure(relation):
    while more := then(relation, relation) - relation:
        relation = relation | more
    return relation


def irreflexive(relation):
    return all(a != b for a, b in relation)


def candidates(events):
    """Yields each choice of which compare-and-swaps fail, of modification orders, and of what each read reads from, as
    (events, {location: writes in order}, {read: write}). None stands for the initial value."""
    swaps = [i for i, event in enumerate(events) if event.action == "C"]
    for fails in itertools.product([False, True], repeat=len(swaps)):
        failed = set(itertools.compress(swaps, fails))
        actual = [e._replace(action="R", order="rlx") if i in failed else e for i, e in enumerate(events)]
        writes = {location: [i for i, e in enumerate(actual) if e.location == location and e.action in "WXC"]
                  for location in LOCATIONS}
        reads = [i for i, e in enumerate(actual) if e.action == "R"]
        choices = [([] if i in failed else [None]) + writes[actual[i].location] for i in reads]
        for orders in itertools.product(*map(itertools.permutations, writes.values())):
            updates = {write: before for order in orders for before, write in zip((None, *order), order)
                       if actual[write].action != "W"}
            if all(updates[i] is None for i in swaps if i not in failed):
                for sources in itertools.product(*choices):
                    yield actual, dict(zip(LOCATIONS, orders)), {**updates, **dict(zip(reads, sources))}


def judge(events, orders, sources):
    """Returns whether the execution is allowed, and whether one order of its steps can be its program order,
    reads-from and order of seq_cst operations at once."""
    def only(actions, strengths=ORDERS):
        return {(i, i) for i, e in enumerate(events) if e.action in actions and e.order in strengths}

    same = only("WRFXC")
    sb = {(a, b) for a, b in itertools.combinations(range(len(events)), 2) if events[a].thread == events[b].thread}
    rf = {(write, read) for read, write in sources.items() if write is not None}
    mo = {pair for order in orders.values() for pair in itertools.combinations(order, 2)}
    rb = {(read, write) for read, source in sources.items() for write in orders[events[read].location]
          if write != read and (source is None or (source, write) in mo)}
    eco = closure(rf | mo | rb)
    if not irreflexive(then(sb, eco)) or not irreflexive(closure(sb | rf)):
        return False, False

    # A thread's later stores continue its release sequence, as in RC11. In C11 and the fuzzer, another thread's store
    # between them ends it; no test has one.
    sb_here = {(a, b) for a, b in sb if events[a].location == events[b].location}
    sequence = then(only("WXC"), same | sb_here, only("WXC"), same | closure(then(rf, only("XC"))))
    releases, acquires = ("rel", "acq_rel", "sc"), ("acq", "acq_rel", "sc")
    sw = then(only("WXC", releases) | then(only("F", releases), sb), sequence, rf,
              only("RXC", acquires) | then(sb, only("F", acquires)))
    hb = closure(sb | sw)
    if not irreflexive(then(hb, same | eco)):
        return False, False

    sc, sc_fences = only("WRFXC", ["sc"]), only("F", ["sc"])
    strongly_hb = closure(sb | then(sc, sw, sc) | then(sb, hb, sb))
    total = then(sc, strongly_hb, sc) | then(sc | then(sc_fences, hb), eco, sc | then(hb, sc_fences))
    return irreflexive(closure(total)), irreflexive(closure(sb | rf | total))


def outcomes(test):
    """Returns those that are allowed, and those of them that one order of steps can give, as litmus.c prints them."""
    allowed, in_one_order = set(), set()
    for events, orders, sources in candidates(parse(test)):
        writes = [sources[read] for read in sorted(sources)] + [(None, *order)[-1] for order in orders.values()]
        outcome = "".join("0" if write is None else str(events[write].value) for write in writes)
        if outcome not in in_one_order:
            for found, holds in zip((allowed, in_one_order), judge(events, orders, sources)):
                found.update([outcome] * holds)
    return allowed, in_one_order
