/* Every queue at each of its settings; contender.h has the timed loop. */
#include "bench.h"
#include "contender.h"

#include <glv/queue.h>

#include <stdatomic.h>

static void *create(const struct setup *setup)
{
    return glv_queue_create(setup->variant, &(glv_options){.merge_every = setup->batch});
}

static void destroy(void *queue)
{
    glv_queue_destroy(queue);
}

static inline void enqueue(void *view, int64_t item)
{
    glv_queue_enqueue(view, item);
}

static inline bool dequeue(void *view, int64_t *item)
{
    return glv_queue_dequeue(view, item);
}

static void flush(void *view)
{
    glv_queue_merge(view);
}

static inline void enqueue_batch(void *view, const int64_t *items, size_t count)
{
    for (size_t i = 0; i < count; i++)
        glv_queue_enqueue(view, items[i]);
}

static inline size_t dequeue_many(void *view, int64_t *items, size_t most)
{
    return glv_queue_dequeue_many(view, items, most);
}

static struct tally work(void *queue, const struct setup *setup, unsigned index)
{
    glv_queue_view *view = glv_queue_attach(queue);
    require(view, "out of memory");
    struct tally tally =
        take_turns((struct calls){enqueue, dequeue, flush, enqueue_batch, dequeue_many}, view, *setup, index);
    glv_queue_detach(view);
    return tally;
}

static const struct queue_type ours = {create, destroy, work};

static const struct contender {
    const char *name;
    const struct queue_type *type;
    int variant;
    bool batches;
} contenders[] = {
    {"LL", &ours, GLV_QUEUE_LL, false},
    {"ML", &ours, GLV_QUEUE_ML, true},
    {"LLF", &ours, GLV_QUEUE_LLF, false},
    {"MLF", &ours, GLV_QUEUE_MLF, true},
#ifdef HAVE_CK
    {"Concurrency Kit, list", &ck_fifo_queue, 0, false},
    {"Concurrency Kit, ring", &ck_ring_queue, 0, false},
#endif
#ifdef HAVE_URCU
    {"liburcu", &urcu_queue, 0, true},
#endif
#ifdef HAVE_MOODYCAMEL
    {"moodycamel", &moodycamel_queue, 0, true},
    {"moodycamel, tuned", &moodycamel_tuned_queue, 0, true},
#endif
};

struct trial {
    const struct queue_type *type;
    struct setup setup;
    void *queue;
    _Atomic int64_t count, sum;
};

static void exchange(void *shared, unsigned index)
{
    struct trial *trial = shared;
    struct tally tally = trial->type->work(trial->queue, &trial->setup, index);
    trial->count += tally.count;
    trial->sum += tally.sum;
}

static void time_queue(const struct contender *contender, struct setup setup)
{
    static const char *const experiments[] = {[ALTERNATE] = "alternate", [RUNS] = "runs", [BULK] = "bulk"};
    struct trial trial = {contender->type, setup, contender->type->create(&setup), 0, 0};
    require(trial.queue, "out of memory");
    double seconds = team_run(setup.threads, exchange, &trial);
    /* Some queues may look empty when they are not. One more thread, with nothing to enqueue, takes the rest. */
    trial.setup.items = 0;
    exchange(&trial, 0);
    require(trial.count == setup.items && trial.sum == setup.items * (setup.items + 1) / 2,
            "a queue lost or repeated an item");
    contender->type->destroy(trial.queue);
    report(experiments[setup.pattern], contender->name, setup.batch, setup.threads, seconds, 0);
}

static void time_each_setting(const struct contender *contender, unsigned threads, int64_t items)
{
    struct setup setup = {contender->variant, ALTERNATE, contender->batches, threads, items};
    time_queue(contender, setup);
    for (setup.batch = 8; contender->batches && setup.batch <= BATCH_MOST; setup.batch *= 8)
        for (setup.pattern = ALTERNATE; setup.pattern <= BULK; setup.pattern++)
            time_queue(contender, setup);
}

void bench_queues(const struct plan *plan)
{
    for (unsigned round = 0; round < plan->rounds; round++)
        for (const unsigned *threads = plan->threads; *threads; threads++)
            for (size_t i = 0; i < sizeof contenders / sizeof contenders[0]; i++)
                time_each_setting(&contenders[i], *threads, plan->operations);
}
