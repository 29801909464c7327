/* Guesses when calls returned within one tick of a coarse clock. A search that takes tied calls in the order of their
 * sessions runs one process to the end of the tick, and leaves the last with nobody to explain its results. */
#ifndef GLV_SEARCH_TIES_H
#define GLV_SEARCH_TIES_H

#include "models/object.h"

/* For each event, how far into its tick it returned, out of TICK, if its process's returns in that tick were evenly
 * spaced. This never falls along a session within a tick. NULL if memory is refused. */
int64_t *glv_spread_ties(struct pool *pool, const struct object *object);

#define TICK (INT64_C(1) << 16)

#endif
