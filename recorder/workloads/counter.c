#include "workloads/workload.h"

#include <glv/counter.h>

enum { PURE, HYBRID };

static bool create(struct run *run)
{
    glv_options options = {0};
    return run_declare(run, "counter", "counter", &options) && (run->object = glv_counter_create(&options));
}

static void call(struct worker *worker, void *view, uint64_t roll)
{
    bool hybrid = worker->run->workload->variant == HYBRID;
    int64_t amount = 1 + (int64_t)worker_pick(worker, 9);
    if (roll < 60) {
        (roll < 45 ? glv_counter_inc : glv_counter_dec)(view, amount);
        worker->unmerged++;
    } else if (roll < 65) {
        glv_counter_pull(view);
    } else if (hybrid && roll < 75) {
        (roll < 72 ? glv_counter_strong_inc : glv_counter_strong_dec)(view, amount);
    } else if (hybrid && roll < 85) {
        glv_counter_strong_value(view);
    } else {
        glv_counter_value(view);
    }
}

static void merge(void *view)
{
    glv_counter_merge(view);
}

static void work(struct worker *worker)
{
    glv_counter_view *view = glv_counter_attach(worker->run->object);
    worker_require(view);
    mix_run(&(struct mix){call, merge}, worker, view);
    glv_counter_detach(view);
}

static const char *finish(struct run *run)
{
    glv_counter_destroy(run->object);
    return NULL;
}

const struct workload counter_workload = {
    "counter", "the purely mergeable counter: weak calls, pulls and merges", create, work, finish, PURE, false};
const struct workload hybrid_counter_workload = {
    "hybrid-counter", "the counter with its strong calls too", create, work, finish, HYBRID, false};
