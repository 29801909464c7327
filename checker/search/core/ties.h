/* Guesses when calls returned within one tick of a coarse clock. A search that takes tied calls session by session runs
 * one process to the end of the tick, and leaves the last with nobody to explain its results. */
#ifndef GLV_SEARCH_CORE_TIES_H
#define GLV_SEARCH_CORE_TIES_H

#include "search/core/problem.h"

#define TICK (INT64_C(1) << 16)

/* For each event, how far into its tick it returned, out of TICK, if its process's returns in that tick were evenly
 * spaced. This never falls along a session within a tick. */
static inline int64_t *spread_ties(struct arena *arena, const struct object *object)
{
    const struct event *events = object->events;
    int64_t *phases = ALLOC(arena, int64_t, object->count);
    for (uint32_t from = 0, to = 0; from < object->count; from = to) {
        while (to < object->count && events[to].proc == events[from].proc && events[to].rtime == events[from].rtime)
            to++;
        for (uint32_t at = from; at < to; at++)
            phases[at] = TICK * (2 * (int64_t)(at - from) + 1) / (2 * (int64_t)(to - from));
    }
    return phases;
}

#endif
