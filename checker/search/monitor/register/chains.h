/* The reads-from relation of a register whose values are distinct.
 *
 * A chain is a write, the reads of its value, the cas that replaced that value, the reads of the new one, and so on.
 * A value that is lost never comes back, so in any execution each chain stands together, in that order. */
#ifndef GLV_SEARCH_MONITOR_REGISTER_CHAINS_H
#define GLV_SEARCH_MONITOR_REGISTER_CHAINS_H

#include "search/core/problem.h"
#include "search/monitor/register/calls.h"

/* A store is a write or a cas that may succeed. The initial value counts as a store numbered `count`. */
struct chains {
    struct arena *arena;
    const struct object *object;
    const struct values *values;
    const struct event *events;
    uint32_t count;
    struct conflict *conflict;
    /* For a store, a read of it; for a read, the next. A session's later reads come first. For a cas that failed, the
     * store of what it expected. */
    uint32_t *reads;
    uint32_t *swaps;              /* for a store, the cas that replaced its value */
    uint32_t writes[MOST_SHARES]; /* how many each share of the slices of events has */
    uint32_t linked;              /* how many cas calls are in `swaps` */
    bool uncertain;               /* some cas has an unchecked result */
    bool touching;                /* some call may start just as the one before it in its session returns */
    bool usable;                  /* all events are strong, and no value is stored twice */
    /* Calls that must come where the register does not hold what they expect, which it does at some time. */
    VECTOR(uint32_t) misses;
};

static inline atom stored_by(const struct chains *chains, uint32_t store)
{
    return store == chains->count ? chains->object->init : offered_by(chains->values, &chains->events[store]);
}

/* Fills the chains. True if that refutes the history: a value is found but never stored, or replaced twice. */
bool glv_link_chains(struct chains *chains, struct arena *arena, const struct object *object,
                     struct conflict *conflict);

/* Its core is the results of `events` and those that hold together the chains that start at `heads`. Returns true. */
bool glv_conflict_of_chains(const struct chains *chains, const uint32_t *events, size_t event_count,
                            const uint32_t *heads, size_t head_count);

#endif
