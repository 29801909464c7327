/* A run of a queue as two orders: that of its batches and that of its dequeues. */
#ifndef GLV_SEARCH_QUEUE_CHAINS_H
#define GLV_SEARCH_QUEUE_CHAINS_H

#include "search/queue/ledger.h"

/* The dequeues take the initial items and then those of the batches, in order. An EMPTY among the batches is a
 * dequeue that finds the queue empty, after all the items before it are taken. */
struct chains {
    uint32_t *batches;
    uint32_t batch_count;
    uint32_t *dequeues; /* events */
    uint32_t dequeue_count;
};

bool glv_chains_create(struct chains *chains, const struct ledger *ledger, struct pool *pool);
/* Fills attempt->order with both chains, or passes if so and rb allow no such order. */
enum outcome glv_chains_weave(const struct chains *chains, const struct ledger *ledger, struct attempt *attempt);
/* By event: the item that a dequeue of the chain takes, or EMPTY; NONE for other events. NULL if memory is refused. */
uint32_t *glv_chains_takings(const struct chains *chains, const struct ledger *ledger, struct pool *pool);
/* The same as a guess for glv_reorder_taking(). */
atom *glv_chains_results(const struct chains *chains, const uint32_t *takings, const struct ledger *ledger,
                         struct pool *pool);

#endif
