/* Finds an order by mending a guess at one. */
#ifndef GLV_SEARCH_QUEUE_REPAIR_H
#define GLV_SEARCH_QUEUE_REPAIR_H

#include "search/queue/ledger.h"

/* With `takings` (see glv_chains_takings()) they stand for the strong dequeues' results, and a refutation only rules
 * them out. Without, every strong dequeue that returned must be checked, and pending ones are left out. Values must be
 * distinct, unless there are takings and no reads or weak dequeues. */
enum outcome glv_repair(const struct ledger *ledger, const uint32_t *takings, struct attempt *attempt);

#endif
