/* An object with a probe never takes the headers' inline paths. So these objects have none, and their calls are
 * recorded from outside, as a program would record a type of its own. */
#include "workloads/workload.h"

#include <glv/bag.h>
#include <glv/counter.h>
#include <glv/queue.h>
#include <glv/target.h>

#include <stdlib.h>

enum type { COUNTER, TARGET, BAG, QUEUE, TYPES };

struct objects {
    glv_options declared[TYPES]; /* only their probes are used, to name the objects */
    glv_counter *counter;
    glv_target *target;
    glv_bag *bag;
    glv_queue *queue;
};

struct views {
    glv_log *log;
    glv_probe *object; /* that the current call is on */
    glv_counter_view *counter;
    glv_target_view *target;
    glv_bag_view *bag;
    glv_queue_view *queue;
    uint64_t unmerged[TYPES];
};

/* The target is so far off that every increment is weak, and no view merges by itself. */
static bool create(struct run *run)
{
    struct objects *all = run->object = calloc(1, sizeof *all);
    return all && run_declare(run, "counter", "counter", &all->declared[COUNTER]) &&
           run_declare(run, "target", "counter", &all->declared[TARGET]) &&
           run_declare(run, "bag", "bag", &all->declared[BAG]) &&
           run_declare(run, "queue", "queue", &all->declared[QUEUE]) && (all->counter = glv_counter_create(NULL)) &&
           (all->target = glv_target_create(INT64_MAX, &(glv_options){.merge_every = UINT64_C(1) << 40})) &&
           (all->bag = glv_bag_create(NULL)) && (all->queue = glv_queue_create(GLV_QUEUE_MLF, NULL));
}

static void begin(const struct views *views, glv_kind kind, const char *type, glv_value ival)
{
    glv_record_begin(views->log, views->object, kind, type, ival);
}

/* These three begin a call, make it, and return its result. */
static glv_value update(const struct views *views, enum type type, int64_t item)
{
    static const char *const methods[TYPES] = {"inc", "inc", "add", "enqueue"};
    int64_t argument = type == TARGET ? 1 : type == COUNTER ? 1 + item % 3 : item;
    begin(views, GLV_WEAK_UPDATE, methods[type], glv_int(argument));
    if (type == COUNTER)
        return glv_int(glv_counter_inc(views->counter, argument));
    worker_require(type == TARGET ? glv_target_inc(views->target)
                   : type == BAG  ? glv_bag_add(views->bag, argument) == 0
                                  : glv_queue_enqueue(views->queue, argument) == 0);
    return glv_null();
}

static glv_value observe(const struct views *views, enum type type)
{
    if (type == QUEUE) {
        int64_t item;
        begin(views, GLV_STRONG_UPDATE, "dequeue", glv_null());
        return glv_queue_dequeue(views->queue, &item) ? glv_int(item) : glv_null();
    }
    begin(views, GLV_WEAK_READ, type == BAG ? "size" : "value", glv_null());
    return glv_int(type == COUNTER  ? glv_counter_value(views->counter)
                   : type == TARGET ? glv_target_value(views->target)
                                    : (int64_t)glv_bag_size(views->bag));
}

static glv_value merge(const struct views *views, enum type type)
{
    begin(views, GLV_MERGE, NULL, glv_null());
    if (type == COUNTER)
        glv_counter_merge(views->counter);
    else if (type == TARGET)
        glv_target_merge(views->target);
    else if (type == BAG)
        glv_bag_merge(views->bag);
    else
        glv_queue_merge(views->queue);
    return glv_null();
}

static void call(struct worker *worker, void *opaque, uint64_t roll)
{
    struct views *views = opaque;
    enum type type = (enum type)worker_pick(worker, TYPES);
    uint64_t merge_every = worker->run->settings.merge_every;
    views->object = ((struct objects *)worker->run->object)->declared[type].probe;
    if (merge_every > 0 && views->unmerged[type] == merge_every) {
        views->unmerged[type] = 0;
        glv_record_end(views->log, merge(views, type));
    } else if (roll < 50) {
        views->unmerged[type]++;
        glv_record_end(views->log, update(views, type, worker_new_item(worker)));
    } else {
        glv_record_end(views->log, observe(views, type));
    }
}

static void work(struct worker *worker)
{
    struct objects *all = worker->run->object;
    struct views views = {.log = glv_record_open(worker->run->recorder),
                          .counter = glv_counter_attach(all->counter),
                          .target = glv_target_attach(all->target),
                          .bag = glv_bag_attach(all->bag),
                          .queue = glv_queue_attach(all->queue)};
    worker_require(views.log && views.counter && views.target && views.bag && views.queue);
    mix_run(&(struct mix){call, NULL}, worker, &views);
    /* The mix ends with all the workers meeting, so no recorded call can see these merges. */
    glv_counter_detach(views.counter);
    glv_target_detach(views.target);
    glv_bag_detach(views.bag);
    glv_queue_detach(views.queue);
}

static const char *finish(struct run *run)
{
    struct objects *all = run->object;
    glv_counter_destroy(all->counter);
    glv_target_destroy(all->target);
    glv_bag_destroy(all->bag);
    glv_queue_destroy(all->queue);
    free(all);
    return NULL;
}

const struct workload inline_workload = {
    "inline", "the inline calls of the counters, the bag and queue-mlf, recorded from outside", create, work, finish, 0,
    false};
