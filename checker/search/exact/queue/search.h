/* The queue search's state, shared by its set-up, its choice of moves and its backtracking. See search.c. */
#ifndef GLV_SEARCH_EXACT_QUEUE_SEARCH_H
#define GLV_SEARCH_EXACT_QUEUE_SEARCH_H

#include "search/core/dfs.h"
#include "search/monitor/queue/ends.h"

/* The batches or the takes, as the actions of a frontier. */
struct queue_side {
    struct frontier frontier;
    uint32_t *subjects; /* by action: its number in the index */
    /* By action. A take's is its value; two batches have the same only if no result can tell their items apart. */
    uint32_t *kinds;
};

enum queue_step {
    STEP_OPEN,    /* a batch's items are the next to be taken */
    STEP_TAKE,    /* a take removes the next item */
    STEP_PENDING, /* the earliest pending dequeue that is left removes it */
    STEP_EMPTY    /* a take finds the queue empty */
};

struct queue_move {
    enum queue_step step;
    uint32_t action; /* among the batches or the takes; for STEP_PENDING, an index into the pending dequeues */
    float delay;     /* moves are tried by delay, and then by slack */
    float slack;
};

struct queue_value {
    uint32_t surveyed; /* the latest survey that found an open take of it */
    uint32_t take;     /* the most urgent one of those */
    int32_t spare;     /* its remaining copies, less the remaining takes that must have one */
    bool wanted;       /* some checked take returned it */
    bool batched;      /* some copy shares its batch with other items */
};

/* All of it follows from which actions are taken, `item` and `pending_used`. */
struct queue_position {
    int64_t now;   /* the latest start of what is done */
    uint32_t item; /* the open batch's remaining items are [item, end); both are NONE between batches */
    uint32_t end;
    uint32_t pending_used;
    uint32_t takes_done;
    uint32_t nullable_done; /* of those, the ones that could have found the queue empty */
    uint32_t idle_takes;    /* unchecked takes that did */
};

struct queue_search {
    struct problem *problem;
    struct arena *arena;
    const struct queue_index *queue;
    struct queue_side batches;
    struct queue_side takes;
    struct queue_value *values;
    uint32_t *nullable_before; /* by start rank: how many takes before it could find the queue empty */
    int32_t *idle_targets;     /* by take: a guess at idle_takes - pending_used when the next claim is made */
    struct queue_position at;
    uint32_t surveys;

    struct dfs dfs;
    VECTOR(struct queue_move) moves; /* of all open choices, the latest last */
    VECTOR(struct done_move) trail;
};

/* For a search that has its problem, arena and index. True if that refutes the history: a value is taken more often
 * than it is published. */
bool glv_prepare_queue_search(struct queue_search *search, struct conflict *conflict);
/* Appends the moves that are worth trying here, the most promising last. */
void glv_list_queue_moves(struct queue_search *search);

/* From guess.c. Fills the problem's `removed`, `removed_items` and `places`. */
void glv_leave_queue_guess(const struct queue_ends *ends, const struct queue_index *queue, struct problem *problem);

static inline bool is_nullable(const struct queue_search *search, uint32_t take)
{
    return search->takes.kinds[take] == ANY || search->takes.kinds[take] == search->queue->null_value;
}

static inline const struct batch *batch_at(const struct queue_search *search, uint32_t action)
{
    return &search->queue->batches.at[search->batches.subjects[action]];
}

#endif
