/* How searches share their steps: one that has stalled with attempts to refute locally, a hard one with easy ones. */
#ifndef GLV_SEARCH_PACE_H
#define GLV_SEARCH_PACE_H

#include "search/technique.h"

struct pace {
    uint64_t patience; /* steps without progress after which the search counts as stalled */
    uint64_t least;
    uint32_t stalled_at;
};

/* Cutting out a part takes a pass over the whole, so a long history is given longer. */
static inline struct pace pace_for(uint32_t steps)
{
    uint64_t least = 20000 + (uint64_t)steps;
    return (struct pace){least, least, NONE};
}

/* Doubling keeps the work that is wasted on either side within a constant factor of the other's. */
static inline void pace_after_stall(struct pace *pace, uint32_t furthest)
{
    pace->patience = furthest == pace->stalled_at ? 2 * pace->patience : pace->least;
    pace->stalled_at = furthest;
}

/* Lets the effort go on for at most so many more steps. Returns what to give restore_effort(). */
static inline uint64_t narrow_effort(struct effort *effort, uint64_t steps)
{
    uint64_t limit = effort->limit;
    if (effort->steps < limit && steps < limit - effort->steps)
        effort->limit = effort->steps + steps;
    effort->next_poll = 0;
    return limit;
}

/* Whether the work was stopped by the narrower limit alone, and so may go on. */
static inline bool restore_effort(struct effort *effort, uint64_t limit)
{
    bool cut_short = effort->stop == STOP_STEPS && effort->limit < limit;
    effort->stop = cut_short ? STOP_NONE : effort->stop;
    effort->limit = limit;
    return cut_short;
}

static inline void note_progress(struct attempt *attempt, uint32_t furthest, uint32_t due)
{
    attempt->reached = (uint32_t)((uint64_t)attempt->object->count * furthest / ((uint64_t)due + 1));
    if (attempt->effort->done)
        atomic_store_explicit(attempt->effort->done, attempt->reached, memory_order_relaxed);
}

#endif
