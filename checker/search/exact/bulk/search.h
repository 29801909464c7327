/* The state of the search for a queue with bulk dequeues. See search.c. */
#ifndef GLV_SEARCH_EXACT_BULK_SEARCH_H
#define GLV_SEARCH_EXACT_BULK_SEARCH_H

#include "search/core/dfs.h"
#include "search/monitor/queue/index.h"

/* A strong dequeue of either kind, which may be pending. */
struct dequeue {
    uint32_t event;
    uint32_t first; /* its first take in the index; for a pending one, a number after those of all takes */
    uint32_t most;  /* it takes at most so many items, and just so many if it is checked and finds any */
    bool checked;
};

enum bulk_step {
    BULK_OPEN,  /* a batch's items are the next to be taken */
    BULK_TAKE,  /* a dequeue takes the next item */
    BULK_STOP,  /* the dequeue under way takes no more */
    BULK_EMPTY, /* a dequeue finds the queue empty */
};

/* How unlikely a move is. A result that was forgotten, as explanations do, is still there as a hint. Moves that are
 * AGAINST_HINT or worse count against the budget of pending calls; see core/restart.h. */
enum doubt { AS_RECORDED, UNRECORDED, AGAINST_HINT, BY_PENDING, IMPOSSIBLE };

struct bulk_move {
    enum bulk_step step;
    uint32_t action;  /* among the batches or the dequeues */
    enum doubt doubt; /* moves are tried by doubt, and then by time */
    int64_t time;
};

struct bulk_position {
    int64_t now;   /* the latest start of what is done or under way */
    uint32_t item; /* the open batch's remaining items are [item, end); both are NONE between batches */
    uint32_t end;
    uint32_t dequeue; /* the one under way, or NONE; it stays open in its frontier until it stops */
    uint32_t taken;   /* by that one so far */
};

struct bulk_search {
    struct arena *arena;
    const struct queue_index *queue;
    struct frontier batches;
    uint32_t *batch_of; /* by action: its number in the index */
    struct frontier dequeues;
    struct dequeue *dequeue_of; /* by action */
    int32_t *spare;             /* by value: its remaining copies, less those that checked dequeues must have */
    struct bulk_position at;

    struct dfs dfs;
    VECTOR(struct bulk_move) moves; /* of all open choices, the latest last */
    VECTOR(struct bulk_done) trail;
};

/* Appends the moves that are possible here, the most promising last. */
void glv_list_bulk_moves(struct bulk_search *search);

#endif
