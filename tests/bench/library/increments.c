/* The seconds that one weak increment takes, beside one of a thread-local variable. Every thread makes them at once. */
#include "bench.h"

#include <glv/counter.h>

#ifdef SHARED
#define EXPERIMENT "increment-shared"
#else
#define EXPERIMENT "increment"
#endif

enum { MERGE_EVERY = 4096 };

struct trial {
    glv_counter *counter;
    int64_t each;
};

/* The variable is reached through its address: some processors take four times as long through the segment register. */
static void count_thread_locally(void *shared, unsigned index)
{
    (void)index;
    static _Thread_local int64_t variable;
    int64_t *volatile address = &variable, *count = address;
    const struct trial *trial = shared;
    for (int64_t left = trial->each; left > 0; left--) {
        ++*count;
        compiler_barrier();
    }
    require(variable == trial->each, "the thread-local counter is wrong");
}

static void count_inline(void *shared, unsigned index)
{
    (void)index;
    const struct trial *trial = shared;
    glv_counter_view *view = glv_counter_attach(trial->counter);
    require(view, "out of memory");
    for (int64_t left = trial->each; left > 0; left--) {
        glv_counter_inc(view, 1);
        compiler_barrier();
    }
    glv_counter_detach(view);
}

static void count_by_calls(void *shared, unsigned index)
{
    (void)index;
    const struct trial *trial = shared;
    int64_t (*volatile exported)(glv_counter_view *, int64_t) = glv_counter_inc;
    glv_counter_view *view = glv_counter_attach(trial->counter);
    require(view, "out of memory");
    for (int64_t left = trial->each; left > 0; left--)
        exported(view, 1);
    glv_counter_detach(view);
}

static void time_increments(const char *name, void (*count)(void *, unsigned), unsigned threads, int64_t each)
{
    struct trial trial = {glv_counter_create(&(glv_options){.merge_every = MERGE_EVERY}), each};
    require(trial.counter, "out of memory");
    double seconds = team_run(threads, count, &trial);
    glv_counter_view *view = glv_counter_attach(trial.counter);
    require(view && (count == count_thread_locally || glv_counter_strong_value(view) == each * threads),
            "the mergeable counter is wrong");
    glv_counter_detach(view);
    glv_counter_destroy(trial.counter);
    report(EXPERIMENT, name, 0, threads, seconds / (double)each, 0);
}

void bench_increments(const struct plan *plan)
{
    for (unsigned round = 0; round < 3 * plan->rounds; round++) {
        for (const unsigned *threads = plan->threads; *threads; threads++) {
            time_increments("thread-local", count_thread_locally, *threads, 4 * plan->operations);
            time_increments("inline", count_inline, *threads, 4 * plan->operations);
            time_increments("called", count_by_calls, *threads, 4 * plan->operations);
        }
    }
}
