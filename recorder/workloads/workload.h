/* What a workload is, and what glv-record gives it. */
#ifndef GLV_WORKLOADS_WORKLOAD_H
#define GLV_WORKLOADS_WORKLOAD_H

#include "workloads/random.h"

#include <glv/options.h>
#include <glv/record.h>

#include <pthread.h>

struct settings {
    uint64_t threads, events, merge_every, seed;
    double stall;       /* seconds without an event that count as a hang; 0 for no limit */
    const char *output; /* NULL for standard output */
};

struct run {
    const struct workload *workload;
    struct settings settings;
    glv_recorder *recorder;
    pthread_barrier_t barrier;
    void *object; /* the workload's own */
};

struct worker {
    struct run *run;
    uint64_t index;
    uint64_t random;
    uint64_t left;     /* of its share of the events */
    uint64_t unmerged; /* weak updates */
    uint64_t items;    /* made so far */
};

struct workload {
    const char *name;
    const char *summary;
    /* Sets run->object. False, with errno set, on failure. */
    bool (*create)(struct run *run);
    /* Runs on each thread. */
    void (*work)(struct worker *worker);
    /* Frees the object. Returns what the workload itself found to be wrong, or NULL. */
    const char *(*finish)(struct run *run);
    int variant;
    bool needs_two_threads;
};

extern const struct workload *const workloads[]; /* NULL ends it */

/* Waits for all the workers. */
void worker_meet(struct worker *worker);
/* Call it between calls: it does not return once the run has been cut short. */
void worker_check_in(void);
/* Ends the run for want of memory, unless `ok`. */
void worker_require(bool ok);

/* Declares an object, and puts its probe in the options. False, with errno set, on failure. */
bool run_declare(struct run *run, const char *name, const char *model, glv_options *options);

static inline uint64_t worker_pick(struct worker *worker, uint64_t bound)
{
    return random_below(&worker->random, bound);
}

/* The item that worker `index` makes as its nth. All are distinct and positive. */
static inline int64_t run_item(const struct run *run, uint64_t index, uint64_t nth)
{
    return (int64_t)(nth * run->settings.threads + index + 1);
}

static inline int64_t worker_new_item(struct worker *worker)
{
    return run_item(worker->run, worker->index, worker->items++);
}

/* A workload that is a random mix of calls on one view. */
struct mix {
    /* Makes one call, which `roll`, from 0 to 99, selects, and counts it in worker->unmerged if it is a weak update.
     * Roll 0 is a weak update and roll 99 a weak read, if the type has them. */
    void (*call)(struct worker *worker, void *view, uint64_t roll);
    void (*merge)(void *view); /* NULL if the type has none */
};

/* Makes the worker's share of the events, but for the merge of the detach that is to follow. */
void mix_run(const struct mix *mix, struct worker *worker, void *view);

#endif
