/* The container techniques as the schedule tries them. */
#ifndef GLV_TESTS_STACK_TECHNIQUES_H
#define GLV_TESTS_STACK_TECHNIQUES_H

#include "search/witness/finders.h"
#include "support/brute.h"

/* The monitor, with the refuters after it. */
static inline enum outcome run_monitor(struct problem *problem, struct order *order, struct conflict *conflict)
{
    problem->disabled = ~(TECHNIQUE_BIT(TECHNIQUE_STACK_MONITOR) | TECHNIQUE_BIT(TECHNIQUE_PRIORITY_QUEUE_MONITOR) |
                          TECHNIQUE_BIT(TECHNIQUE_UNORDERED_QUEUE_MONITOR) | TECHNIQUE_BIT(TECHNIQUE_COPY_COUNTING) |
                          TECHNIQUE_BIT(TECHNIQUE_HEIGHT_COUNTING));
    return glv_solve(problem, order, conflict);
}

/* Those, and the search by removals. */
static inline enum outcome run_both(struct problem *problem, struct order *order, struct conflict *conflict)
{
    problem->disabled =
        TECHNIQUE_BIT(TECHNIQUE_ANNEALING) | TECHNIQUE_BIT(TECHNIQUE_SUMS) | TECHNIQUE_BIT(TECHNIQUE_GENERAL_SEARCH);
    return glv_solve(problem, order, conflict);
}

#endif
