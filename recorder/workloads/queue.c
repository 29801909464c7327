#include "workloads/workload.h"

#include <glv/queue.h>

/* A workload's variant is the library's, and any of these. */
enum {
    VARIANT_MASK = 0xff,
    MERGE_FIRST = 0x100, /* dequeues with glv_queue_merge_dequeue() */
    MANY = 0x200,        /* some dequeues are glv_queue_dequeue_many() */
    PULLS = 0x400,       /* some dequeues are pulls instead */
    BRIEF_VIEWS = 0x800  /* some merges trade the view for a new one */
};

/* A worker favours enqueues for this many events and then dequeues, so that the queue both fills and runs dry. */
enum { TIDE = 128, MOST_AT_ONCE = 6 };

static bool has(const struct worker *worker, int flag)
{
    return (worker->run->workload->variant & flag) != 0;
}

static glv_queue_variant variant_of(const struct run *run)
{
    return (glv_queue_variant)(run->workload->variant & VARIANT_MASK);
}

static bool create(struct run *run)
{
    glv_options options = {0};
    return run_declare(run, "queue", "queue", &options) && (run->object = glv_queue_create(variant_of(run), &options));
}

/* What the mix passes for a view, since the view may be replaced. */
struct handle {
    struct worker *worker;
    glv_queue_view *view;
};

static void dequeue(struct worker *worker, glv_queue_view *view, bool strong, uint64_t roll)
{
    int64_t items[MOST_AT_ONCE];
    if (has(worker, MERGE_FIRST) && worker->left > 0) {
        glv_queue_merge_dequeue(view, items);
        worker->left--;
        worker->unmerged = 0;
    } else if (has(worker, MANY) && roll % 4 == 0) {
        glv_queue_dequeue_many(view, items, 1 + (size_t)worker_pick(worker, MOST_AT_ONCE));
    } else if (has(worker, PULLS) && roll % 4 == 0) {
        worker_require(glv_queue_pull(view) == 0);
    } else {
        (strong ? glv_queue_strong_dequeue : glv_queue_dequeue)(view, items);
        worker->unmerged += variant_of(worker->run) == GLV_QUEUE_WEAK_DEQUEUE && !strong;
    }
}

static void call(struct worker *worker, void *handle, uint64_t roll)
{
    glv_queue_view *view = ((struct handle *)handle)->view;
    bool strong = roll % 10 == 5;
    if (roll < (worker->left / TIDE % 2 ? 60 : 30)) {
        worker_require((strong ? glv_queue_strong_enqueue : glv_queue_enqueue)(view, worker_new_item(worker)) == 0);
        worker->unmerged += !strong;
    } else {
        dequeue(worker, view, strong, roll);
    }
}

static void attach(struct handle *handle)
{
    handle->view = glv_queue_attach(handle->worker->run->object);
    worker_require(handle->view);
}

static void merge(void *opaque)
{
    struct handle *handle = opaque;
    if (has(handle->worker, BRIEF_VIEWS) && worker_pick(handle->worker, 4) == 0) {
        glv_queue_detach(handle->view);
        attach(handle);
    } else {
        glv_queue_merge(handle->view);
    }
}

static void work(struct worker *worker)
{
    bool all_strong = variant_of(worker->run) == GLV_QUEUE_LL || variant_of(worker->run) == GLV_QUEUE_LLF;
    struct handle handle = {.worker = worker};
    attach(&handle);
    mix_run(&(struct mix){call, all_strong ? NULL : merge}, worker, &handle);
    glv_queue_detach(handle.view);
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
    QUEUE("queue-merge-first", "queue-ml, with a merge before each dequeue", GLV_QUEUE_ML | MERGE_FIRST),
    QUEUE("queue-weak-dequeue", "the queue whose dequeue is weak, and may hand an item out twice",
          GLV_QUEUE_WEAK_DEQUEUE),
    QUEUE("queue-pull", "queue-weak-dequeue, with pulls", GLV_QUEUE_WEAK_DEQUEUE | PULLS),
    QUEUE("queue-ml-many", "queue-ml, with dequeues of many items", GLV_QUEUE_ML | MANY),
    QUEUE("queue-mlf-many", "queue-mlf, with dequeues of many items, as views come and go",
          GLV_QUEUE_MLF | MANY | BRIEF_VIEWS),
};
