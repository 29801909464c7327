/* Looks for a witness by local search: it starts from an order that is roughly right, and moves the calls round each
 * result that does not fit until all do. Where a depth-first search must undo all that came after a mistake, this
 * mends it in place, and can take back a pending call that was spent long before. It proves nothing by failing.
 *
 * It serves the strong calls of registers, mutexes, multi-registers and sets, but for `size`. */
#ifndef GLV_SEARCH_MEND_MEND_H
#define GLV_SEARCH_MEND_MEND_H

#include "search/general/plan.h"

/* The first order, in memory from the attempt's pool. NULL if that is refused. */
struct sketch *glv_sketch(struct attempt *attempt, const struct plan *plan);

/* Takes about so many steps, or more while it is doing well. OUTCOME_FOUND fills the attempt's order. After
 * OUTCOME_PASS it can go on where it left off. */
enum outcome glv_mend(struct sketch *sketch, uint64_t steps);

/* The action whose result has resisted longest, which is where a violation would be; NONE if none has for long. */
uint32_t glv_most_stubborn(const struct sketch *sketch);

#endif
