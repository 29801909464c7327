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
enum weakness {
    WEAK_LOAD,  /* a load that could be stale: how many stores it misses, or ALL_MISSABLE */
    WEAK_CAS,   /* a weak compare-and-swap that could succeed: whether it fails all the same */
    WEAK_STORE, /* a store or read-modify-write that could go before some stores: likewise, how many */
    WEAKNESSES
};

/* For each kind, a call has WEAKNESS_BITS, which its chances use up from the lowest. */
enum { WEAKNESS_BITS = 24, ALL_MISSABLE = 3 };

static inline unsigned bits_per_chance(enum weakness kind)
{
    return kind == WEAK_CAS ? 1 : 2;
}

static inline uint32_t chance_mask(enum weakness kind)
{
    return (1U << bits_per_chance(kind)) - 1;
}

struct planned_call {
    uint8_t thread;
    uint8_t method;
    uint8_t numbers[2]; /* what its argument is made from */
    uint8_t pause_count;
    struct pause pauses[MAX_PAUSES];
    uint32_t weaknesses[WEAKNESSES];
};

struct plan {
    uint8_t choices; /* CHOICE_... */
    uint8_t seed;    /* of the subject's rand() */
    unsigned count;
    struct planned_call calls[PLAN_ROOM];
};

#endif
