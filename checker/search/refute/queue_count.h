/* Refutes one dequeue's result by counting. When most others are forgotten, as they are while a violation is being
 * explained, a search would have to try every way for the earlier dequeues to have found the queue empty. */
#ifndef GLV_SEARCH_REFUTE_QUEUE_COUNT_H
#define GLV_SEARCH_REFUTE_QUEUE_COUNT_H

#include "search/monitor/queue/index.h"

/* Whether there are too many or too few dequeues around one of these takes, whatever the others returned. Requires that
 * there are no weak dequeues. */
bool glv_refute_takes_by_count(const struct queue_index *queue, struct search *search, const uint32_t *takes,
                               uint32_t count, struct conflict *conflict);

#endif
