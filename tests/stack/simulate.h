/* Long histories of a container, from threads that take turns in simulated time. Each call takes effect at one instant
 * inside its interval, so the history is consistent. */
#ifndef GLV_TESTS_STACK_SIMULATE_H
#define GLV_TESTS_STACK_SIMULATE_H

#include "models/model.h"

enum { MAX_THREADS = 256 };

/* Zero switches a feature off. */
struct workload {
    const char *model;
    uint32_t events;
    uint32_t threads;
    uint32_t values;  /* they come from 1..values instead of being distinct */
    uint32_t crashes; /* about how many calls never return */
    uint32_t tick;    /* the clock's resolution; a call takes about 100 */
    uint32_t peeks;   /* percent of the calls */
    uint32_t sizes;   /* likewise */
    uint32_t unknown; /* percent of the results */
    uint32_t batch;   /* adds are weak, and merged after this many */
    uint64_t seed;
};

struct simulation {
    struct budget budget;
    struct pool pool;
    struct values values;
    struct object object;
};

void simulate(struct simulation *simulation, const struct workload *workload);
void simulation_release(struct simulation *simulation);

/* Makes two late removals of a stack or a priority queue trade results, so that the history certainly is a violation.
 * Requires distinct values and strong adds. False if no two will do. */
bool swap_results(struct object *object, uint32_t swapped[2]);

#endif
