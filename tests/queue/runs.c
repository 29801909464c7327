#include "runs.h"

#include <stdlib.h>

enum { MAX_THREADS = 64, BATCH = 6, TIME_SLICE = 1000, TIDE = 500, BULK_MOST = 4 };

struct session {
    VECTOR(struct event) events;
    struct state *snapshot; /* NULL unless something reads it */
    size_t merged;          /* the events before this one */
    uint32_t unmerged;
    enum { IDLE, STARTED, EFFECTIVE } phase;
};

struct scheduler {
    const struct plan *plan;
    struct run *run;
    struct state *global;
    struct session *sessions;
    uint32_t session_count;
    uint32_t threads[MAX_THREADS]; /* their sessions; the running ones first */
    uint64_t random;
    int64_t steps;
    uint32_t calls;
};

static uint32_t draw(struct scheduler *scheduler, uint32_t bound)
{
    scheduler->random = hash_more(scheduler->random, 1);
    return (uint32_t)((scheduler->random >> 32) * bound >> 32);
}

static bool chance(struct scheduler *scheduler, uint32_t percent)
{
    return draw(scheduler, 100) < percent;
}

static int64_t clock_of(const struct scheduler *scheduler)
{
    return scheduler->steps / (scheduler->plan->tick ? scheduler->plan->tick : 1);
}

static atom value_of(struct scheduler *scheduler, uint32_t call)
{
    return atom_of_small(1 + (scheduler->plan->values ? draw(scheduler, scheduler->plan->values) : call));
}

/* The queue fills and runs dry by turns. */
static struct event next_call(struct scheduler *scheduler, const struct session *session)
{
    const struct plan *plan = scheduler->plan;
    if (session->unmerged >= 1 + draw(scheduler, 2 * BATCH))
        return (struct event){.kind = GLV_MERGE};
    if (chance(scheduler, plan->pulls))
        return (struct event){.kind = GLV_PULL};
    if (chance(scheduler, plan->reads))
        return (struct event){.kind = chance(scheduler, 50) ? GLV_WEAK_READ : GLV_STRONG_READ,
                              .method = plan->read,
                              .ival = plan->read == OP_CONTAINS
                                          ? value_of(scheduler, scheduler->calls - draw(scheduler, 50))
                                          : ATOM_NULL};
    bool enqueue = chance(scheduler, (scheduler->calls / TIDE % 2 ? 40 : 58) + plan->bulk / 5);
    if (!enqueue && plan->bulk && chance(scheduler, plan->bulk))
        return (struct event){
            .kind = GLV_STRONG_UPDATE, .method = OP_TAKE_MANY, .ival = atom_of_small(1 + draw(scheduler, BULK_MOST))};
    bool weak = chance(scheduler, enqueue ? plan->weak_enqueues : plan->weak_dequeues);
    return (struct event){.kind = weak ? GLV_WEAK_UPDATE : GLV_STRONG_UPDATE,
                          .method = enqueue ? OP_ADD : OP_TAKE,
                          .ival = enqueue ? value_of(scheduler, scheduler->calls) : ATOM_NULL};
}

static void apply_unmerged(struct state *state, const struct session *session)
{
    for (size_t i = session->merged; i + 1 < session->events.count; i++)
        if (session->events.at[i].kind == GLV_WEAK_UPDATE)
            state->model->apply(state, &session->events.at[i], false);
}

static void synchronise(struct scheduler *scheduler, struct session *session, const struct event *event)
{
    const struct model *model = scheduler->global->model;
    if (event->kind == GLV_MERGE) {
        apply_unmerged(scheduler->global, session);
        session->merged = session->events.count;
        session->unmerged = 0;
    }
    if (session->snapshot) {
        model->destroy(session->snapshot);
        session->snapshot = model->copy(scheduler->global);
    }
}

static void take_effect(struct scheduler *scheduler, struct session *session, struct event *event)
{
    const struct model *model = scheduler->global->model;
    if (is_sync(event)) {
        synchronise(scheduler, session, event);
        return;
    }
    session->unmerged += event->kind == GLV_WEAK_UPDATE;
    if (event->method != OP_ADD) {
        struct state *view = scheduler->global;
        if (event->kind != GLV_STRONG_UPDATE) {
            view = model->copy(is_weak(event) ? session->snapshot : view);
            apply_unmerged(view, session);
        }
        event->oval = model->result(view, event, &scheduler->run->values);
        event->flags = chance(scheduler, scheduler->plan->unknown) ? 0 : EVENT_CHECKED;
        if (view != scheduler->global)
            model->destroy(view);
    }
    if (event->kind == GLV_STRONG_UPDATE)
        model->apply(scheduler->global, event, false);
}

static uint32_t open_session(struct scheduler *scheduler)
{
    struct run *run = scheduler->run;
    if (scheduler->plan->weak_dequeues || scheduler->plan->reads)
        scheduler->sessions[scheduler->session_count].snapshot = run->object.model->create(&run->object, &run->pool);
    return scheduler->session_count++;
}

static void advance(struct scheduler *scheduler, uint32_t *thread)
{
    struct session *session = &scheduler->sessions[*thread];
    if (session->phase == IDLE) {
        struct event event = next_call(scheduler, session);
        event.proc = *thread;
        event.stime = clock_of(scheduler);
        event.rtime = INT64_MAX;
        if (!PUSH(&scheduler->run->pool, session->events, event))
            abort();
        scheduler->calls++;
        session->phase = STARTED;
        return;
    }
    struct event *event = &session->events.at[session->events.count - 1];
    bool shared = event->kind == GLV_STRONG_UPDATE || event->kind == GLV_MERGE;
    if (shared && draw(scheduler, 2 * scheduler->plan->events) < scheduler->plan->crashes) {
        *thread = open_session(scheduler);
    } else if (session->phase == STARTED) {
        take_effect(scheduler, session, event);
        session->phase = EFFECTIVE;
    } else {
        event->rtime = clock_of(scheduler);
        session->phase = IDLE;
    }
}

/* The calls that are still open become pending. */
static void collect(const struct scheduler *scheduler, struct object *object)
{
    for (const struct session *session = scheduler->sessions; session < scheduler->sessions + scheduler->session_count;
         session++) {
        if (session->events.count == 0)
            continue;
        memcpy(object->events + object->count, session->events.at, session->events.count * sizeof(struct event));
        object->count += (uint32_t)session->events.count;
        object->session_start[++object->sessions] = object->count;
        struct event *last = &object->events[object->count - 1];
        if (session->phase != IDLE) {
            last->flags = EVENT_PENDING;
            last->oval = ATOM_NULL;
        }
    }
}

void run_create(struct run *run, const struct plan *plan, uint64_t seed)
{
    size_t sessions = (size_t)plan->events + plan->threads + 1;
    *run = (struct run){.pool = pool_of(&run->budget), .values = values_of(&run->budget)};
    run->object = (struct object){.model = plan->bulk ? widest(glv_model_named("queue")) : glv_model_named("queue"),
                                  .values = &run->values,
                                  .events = NEW(&run->pool, struct event, plan->events),
                                  .session_start = NEW_ZEROED(&run->pool, uint32_t, sessions)};
    struct scheduler scheduler = {.plan = plan,
                                  .run = run,
                                  .global = run->object.model->create(&run->object, &run->pool),
                                  .sessions = NEW_ZEROED(&run->pool, struct session, sessions),
                                  .random = seed};
    if (!run->object.events || !run->object.session_start || !scheduler.global || !scheduler.sessions)
        abort();
    for (uint32_t i = 0; i < plan->threads; i++)
        scheduler.threads[i] = open_session(&scheduler);
    for (; scheduler.calls < plan->events; scheduler.steps++) {
        uint32_t *thread = &scheduler.threads[draw(&scheduler, plan->cores ? plan->cores : plan->threads)];
        if (draw(&scheduler, TIME_SLICE) == 0) {
            uint32_t *other = &scheduler.threads[draw(&scheduler, plan->threads)];
            uint32_t session = *other;
            *other = *thread;
            *thread = session;
        }
        advance(&scheduler, thread);
    }
    collect(&scheduler, &run->object);
}

void run_release(struct run *run)
{
    glv_pool_release(&run->pool);
    glv_values_release(&run->values);
}
