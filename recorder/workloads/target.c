#include "workloads/workload.h"

#include <glv/target.h>

#include <stdatomic.h>
#include <stdlib.h>

/* About how often each worker swaps its view for a new one. */
enum { REATTACHMENTS = 4 };

struct race {
    glv_target *counter;
    int64_t target;
    _Atomic int64_t counted;
};

static bool create(struct run *run)
{
    struct race *race = run->object = calloc(1, sizeof *race);
    glv_options options = {.merge_every = run->settings.merge_every};
    if (!race || !run_declare(run, "counter", "counter", &options))
        return false;
    /* An increment brings a quarter of another call with it, and its share of a merge. */
    double merges = options.merge_every > 0 ? 1 / (double)options.merge_every : 0;
    race->target = (int64_t)((double)run->settings.events / (1.25 + merges));
    race->counter = glv_target_create(race->target, &options);
    return race->counter;
}

static void look(struct worker *worker, glv_target_view *view)
{
    uint64_t roll = worker_pick(worker, 100);
    if (roll < 5)
        glv_target_pull(view);
    else if (roll < 25)
        (roll < 15 ? glv_target_strong_value : glv_target_value)(view);
}

static void work(struct worker *worker)
{
    struct race *race = worker->run->object;
    int64_t counted = 0;
    worker_meet(worker);
    for (bool reached = false; !reached;) {
        glv_target_view *view = glv_target_attach(race->counter);
        worker_require(view);
        for (uint64_t turns = 1 + worker_pick(worker, 1 + 2 * worker->left / REATTACHMENTS); turns > 0; turns--) {
            worker_check_in();
            reached = !glv_target_inc(view);
            if (reached)
                break;
            counted++;
            look(worker, view);
        }
        glv_target_detach(view);
    }
    atomic_fetch_add(&race->counted, counted);
}

static const char *finish(struct run *run)
{
    struct race *race = run->object;
    bool exact = atomic_load(&race->counted) == race->target;
    glv_target_destroy(race->counter);
    free(race);
    return exact ? NULL : "the increments that were counted do not add up to the target";
}

const struct workload target_counter_workload = {"target-counter",
                                                 "counts to a target, weakly and then strongly, as views come and go",
                                                 create,
                                                 work,
                                                 finish,
                                                 0,
                                                 false};
