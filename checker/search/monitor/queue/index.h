/* The value index of a queue: what went in, and which dequeue returned it. All techniques for queues start from it. */
#ifndef GLV_SEARCH_MONITOR_QUEUE_INDEX_H
#define GLV_SEARCH_MONITOR_QUEUE_INDEX_H

#include "base/finder.h"
#include "search/core/problem.h"

#define SHARED (NONE - 1)   /* in place of a take */
#define UNMERGED (NONE - 2) /* likewise */
#define EMPTY (NONE - 2)    /* in place of a value or a batch */
#define ANY (NONE - 3)      /* in place of a value */

/* An initial element, or the argument of an enqueue. */
struct queue_item {
    atom atom;
    uint32_t value; /* the first item with this atom, which stands for the value */
    /* The take that returned it, or NONE. SHARED if the value is null or has copies, so that no result names it;
     * otherwise UNMERGED if it is in no batch. */
    uint32_t taker;
};

/* Items that enter the global queue in one step: a strong enqueue's, or a merge's. */
struct batch {
    uint32_t event;
    uint32_t first;
    uint32_t count; /* at least 1 */
};

/* A strong dequeue that returned. A checked bulk dequeue is a take for each item that it lists, if it lists any. */
struct take {
    uint32_t event;
    uint32_t session;
    uint32_t value; /* ANY if it is not checked; EMPTY for null, unless null is also enqueued */
};

/* Batches and takes stand session by session, in so order. Items stand in the order of their batches, after the
 * initial ones. Weak enqueues that are never merged are items of no batch. */
struct queue_index {
    const struct object *object;
    const struct event *events;
    VECTOR(struct queue_item) items;
    VECTOR(struct batch) batches;
    VECTOR(struct take) takes;
    VECTOR(uint32_t) pending; /* the events of the strong dequeues that never returned, by start */
    uint32_t *batch_start;    /* sessions + 1 entries */
    uint32_t *take_start;
    uint32_t initial;     /* how many items the queue starts with */
    uint32_t null_value;  /* what a take that may have found the queue empty holds as its value */
    struct finder values; /* of the items */

    bool repeats;    /* some item is SHARED */
    bool unchecked;  /* some take is not checked */
    bool weak_takes; /* some weak dequeue removes a value */
    bool touching;   /* some call may start just as the one before it in its session returns */
    bool reads;      /* some query or weak dequeue is checked */
};

/* Fills the index, which the problem keeps for later techniques. It refutes a value that is taken but never published,
 * or published once and taken twice. */
enum setup glv_index_queue(struct queue_index *queue, struct problem *problem, struct conflict *conflict);

/* NONE if it is never enqueued. */
static inline uint32_t value_of(const struct queue_index *queue, atom wanted)
{
    return glv_find(&queue->values, wanted);
}

/* For an item that is published and not initial. */
static inline uint32_t batch_of(const struct queue_index *queue, uint32_t item)
{
    uint32_t after;
    BISECT(after, 1, queue->batches.count, queue->batches.at[after].first <= item);
    return after - 1;
}

/* The initial items, as a batch that has no event. */
static inline struct batch initial_batch(const struct queue_index *queue)
{
    return (struct batch){NONE, 0, queue->initial};
}

static inline const struct event *batch_event(const struct queue_index *queue, uint32_t batch)
{
    return &queue->events[queue->batches.at[batch].event];
}

static inline const struct event *take_event(const struct queue_index *queue, uint32_t take)
{
    return &queue->events[queue->takes.at[take].event];
}

/* Whether a result says that this very item was taken. */
static inline bool is_claimed(const struct queue_item *item)
{
    return item->taker < UNMERGED;
}

#endif
