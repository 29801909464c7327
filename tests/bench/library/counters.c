/* Threads increment until they see the target. */
#include "bench.h"

#include <glv/counter.h>
#include <glv/target.h>

#include <stdatomic.h>

struct race {
    int64_t target;
    void *counter;
    _Atomic int64_t made; /* by the threads' own count */
    _Alignas(128) _Atomic int64_t word;
};

static void count_by_cas(void *shared, unsigned index)
{
    (void)index;
    struct race *race = shared;
    int64_t made = 0;
    for (int64_t target = race->target, seen = atomic_load(&race->word); seen < target;) {
        if (atomic_compare_exchange_weak(&race->word, &seen, seen + 1)) {
            seen++;
            made++;
        }
    }
    race->made += made;
}

static void count_by_fetch_add(void *shared, unsigned index)
{
    (void)index;
    struct race *race = shared;
    int64_t made = 1;
    for (int64_t target = race->target; atomic_fetch_add(&race->word, 1) + 1 < target;)
        made++;
    race->made += made;
}

static void count_weakly(void *shared, unsigned index)
{
    (void)index;
    struct race *race = shared;
    glv_counter_view *view = glv_counter_attach(race->counter);
    require(view, "out of memory");
    int64_t made = 1;
    for (int64_t target = race->target; glv_counter_inc(view, 1) < target; made++)
        compiler_barrier();
    glv_counter_detach(view);
    race->made += made;
}

static void count_to_target(void *shared, unsigned index)
{
    (void)index;
    struct race *race = shared;
    glv_target_view *view = glv_target_attach(race->counter);
    require(view, "out of memory");
    int64_t made = 0;
    for (; glv_target_inc(view); made++)
        compiler_barrier();
    glv_target_detach(view);
    race->made += made;
}

static void time_atomic(const char *name, void (*count)(void *, unsigned), unsigned threads, int64_t target)
{
    struct race race = {.target = target};
    double seconds = team_run(threads, count, &race);
    require(race.word == race.made && race.made >= target, "an atomic counter is wrong");
    report("counter", name, 0, threads, seconds, race.made - target);
}

static void time_mergeable(uint64_t merge_every, unsigned threads, int64_t target)
{
    struct race race = {.target = target, .counter = glv_counter_create(&(glv_options){.merge_every = merge_every})};
    require(race.counter, "out of memory");
    double seconds = team_run(threads, count_weakly, &race);
    glv_counter_view *view = glv_counter_attach(race.counter);
    require(view && glv_counter_strong_value(view) == race.made && race.made >= target,
            "the mergeable counter is wrong");
    glv_counter_detach(view);
    glv_counter_destroy(race.counter);
    report("counter", "mergeable", merge_every, threads, seconds, race.made - target);
}

static void time_target(uint64_t merge_every, unsigned threads, int64_t target)
{
    struct race race = {.counter = glv_target_create(target, &(glv_options){.merge_every = merge_every})};
    require(race.counter, "out of memory");
    double seconds = team_run(threads, count_to_target, &race);
    require(race.made == target, "the target counter is wrong");
    glv_target_destroy(race.counter);
    report("counter", "target", merge_every, threads, seconds, race.made - target);
}

void bench_counters(const struct plan *plan)
{
    /* These runs last milliseconds, so they get more rounds. */
    for (unsigned round = 0; round < 3 * plan->rounds; round++) {
        for (const unsigned *threads = plan->threads; *threads; threads++) {
            time_atomic("CAS", count_by_cas, *threads, plan->operations);
            time_atomic("fetch-add", count_by_fetch_add, *threads, plan->operations);
            for (uint64_t merge_every = 1; merge_every <= 32768; merge_every *= 8) {
                time_mergeable(merge_every, *threads, plan->operations);
                time_target(merge_every, *threads, plan->operations);
            }
        }
    }
}
