/* Looks for a witness by min-conflicts search: it starts from an order that is roughly right, and moves the calls round
 * each result that does not fit until all do. Where a depth-first search must undo all that came after a mistake, this
 * repairs it in place, and can take back a pending call that was used long before. It proves nothing by failing.
 *
 * It serves the strong calls of registers, mutexes, multi-registers and sets, but for `size`. */
#ifndef GLV_SEARCH_WITNESS_MIN_CONFLICTS_MIN_CONFLICTS_H
#define GLV_SEARCH_WITNESS_MIN_CONFLICTS_MIN_CONFLICTS_H

#include "search/state/folded.h"

/* With its first order. */
struct min_conflicts *glv_min_conflicts(const struct folded *folded, struct arena *arena);

/* Takes about so many steps, or more while it is doing well. After a failure it can go on where it left off. */
bool glv_run_min_conflicts(struct min_conflicts *local, uint64_t steps, struct order *order);

#endif
