/* Which steps a depth-first search has taken, and which it may take next.
 *
 * Steps that must be taken are numbered by deadline. The first one not yet taken is the target, and a step is open if
 * it starts by the target's deadline and its `after` has been taken. The open steps determine all that have been
 * taken, so a configuration takes room for the concurrency alone, however long the history. Steps without a deadline,
 * the pending calls, are numbered after the rest and are never listed as open. */
#ifndef GLV_SEARCH_AGENDA_H
#define GLV_SEARCH_AGENDA_H

#include "base/table.h"

struct term {
    int64_t stime;
    int64_t deadline;
    uint32_t after; /* a step with a lower number and a deadline, or NONE */
};

struct agenda {
    struct pool *pool;
    const struct term *terms;
    uint32_t due; /* how many have a deadline */
    uint32_t total;
    bool timed; /* otherwise deadlines only suggest an order */

    uint32_t *by_start;
    uint32_t *start_rank;
    uint32_t *started_by; /* how many start by each one's deadline */
    uint32_t *first_follower;
    uint32_t *next_follower;

    bool *taken;
    uint32_t target;  /* `due` when all have been taken */
    uint32_t started; /* how many of by_start have started */
    uint32_t *open;   /* ascending */
    uint32_t open_count;
    uint64_t hash; /* of the open steps */

    /* The pending steps taken, as a path in a tree that remembered configurations share. */
    VECTOR(struct spending {
        uint32_t step;
        uint32_t parent;
        uint32_t depth;
    })
    spendings;
    uint32_t spent;     /* the path's end, or NONE */
    size_t pinned;      /* so many spendings may have been remembered */
    uint32_t *spent_as; /* for each pending step that is taken, its spending */
};

/* Set the first five fields, and zero the rest. False if memory is refused, here and below. */
bool glv_agenda_start(struct agenda *agenda);
bool glv_agenda_take(struct agenda *agenda, uint32_t step);
/* Only the step taken last. */
void glv_agenda_undo(struct agenda *agenda, uint32_t step);

static inline int64_t agenda_horizon(const struct agenda *agenda)
{
    return agenda->timed && agenda->target < agenda->due ? agenda->terms[agenda->target].deadline : INT64_MAX;
}

static inline bool agenda_has_followers(const struct agenda *agenda, uint32_t step)
{
    return agenda->first_follower && step < agenda->due && agenda->first_follower[step] != NONE;
}

#endif
