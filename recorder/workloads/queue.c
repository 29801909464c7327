#include "workloads/workload.h"

#include <glv/queue.h>

/* ML, dequeued with glv_queue_merge_dequeue(). The other variants are the library's. */
enum { MERGE_FIRST = -1 };

/* A worker favours enqueues for this many events and then dequeues, so that the queue both fills and runs dry. */
enum { TIDE = 128 };

static bool create(struct run *run)
{
    int variant = run->workload->variant;
    glv_options options = {0};
    return run_declare(run, "queue", "queue", &options) &&
           (run->object =
                glv_queue_create(variant == MERGE_FIRST ? GLV_QUEUE_ML : (glv_queue_variant)variant, &options));
}

static void dequeue(struct worker *worker, glv_queue_view *view, bool strong)
{
    int variant = worker->run->workload->variant;
    int64_t item;
    if (variant == MERGE_FIRST && worker->left > 0) {
        glv_queue_merge_dequeue(view, &item);
        worker->left--;
        worker->unmerged = 0;
    } else {
        (strong ? glv_queue_strong_dequeue : glv_queue_dequeue)(view, &item);
        worker->unmerged += variant == GLV_QUEUE_WEAK_DEQUEUE && !strong;
    }
}

static void call(struct worker *worker, void *view, uint64_t roll)
{
    bool strong = roll % 10 == 5;
    if (roll < (worker->left / TIDE % 2 ? 60 : 30)) {
        worker_require((strong ? glv_queue_strong_enqueue : glv_queue_enqueue)(view, worker_new_item(worker)) == 0);
        worker->unmerged += !strong;
    } else {
        dequeue(worker, view, strong);
    }
}

static void merge(void *view)
{
    glv_queue_merge(view);
}

static void work(struct worker *worker)
{
    int variant = worker->run->workload->variant;
    bool all_strong = variant == GLV_QUEUE_LL || variant == GLV_QUEUE_LLF;
    glv_queue_view *view = glv_queue_attach(worker->run->object);
    worker_require(view);
    mix_run(&(struct mix){call, all_strong ? NULL : merge}, worker, view);
    glv_queue_detach(view);
}

static const char *finish(struct run *run)
{
    glv_queue_destroy(run->object);
    return NULL;
}

#define QUEUE(name, summary, variant)                       \
    {                                                       \
        name, summary, create, work, finish, variant, false \
    }

const struct workload queue_workloads[] = {
    QUEUE("queue-ll", "the linearizable two-lock queue", GLV_QUEUE_LL),
    QUEUE("queue-llf", "the linearizable lock-free queue", GLV_QUEUE_LLF),
    QUEUE("queue-ml", "the mergeable two-lock queue", GLV_QUEUE_ML),
    QUEUE("queue-mlf", "the mergeable lock-free queue", GLV_QUEUE_MLF),
    QUEUE("queue-merge-first", "queue-ml, with a merge before each dequeue", MERGE_FIRST),
    QUEUE("queue-weak-dequeue", "the queue whose dequeue is weak, and may hand an item out twice",
          GLV_QUEUE_WEAK_DEQUEUE),
};
