/* One input, decoded: a scenario and its schedule.
 *
 * The calls stand in one list, and the scheduler always picks the first that can run; without pauses they run one
 * after another. A pause stops its call before its n-th step, and moves it down the list. So a pause keeps its meaning
 * when other calls come or go, which is what mutation and shrinking need. */
#ifndef GLV_FUZZ_MACHINE_PLAN_H
#define GLV_FUZZ_MACHINE_PLAN_H

#include "machine/now.h"

enum { MAX_CALLS = 250, PLAN_ROOM = MAX_CALLS + MAX_THREADS, MAX_PAUSES = 8 };

struct pause {
    uint16_t step; /* how many steps the call has taken by then */
    uint8_t delay; /* it moves behind so many calls of other threads, and one more */
};

/* Where a call departs from sequential consistency. Only its chances to do so are counted, so that these too keep
 * their meaning when other things change, and so that a spin runs out of stale values. */
enum { WEAKNESS_BITS = 24, AGE_BITS = 2, OLDEST = (1 << AGE_BITS) - 1 };

struct weakness {
    uint32_t ages; /* AGE_BITS for each load that could be stale: how many stores it misses; OLDEST for all it can */
    uint32_t failures; /* a bit for each weak compare-and-swap that could succeed: it fails all the same */
};

struct planned_call {
    uint8_t thread;
    uint8_t method;
    uint8_t numbers[2]; /* what its argument is made from */
    uint8_t pause_count;
    struct pause pauses[MAX_PAUSES];
    struct weakness weakness;
};

struct plan {
    uint8_t choices; /* CHOICE_... */
    uint8_t seed;    /* of the subject's rand() */
    unsigned count;
    struct planned_call calls[PLAN_ROOM];
};

#endif
