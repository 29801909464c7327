/* What went into a queue and what came out, with the weak enqueues folded into their merges. */
#ifndef GLV_SEARCH_QUEUE_LEDGER_H
#define GLV_SEARCH_QUEUE_LEDGER_H

#include "base/finder.h"
#include "search/technique.h"

#define SHARED (NONE - 1)   /* in place of a take */
#define UNMERGED (NONE - 2) /* likewise */
#define EMPTY (NONE - 2)    /* in place of a value or a batch */
#define ANY (NONE - 3)      /* in place of a value */

/* An initial element, or the argument of an enqueue. */
struct item {
    atom atom;
    uint32_t value; /* the first item with this atom, which stands for the value */
    /* The take that returned it, or NONE. SHARED if the value is null or has copies, so that no result names it;
     * otherwise UNMERGED if it is in no batch. */
    uint32_t taker;
};

/* Items that enter g in one step: a strong enqueue's, or a merge's. */
struct batch {
    uint32_t event;
    uint32_t first;
    uint32_t count; /* at least 1 */
};

/* A strong dequeue that returned. */
struct take {
    uint32_t event;
    uint32_t session;
    uint32_t value; /* ANY if it is not checked; EMPTY for null, unless null is also enqueued */
};

/* Batches and takes stand session by session, in so order. Items stand in the order of their batches, after the
 * initial ones. Weak enqueues that are never merged are items of no batch. */
struct ledger {
    const struct object *object;
    const struct event *events;
    VECTOR(struct item) items;
    VECTOR(struct batch) batches;
    VECTOR(struct take) takes;
    VECTOR(uint32_t) pending; /* the events of the strong dequeues that never returned, by start */
    uint32_t *batch_start;    /* sessions + 1 entries */
    uint32_t *take_start;
    uint32_t initial;    /* how many items the queue starts with */
    uint32_t null_value; /* what a take that may have found the queue empty holds as its value */

    bool repeats;    /* some item is SHARED */
    bool blind;      /* some take is not checked */
    bool weak_takes; /* some weak dequeue removes a value */
    bool reads;      /* some query or weak dequeue is checked */

    struct finder values; /* of the items */
};

/* OUTCOME_FOUND if the ledger is ready. It refutes a take of a value that is never published, or is published
 * once and taken twice. */
enum outcome glv_ledger_fill(struct ledger *ledger, struct attempt *attempt);
/* The value of an atom, or NONE if it is never enqueued. */
uint32_t glv_ledger_value(const struct ledger *ledger, atom wanted);
/* The batch of an item, which must be published and not initial. */
uint32_t glv_ledger_batch(const struct ledger *ledger, uint32_t item);

static inline const struct event *batch_event(const struct ledger *ledger, uint32_t batch)
{
    return &ledger->events[ledger->batches.at[batch].event];
}

static inline const struct event *take_event(const struct ledger *ledger, uint32_t take)
{
    return &ledger->events[ledger->takes.at[take].event];
}

/* Whether a result says that this very item was taken. */
static inline bool is_claimed(const struct item *item)
{
    return item->taker < UNMERGED;
}

static inline int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

#endif
