/* The experiments of the paper's Evaluation, and some of our own. Each prints a tab-separated line for each contender:
 *
 *     experiment  contender  batch  threads  seconds  overshoot
 *
 * `batch` is the updates between two merges, or 0. `seconds` is for the whole run, or else for one call where the
 * experiment's file says so. Contenders take turns within a round, so that a change in the machine's load falls on all
 * alike; `run` takes the medians. Every result is checked, which also keeps the compiler from dropping the work. */
#ifndef GLV_BENCH_BENCH_H
#define GLV_BENCH_BENCH_H

#include <stdbool.h>
#include <stdint.h>

struct plan {
    const unsigned *threads; /* the counts to try; 0 ends them */
    unsigned rounds;
    int64_t operations;
    uint32_t vertices;
};

void bench_increments(const struct plan *plan);
void bench_counters(const struct plan *plan);
void bench_queues(const struct plan *plan);
void bench_views(const struct plan *plan);
void bench_bag(const struct plan *plan);
void bench_search(const struct plan *plan);

void report(const char *experiment, const char *contender, uint64_t batch, unsigned threads, double seconds,
            int64_t overshoot);
_Noreturn void give_up(const char *why);

static inline void require(bool truth, const char *why)
{
    if (!truth)
        give_up(why);
}

/* Makes the compiler store what it has computed and load it again, so that it cannot fold a loop of calls into one. */
static inline void compiler_barrier(void)
{
    __asm__ volatile("" ::: "memory");
}

/* The processors that this process may use. */
unsigned team_processors(void);
/* Runs `work` on pinned threads that start together. Returns the seconds from the first start to the last end. */
double team_run(unsigned threads, void (*work)(void *shared, unsigned index), void *shared);

#endif
