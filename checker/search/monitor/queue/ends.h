/* An execution of a queue as two sequences, one for each end: that of its batches and that of its dequeues. */
#ifndef GLV_SEARCH_MONITOR_QUEUE_ENDS_H
#define GLV_SEARCH_MONITOR_QUEUE_ENDS_H

#include "search/monitor/queue/index.h"

/* The dequeues take the initial items and then those of the batches, in order. An EMPTY among the batches is a
 * dequeue that finds the queue empty, after all the items before it are taken. A bulk dequeue stands once for each
 * item that it takes. */
struct queue_ends {
    uint32_t *batches;
    uint32_t batch_count;
    uint32_t *dequeues; /* events */
    uint32_t dequeue_count;
};

/* Both empty, with room for all. */
struct queue_ends glv_queue_ends(const struct queue_index *queue, struct arena *arena);
/* Merges the two into one order. False if so and rb allow none, or if another dequeue splits a bulk one. */
bool glv_interleave_ends(const struct queue_ends *ends, const struct queue_index *queue, struct search *search,
                         struct order *order);

#endif
