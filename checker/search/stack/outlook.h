/* When the newest copy of a value can leave the stack, and when it must, under a schedule. It is gone once the pops of
 * its value that are still to be made outnumber the pushes. That cannot be until those that have started outnumber the
 * pushes that have returned, and must be when those that have returned outnumber the pushes that have started. Nor
 * can it go to a pop whose barrier (barriers.c) is past its push. Only the search for a witness relies on this. */
#ifndef GLV_SEARCH_STACK_OUTLOOK_H
#define GLV_SEARCH_STACK_OUTLOOK_H

#include "search/container/schedule.h"

enum bound { BOUND_SOONEST, BOUND_LATEST, BOUNDS };

/* The pushes and checked pops of each value, by the point at which they count towards one bound. */
struct outlook {
    enum bound bound;
    struct turn *turns;
    uint32_t count;
    uint32_t *cursors;        /* by first item: all its turns before this one are done */
    const uint32_t *barriers; /* by event; only for the soonest bound */
};

/* For calls whose values repeat. False if memory is refused. */
bool glv_outlook_init(struct outlook *outlook, const struct schedule *schedule, enum bound bound);
/* For an item that has just been pushed. It errs on the safe side where that would take long. */
uint32_t glv_outlook_point(struct outlook *outlook, struct schedule *schedule, uint32_t item);

#endif
