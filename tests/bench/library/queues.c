/* Each thread enqueues an item and then tries to dequeue one, until its share is in; then it flushes and drains. */
#include "bench.h"
#include "contender.h"

#include <glv/queue.h>

#include <stdatomic.h>

static void *create(const struct setup *setup)
{
    return glv_queue_create(setup->variant, &(glv_options){.merge_every = setup->merge_every});
}

static void destroy(void *queue)
{
    glv_queue_destroy(queue);
}

static void *attach(void *queue, unsigned index)
{
    (void)index;
    return glv_queue_attach(queue);
}

static void detach(void *view)
{
    glv_queue_detach(view);
}

static bool enqueue(void *view, int64_t item)
{
    return glv_queue_enqueue(view, item) == 0;
}

static void flush(void *view)
{
    glv_queue_merge(view);
}

static bool dequeue(void *view, int64_t *item)
{
    return glv_queue_dequeue(view, item);
}

static const struct queue_type ours = {create, destroy, attach, detach, enqueue, flush, dequeue};

static const struct contender {
    const char *name;
    const struct queue_type *type;
    int variant;
    uint64_t merge_every;
} contenders[] = {
    {"LL", &ours, GLV_QUEUE_LL, 0},           {"ML", &ours, GLV_QUEUE_ML, 1},
    {"ML", &ours, GLV_QUEUE_ML, 8},           {"ML", &ours, GLV_QUEUE_ML, 64},
    {"LLF", &ours, GLV_QUEUE_LLF, 0},         {"MLF", &ours, GLV_QUEUE_MLF, 1},
    {"MLF", &ours, GLV_QUEUE_MLF, 8},         {"MLF", &ours, GLV_QUEUE_MLF, 64},
#ifdef HAVE_CK
    {"Concurrency Kit", &ck_queue, 0, 0},
#endif
#ifdef HAVE_URCU
    {"liburcu", &urcu_queue, 0, 0},
#endif
#ifdef HAVE_MOODYCAMEL
    {"moodycamel", &moodycamel_queue, 0, 1},  {"moodycamel", &moodycamel_queue, 0, 8},
    {"moodycamel", &moodycamel_queue, 0, 64},
#endif
};

struct trial {
    const struct queue_type *type;
    void *queue;
    int64_t items;
    unsigned threads;
    _Atomic int64_t count, sum;
};

static void exchange(void *shared, unsigned index)
{
    struct trial *trial = shared;
    const struct queue_type type = *trial->type;
    void *view = type.attach(trial->queue, index);
    require(view, "out of memory");
    int64_t count = 0, sum = 0, got;
    for (int64_t item = 1 + index, last = trial->items, stride = trial->threads; item <= last; item += stride) {
        require(type.enqueue(view, item), "out of memory");
        if (type.dequeue(view, &got)) {
            count++;
            sum += got;
        }
    }
    if (type.flush)
        type.flush(view);
    for (; type.dequeue(view, &got); count++)
        sum += got;
    if (type.detach)
        type.detach(view);
    trial->count += count;
    trial->sum += sum;
}

static void time_queue(const struct contender *contender, unsigned threads, int64_t items)
{
    struct setup setup = {contender->variant, contender->merge_every, threads, items / threads + 1};
    struct trial trial = {contender->type, contender->type->create(&setup), items, threads, 0, 0};
    require(trial.queue, "out of memory");
    double seconds = team_run(threads, exchange, &trial);
    /* moodycamel's queue may look empty when it is not. One more thread, with nothing to enqueue, takes the rest. */
    trial.items = 0;
    exchange(&trial, 0);
    require(trial.count == items && trial.sum == items * (items + 1) / 2, "a queue lost or repeated an item");
    contender->type->destroy(trial.queue);
    report("queue", contender->name, contender->merge_every, threads, seconds, 0);
}

void bench_queues(const struct plan *plan)
{
    for (unsigned round = 0; round < plan->rounds; round++)
        for (const unsigned *threads = plan->threads; *threads; threads++)
            for (size_t i = 0; i < sizeof contenders / sizeof contenders[0]; i++)
                time_queue(&contenders[i], *threads, plan->operations);
}
