/* Who read or replaced each value of a register whose values are distinct.
 *
 * A chain is a write, the reads of its value, the cas that replaced that value, the reads of the new one, and so on.
 * A value that is lost never comes back, so in any execution each chain stands together, in that order. */
#ifndef GLV_SEARCH_REGISTER_CHAINS_H
#define GLV_SEARCH_REGISTER_CHAINS_H

#include "search/register/calls.h"
#include "search/technique.h"

/* The initial value counts as stored by an event numbered `count`. */
struct chains {
    struct attempt *attempt;
    const struct values *values;
    const struct event *events;
    uint32_t count;
    /* For a store, a read of it; for a read, the next. A session's later reads come first. For a cas that failed, the
     * store of what it expected. */
    uint32_t *reads;
    uint32_t *swaps; /* for a store, the cas that replaced its value */
    uint32_t linked; /* how many cas calls are in `swaps` */
    bool uncertain;  /* some cas has an unchecked result */
    /* Calls that must come where the register does not hold what they expect, which it does at some time. */
    VECTOR(uint32_t) misses;
};

static inline atom stored_by(const struct chains *chains, uint32_t store)
{
    return store == chains->count ? chains->attempt->object->init : offered_by(chains->values, &chains->events[store]);
}

/* OUTCOME_FOUND if the monitor applies and has found nothing wrong so far. */
enum outcome glv_link_chains(struct attempt *attempt, struct chains *chains);

/* Refutes the history from the results of `events` and the chains that start at `heads`. */
enum outcome glv_blame_chains(const struct chains *chains, const uint32_t *events, size_t event_count,
                              const uint32_t *heads, size_t head_count);

#endif
