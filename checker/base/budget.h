/* Limits on time, memory and threads. One budget covers one file and is shared by all threads that work on it; each
 * task draws on it through an effort of its own, which also counts steps. */
#ifndef GLV_BASE_BUDGET_H
#define GLV_BASE_BUDGET_H

#include "base/prefault.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum stop { STOP_NONE, STOP_TIME, STOP_MEMORY, STOP_INTERRUPT, STOP_STEPS, STOP_TECHNIQUES };

/* All zeros means no limit on time or memory, and one thread. */
struct budget {
    int64_t deadline;  /* on glv_now(); 0 for none */
    size_t max_memory; /* bytes; 0 for none */
    atomic_size_t used;
    atomic_bool interrupted;   /* may be set from a signal handler */
    atomic_bool out_of_memory; /* some allocation has been refused */
    atomic_long fail_at;       /* for tests: if positive, the allocation with this number fails */
    atomic_uint spare_threads; /* see base/threads.h */
    size_t grain;              /* for tests: if not 0, it replaces USUAL_GRAIN; see base/tasks.h */
    struct prefaulter prefaulter;
};

/* Monotonic nanoseconds. */
int64_t glv_now(void);

/* STOP_TIME, STOP_INTERRUPT or STOP_NONE. Reads the clock. */
enum stop glv_budget_poll(const struct budget *budget);

/* Accounts for memory that does not come from a pool. False, with nothing charged, if it does not fit. */
bool glv_budget_charge(struct budget *budget, size_t bytes);
void glv_budget_refund(struct budget *budget, size_t bytes);

/* A step is a unit of work of very roughly 10 to 50 ns. Step limits, unlike the clock, give the same answer on every
 * run, so they are what bounds an attempt whose outcome shapes the output. Start from effort_of(). */
struct effort {
    struct budget *budget;
    uint64_t steps;
    uint64_t limit;
    uint64_t next_poll;
    enum stop stop;               /* why effort_spend() said no */
    atomic_uint_least32_t *done;  /* optional: how many events the search has got past, for a progress display */
    struct technique_cost *costs; /* optional: what each technique takes, by enum technique */
};

#define UNLIMITED UINT64_MAX

static inline struct effort effort_of(struct budget *budget, uint64_t limit)
{
    return (struct effort){.budget = budget, .limit = limit};
}

bool glv_effort_poll(struct effort *effort);

/* False once the work must stop. Every loop that can run long calls it. */
static inline bool effort_spend(struct effort *effort, uint64_t steps)
{
    effort->steps += steps;
    return effort->steps < effort->next_poll || glv_effort_poll(effort);
}

#endif
