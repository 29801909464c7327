/* What a user can switch off. portfolio.c names each and says when it runs. No verdict may depend on any. */
#ifndef GLV_SEARCH_CORE_TECHNIQUES_H
#define GLV_SEARCH_CORE_TECHNIQUES_H

#include <stdatomic.h>
#include <stdint.h>

enum technique {
    TECHNIQUE_DEPENDENCY_GRAPH,
    TECHNIQUE_EVENTUAL,
    TECHNIQUE_QUEUE_MONITOR,
    TECHNIQUE_STACK_MONITOR,
    TECHNIQUE_PRIORITY_QUEUE_MONITOR,
    TECHNIQUE_UNORDERED_QUEUE_MONITOR,
    TECHNIQUE_REGISTER_MONITOR,
    TECHNIQUE_TEXT_MONITOR,
    TECHNIQUE_COPY_COUNTING,
    TECHNIQUE_HEIGHT_COUNTING,
    TECHNIQUE_STALE_READS,
    TECHNIQUE_ONE_KEY,
    TECHNIQUE_CONSECUTIVE_ITEMS,
    TECHNIQUE_STACK_SEARCH,
    TECHNIQUE_PRIORITY_QUEUE_SEARCH,
    TECHNIQUE_UNORDERED_QUEUE_SEARCH,
    TECHNIQUE_ANNEALING,
    TECHNIQUE_QUEUE_SEARCH,
    TECHNIQUE_QUEUE_REPAIR,
    TECHNIQUE_SYMBOLIC_SEARCH,
    TECHNIQUE_UNOBSERVED_VALUES,
    TECHNIQUE_SUMS,
    TECHNIQUE_SPLIT_BY_KEY,
    TECHNIQUE_VIEWS,
    TECHNIQUE_GENERAL_SEARCH,
    /* These take turns with a depth-first search. */
    TECHNIQUE_PROOF_SEARCH,
    TECHNIQUE_MIN_CONFLICTS,
    TECHNIQUE_CLAUSE_LEARNING,
    TECHNIQUE_BEAM_SEARCH,
    /* These change how another technique works, and so have no cost of their own. */
    TECHNIQUE_STRONGER_LEVEL,
    TECHNIQUE_GREEDY,
    TECHNIQUE_SYMMETRY,
    TECHNIQUE_LAZY_WRITES,
    TECHNIQUE_LOOKAHEAD,
    TECHNIQUE_RESTARTS,
    TECHNIQUE_PATIENCE,
    TECHNIQUE_COUNT
};

typedef uint64_t technique_set;

#define TECHNIQUE_BIT(technique) ((technique_set)1 << (technique))

/* What one technique has taken, without the others that it called. Several threads may add to it. */
struct technique_cost {
    atomic_uint_least64_t runs;
    atomic_uint_least64_t steps;
    atomic_uint_least64_t nanoseconds;
};

#endif
