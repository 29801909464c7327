/* When the newest copy of a value can leave the stack, and when it must, in a partial run. It is gone once the pops of
 * its value that are still to be made outnumber the pushes. That cannot be until those that have started outnumber the
 * pushes that have returned, and must be when those that have returned outnumber the pushes that have started. Nor
 * can it go to a pop whose barrier (refute/barriers.c) is past its push.  */
#ifndef GLV_SEARCH_WITNESS_CONTAINER_DEPARTURES_H
#define GLV_SEARCH_WITNESS_CONTAINER_DEPARTURES_H

#include "search/witness/container/run.h"

enum bound { BOUND_SOONEST, BOUND_LATEST, BOUNDS };

/* The pushes and checked pops of each value, by the point at which they count towards one bound. */
struct departures {
    enum bound bound;
    struct turn *turns;
    uint32_t count;
    uint32_t *cursors;        /* by first item: all its turns before this one are done */
    const uint32_t *barriers; /* by event; only for the soonest bound */
};

/* For a stack whose values repeat. */
struct departures glv_departures(const struct partial_run *run, enum bound bound);
/* For an item that has just been pushed. It errs on the safe side where that would take long. */
uint32_t glv_departure(struct departures *departures, struct partial_run *run, uint32_t item);

#endif
