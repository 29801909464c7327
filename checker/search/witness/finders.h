/* Local searches for a witness. They guess, prune and give up freely, since by their type they cannot refute. */
#ifndef GLV_SEARCH_WITNESS_FINDERS_H
#define GLV_SEARCH_WITNESS_FINDERS_H

#include "search/core/problem.h"

/* For a stack, a priority queue or an unordered queue. */
witness_finder glv_find_by_removals;
/* For a queue, a stack, a priority queue or a deque, with any calls and any capacity. */
witness_finder glv_find_by_annealing;

/* For any model. */
resumable_finder glv_find_by_beam;
/* For the strong calls of registers, mutexes, multi-registers and sets, but for `size`. */
resumable_finder glv_find_by_min_conflicts;
#endif
