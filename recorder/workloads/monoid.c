#include "workloads/workload.h"

#include <glv/monoid.h>

static bool create(struct run *run)
{
    glv_options options = {0};
    return run_declare(run, "sum", "counter", &options) &&
           (run->object = glv_monoid_create(glv_monoid_sum(), &options));
}

static void call(struct worker *worker, void *view, uint64_t roll)
{
    int64_t operand = 1 + (int64_t)worker_pick(worker, 9);
    if (roll < 60) {
        glv_monoid_update(view, operand);
        worker->unmerged++;
    } else if (roll < 65) {
        glv_monoid_pull(view);
    } else if (roll < 75) {
        glv_monoid_strong_update(view, operand);
    } else {
        (roll < 85 ? glv_monoid_strong_value : glv_monoid_value)(view);
    }
}

static void merge(void *view)
{
    glv_monoid_merge(view);
}

static void work(struct worker *worker)
{
    glv_monoid_view *view = glv_monoid_attach(worker->run->object);
    worker_require(view);
    mix_run(&(struct mix){call, merge}, worker, view);
    glv_monoid_detach(view);
}

static const char *finish(struct run *run)
{
    glv_monoid_destroy(run->object);
    return NULL;
}

const struct workload monoid_workload = {"monoid", "the sum monoid, recorded as a counter", create, work, finish, 0,
                                         false};
