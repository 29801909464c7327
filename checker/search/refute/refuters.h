/* Necessary conditions that are quick to test. By their type they cannot return a witness. */
#ifndef GLV_SEARCH_REFUTE_REFUTERS_H
#define GLV_SEARCH_REFUTE_REFUTERS_H

#include "search/core/problem.h"

/* For a register whose events are all strong. */
refuter glv_refute_stale_reads;
/* For a multi-register. */
refuter glv_refute_one_key;
/* For a stack, a priority queue or an unordered queue whose values repeat. */
refuter glv_refute_by_copies;
/* For a stack, a queue or a priority queue of which only a few removals are checked. */
refuter glv_refute_by_heights;
/* For a queue with bulk dequeues. */
refuter glv_refute_inconsecutive;

/* For any model: looks for a proof near a result, for about so many steps. */
bool glv_refute_by_proof(struct problem *problem, uint32_t event, uint64_t steps, struct conflict *conflict);

#endif
