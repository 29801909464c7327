/* Long, consistent histories of a queue, from threads that a random scheduler moves through the start, the effect and
 * the return of each call. */
#ifndef GLV_TESTS_QUEUE_RUNS_H
#define GLV_TESTS_QUEUE_RUNS_H

#include "models/model.h"

/* Chances are in percent, and zero switches a feature off. */
struct plan {
    uint32_t events;
    uint32_t threads; /* at most 64 */
    uint32_t cores;   /* only this many threads run at once, each for hundreds of calls */
    uint32_t values;  /* they come from 1..values instead of being distinct */
    uint32_t tick;    /* scheduler steps to a unit of time; a call takes three */
    uint32_t crashes; /* about how many strong updates and merges never return */
    uint32_t weak_enqueues;
    uint32_t weak_dequeues;
    uint32_t bulk; /* a strong dequeue takes up to a few items */
    uint32_t pulls;
    uint32_t unknown;
    uint32_t reads;
    uint16_t read; /* the method of the reads, half of which are weak */
};

struct run {
    struct budget budget;
    struct pool pool;
    struct values values;
    struct object object;
};

void run_create(struct run *run, const struct plan *plan, uint64_t seed);
void run_release(struct run *run);

#endif
