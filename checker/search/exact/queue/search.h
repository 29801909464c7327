/* The queue search's state, shared by its set-up, its choice of moves and its backtracking. See search.c. */
#ifndef GLV_SEARCH_EXACT_QUEUE_SEARCH_H
#define GLV_SEARCH_EXACT_QUEUE_SEARCH_H

#include "models/bulk.h"
#include "search/core/dfs.h"
#include "search/monitor/queue/ends.h"

/* The batches or the takes, as the actions of a frontier. A bulk dequeue is one take here. */
struct queue_side {
    struct frontier frontier;
    uint32_t *subjects; /* by action: a batch's number in the index, or a take's event */
    /* By action. A take's kind is its first value. Two batches are of one kind only if no result can tell their
     * items apart. */
    uint32_t *kinds;
};

enum queue_step {
    STEP_OPEN,    /* a batch's items are the next to be taken */
    STEP_TAKE,    /* a take removes the next item */
    STEP_PENDING, /* the earliest pending dequeue that is left removes it */
    STEP_EMPTY,   /* a take finds the queue empty */
    STEP_STOP     /* the bulk dequeue under way takes no more */
};

struct queue_move {
    enum queue_step step;
    uint32_t action; /* among the batches or the takes; for STEP_PENDING, an index into the pending dequeues */
    float delay;     /* moves are tried by delay, and then by slack */
    float slack;
};

/* Delays: of an unchecked take of an item that others want, and of a pending one or one against its hint. */
#define DOUBTFUL ((float)INT64_MAX)
#define LAST_RESORT ((float)UINT64_MAX)

struct queue_value {
    uint32_t surveyed; /* the latest survey that found an open take of it */
    uint32_t take;     /* the most urgent one of those */
    int32_t spare;     /* its remaining copies, less the remaining takes that must have one */
    bool wanted;       /* some checked take returned it */
    bool batched;      /* some copy shares its batch with other items */
};

/* All of it follows from which actions are taken, `item`, `pending_used`, `under_way` and `taken`. */
struct queue_position {
    int64_t now;   /* the latest start of what is done */
    uint32_t item; /* the open batch's remaining items are [item, end); both are NONE between batches */
    uint32_t end;
    uint32_t pending_used;
    uint32_t under_way; /* a bulk dequeue that has begun, and stays open until it stops; or NONE */
    uint32_t taken;     /* by that one so far */
    uint32_t takes_done;
    uint32_t nullable_done; /* of those, the ones that could have found the queue empty */
    uint32_t idle_takes;    /* unchecked takes that did */
};

struct queue_search {
    struct problem *problem;
    struct arena *arena;
    const struct queue_index *queue;
    bool bulk;        /* the history may have bulk dequeues; its pending dequeues are then among the takes */
    uint32_t pending; /* how many pending dequeues STEP_PENDING can use: all, or with `bulk` none */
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

/* From guess.c. Fills the problem's `guess`. */
void glv_leave_queue_guess(const struct queue_ends *ends, const struct queue_index *queue, struct problem *problem);

static inline const struct event *event_of(const struct queue_search *search, uint32_t take)
{
    return &search->queue->events[search->takes.subjects[take]];
}

static inline bool is_bulk(const struct queue_search *search, uint32_t take)
{
    return search->bulk && event_of(search, take)->method == OP_TAKE_MANY;
}

static inline bool never_returns(const struct queue_side *side, uint32_t action)
{
    return side->frontier.intervals[action].deadline == INT64_MAX;
}

/* Whether it may find the queue empty. A pending one that would may as well never happen. */
static inline bool is_nullable(const struct queue_search *search, uint32_t take)
{
    uint32_t value = search->takes.kinds[take];
    return value == ANY ? !never_returns(&search->takes, take)
                        : value == EMPTY || (value == search->queue->null_value && !is_bulk(search, take));
}

/* The most items that it may remove. */
static inline uint32_t limit_of(const struct queue_search *search, uint32_t take)
{
    if (!is_bulk(search, take))
        return 1;
    return (search->takes.kinds[take] == ANY ? take_limit : listed_count)(search->queue->object->values,
                                                                          event_of(search, take));
}

static inline const struct batch *batch_at(const struct queue_search *search, uint32_t action)
{
    return &search->queue->batches.at[search->batches.subjects[action]];
}

#endif
