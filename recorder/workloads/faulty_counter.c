/* A deliberately wrong counter: its merge loads g and then stores it, so that a merge in between is lost. It is
 * recorded as any user's type would be.
 *
 * A busy machine may never run two merges together. So once, in mid-run, all workers pause between the load and the
 * store, as a scheduler might make them. At most one of those merges survives, each holds an increment, and nothing
 * decrements; the read that follows is therefore always too low. */
#include "workloads/workload.h"

#include <stdatomic.h>
#include <stdlib.h>

/* The events of the forced race. */
enum { RACE_EVENTS = 3 };

struct faulty {
    _Atomic int64_t global;
    glv_probe *probe;
};

struct view {
    struct faulty *counter;
    glv_log *log;
    int64_t snapshot, local;
    struct worker *pausing; /* if set, the merge waits for the other workers */
};

static bool create(struct run *run)
{
    struct faulty *counter = run->object = calloc(1, sizeof *counter);
    return counter && (counter->probe = glv_recorder_object(run->recorder, "counter", "counter", glv_null()));
}

static void inc(struct view *view)
{
    glv_record_begin(view->log, view->counter->probe, GLV_WEAK_UPDATE, "inc", glv_int(1));
    view->local++;
    glv_record_end(view->log, glv_int(view->snapshot + view->local));
}

static void value(struct view *view, glv_kind kind)
{
    glv_record_begin(view->log, view->counter->probe, kind, "value", glv_null());
    int64_t shared = kind == GLV_STRONG_READ ? atomic_load(&view->counter->global) : view->snapshot;
    glv_record_end(view->log, glv_int(shared + view->local));
}

static void merge(void *opaque)
{
    struct view *view = opaque;
    glv_record_begin(view->log, view->counter->probe, GLV_MERGE, NULL, glv_null());
    view->snapshot = atomic_load(&view->counter->global) + view->local;
    if (view->pausing)
        worker_meet(view->pausing);
    atomic_store(&view->counter->global, view->snapshot);
    view->local = 0;
    glv_record_end(view->log, glv_null());
}

static void call(struct worker *worker, void *view, uint64_t roll)
{
    if (roll < 70) {
        inc(view);
        worker->unmerged++;
    } else {
        value(view, roll < 85 ? GLV_STRONG_READ : GLV_WEAK_READ);
    }
}

static void race(struct worker *worker, struct view *view)
{
    inc(view);
    view->pausing = worker;
    merge(view);
    view->pausing = NULL;
    worker_meet(worker);
    value(view, GLV_STRONG_READ);
    worker_meet(worker);
}

static void mix_and_merge(struct worker *worker, struct view *view, uint64_t events)
{
    worker->left = events;
    mix_run(&(struct mix){call, merge}, worker, view);
    merge(view);
    worker->unmerged = 0;
}

static void work(struct worker *worker)
{
    struct view view = {.counter = worker->run->object, .log = glv_record_open(worker->run->recorder)};
    worker_require(view.log);
    uint64_t events = worker->left > RACE_EVENTS ? worker->left - RACE_EVENTS : 0;
    mix_and_merge(worker, &view, events / 2);
    race(worker, &view);
    mix_and_merge(worker, &view, events - events / 2);
}

static const char *finish(struct run *run)
{
    free(run->object);
    return NULL;
}

const struct workload faulty_counter_workload = {
    "faulty-counter", "a counter whose merge is not atomic, and loses updates", create, work, finish, 0, true};
