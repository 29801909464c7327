#include "workloads/workload.h"

#include <glv/bag.h>

/* Past this many items listing stops, since the lists would swell the trace. Searches grow rarer, so that each has
 * more to add to its view's index. */
enum { SMALL = 256 };

static bool create(struct run *run)
{
    glv_options options = {0};
    return run_declare(run, "bag", "bag", &options) && (run->object = glv_bag_create(&options));
}

/* An item that some worker makes at about this time, so that it may be unmade, unmerged or merged. */
static int64_t likely_item(struct worker *worker)
{
    uint64_t nth = worker->items + 8;
    nth -= worker_pick(worker, nth < 40 ? nth : 40);
    return run_item(worker->run, worker_pick(worker, worker->run->settings.threads), nth);
}

static void call(struct worker *worker, void *view, uint64_t roll)
{
    uint64_t about = worker->items * worker->run->settings.threads;
    if (roll < 50) {
        worker_require(glv_bag_add(view, worker_new_item(worker)) == 0);
        worker->unmerged++;
    } else if (roll < 55) {
        worker_require(glv_bag_strong_add(view, worker_new_item(worker)) == 0);
    } else if (roll < 60) {
        glv_bag_pull(view);
    } else if (roll < 62 && about < SMALL) {
        glv_bag_iterate(view);
    } else if (roll < 85 && worker_pick(worker, about + 1) < SMALL) {
        (roll < 70 ? glv_bag_strong_contains : glv_bag_contains)(view, likely_item(worker));
    } else {
        (roll < 70 ? glv_bag_strong_size : glv_bag_size)(view);
    }
}

static void merge(void *view)
{
    glv_bag_merge(view);
}

static void work(struct worker *worker)
{
    glv_bag_view *view = glv_bag_attach(worker->run->object);
    worker_require(view);
    mix_run(&(struct mix){call, merge}, worker, view);
    glv_bag_detach(view);
}

static const char *finish(struct run *run)
{
    glv_bag_destroy(run->object);
    return NULL;
}

const struct workload bag_workload = {"bag", "the grow-only bag, with all its calls", create, work, finish, 0, false};
