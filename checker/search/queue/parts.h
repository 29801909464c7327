/* Techniques for the FIFO queue. They share a ledger of the history, and queue.c says when each is tried. */
#ifndef GLV_SEARCH_QUEUE_PARTS_H
#define GLV_SEARCH_QUEUE_PARTS_H

#include "search/queue/ledger.h"

/* Distinct values and known results, without search. It also refutes by the values that happen to be distinct. */
enum outcome glv_queue_monitor(const struct ledger *ledger, struct attempt *attempt);

/* Repeated values, and strong dequeues whose result is not known. Passes on weak dequeues. If it passes
 * on a run that only reads or ties spoil, it sets `guess` for glv_reorder_taking(). */
enum outcome glv_queue_search(const struct ledger *ledger, struct attempt *attempt, const atom **guess);

/* Refutes, if there are too many or too few dequeues around one of these takes, whatever the others returned. */
enum outcome glv_queue_count(const struct ledger *ledger, const uint32_t *takes, uint32_t count,
                             struct attempt *attempt);

/* Distinct values with tied clocks, weak dequeues and reads. `takings` is NULL, or a guess at what each strong dequeue
 * took (see glv_chains_takings()); with one, and without reads and weak dequeues, values may repeat. */
enum outcome glv_queue_repair(const struct ledger *ledger, const uint32_t *takings, struct attempt *attempt);

#endif
