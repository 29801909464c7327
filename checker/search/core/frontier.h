/* Which actions a search has taken, and which it may take next.
 *
 * The required actions are numbered by deadline. The first one not yet taken is the target, and an action is open if it
 * starts by the target's deadline and its `after` has been taken. The open actions determine all that have been taken,
 * so a configuration takes room for the concurrency alone, however long the history. Pending calls, which need not be
 * taken, are numbered after the rest and are never listed as open. */
#ifndef GLV_SEARCH_CORE_FRONTIER_H
#define GLV_SEARCH_CORE_FRONTIER_H

#include "search/core/problem.h"

struct interval {
    int64_t stime;
    int64_t deadline;
    uint32_t after; /* a required action with a lower number that must be taken first, or NONE */
};

/* A node of a tree whose paths are sequences of pending actions. The memo's records share it. */
struct pending_use {
    uint32_t action;
    uint32_t parent;
    uint32_t depth;
};

struct frontier {
    struct arena *arena;
    const struct interval *intervals;
    uint32_t required;
    uint32_t total;
    bool timed; /* otherwise deadlines only suggest an order, and every action has started */

    uint32_t *by_start;
    uint32_t *start_rank;
    uint32_t *started_by;     /* how many start by each one's deadline */
    uint32_t *first_follower; /* lists of the actions by their `after`; NULL if none has one */
    uint32_t *next_follower;

    bool *taken;
    uint32_t target;  /* `required` when all have been taken */
    uint32_t started; /* how many of by_start have started */
    uint32_t *open;   /* ascending */
    uint32_t open_count;
    uint64_t hash; /* of the open actions */

    VECTOR(struct pending_use) uses;
    uint32_t last_use; /* the end of the path of the pending actions that are taken, or NONE */
    size_t pinned;     /* the memo may refer to so many uses */
    uint32_t *use_of;  /* for each pending action that is taken */
};

struct frontier glv_frontier(struct arena *arena, const struct interval *intervals, uint32_t required, uint32_t total,
                             bool timed);
/* Of events, all required: the ascending `events` that are not NONE. Sets (*subjects)[action] to its index there. */
struct frontier glv_frontier_of_events(struct arena *arena, const struct object *object, const uint32_t *events,
                                       uint32_t count, uint32_t **subjects);

/* How many required actions have started and are not yet due, at the average deadline. */
uint32_t glv_mean_overlap(const struct frontier *frontier);

void glv_frontier_take(struct frontier *frontier, uint32_t action);
/* Only the action taken last. */
void glv_frontier_undo(struct frontier *frontier, uint32_t action);

/* An action that starts later than this cannot be next. */
static inline int64_t frontier_deadline(const struct frontier *frontier)
{
    bool bounded = frontier->timed && frontier->target < frontier->required;
    return bounded ? frontier->intervals[frontier->target].deadline : INT64_MAX;
}

static inline bool has_followers(const struct frontier *frontier, uint32_t action)
{
    return frontier->first_follower && action < frontier->required && frontier->first_follower[action] != NONE;
}

static inline bool has_pending(const struct frontier *frontier)
{
    return frontier->total > frontier->required;
}

#endif
