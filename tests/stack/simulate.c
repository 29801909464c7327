#include "simulate.h"

#include "base/sort.h"

#include <stdlib.h>

struct thread {
    int64_t start;
    int64_t effect;
    uint32_t proc;
    uint32_t unmerged;
    const struct event *updates[16];
};

struct run {
    const struct workload *workload;
    struct values *values;
    struct state *state;
    uint64_t random;
    uint64_t fresh;
    uint32_t procs;
};

static void *must(void *memory)
{
    if (!memory)
        abort();
    return memory;
}

static uint32_t below(struct run *run, uint32_t bound)
{
    return (uint32_t)(hash_word(++run->random) % bound);
}

/* Now and then a thread is preempted. */
static int64_t delay(struct run *run)
{
    return 1 + below(run, below(run, 5000) == 0 ? 20000 : 100);
}

static struct event merge(struct run *run, struct thread *thread)
{
    for (uint32_t i = 0; i < thread->unmerged; i++)
        run->state->model->apply(run->state, thread->updates[i], false);
    thread->unmerged = 0;
    return (struct event){.kind = GLV_MERGE};
}

static void call(struct run *run, struct thread *thread, struct event *event)
{
    const struct workload *workload = run->workload;
    const struct model *model = run->state->model;
    if (workload->batch > 0 && thread->unmerged == workload->batch) {
        *event = merge(run, thread);
        return;
    }
    if (workload->sizes > 0 && thread->unmerged == 0 && below(run, 100) < workload->sizes) {
        *event = (struct event){.method = OP_SIZE, .kind = GLV_STRONG_READ, .flags = EVENT_CHECKED};
        event->oval = model->result(run->state, event, run->values);
        return;
    }
    bool peek = thread->unmerged == 0 && below(run, 100) < workload->peeks;
    if (peek || below(run, 2) == 0) {
        *event = (struct event){.method = peek ? OP_PEEK : OP_TAKE, .kind = peek ? GLV_STRONG_READ : GLV_STRONG_UPDATE};
        event->flags = below(run, 100) < workload->unknown ? 0 : EVENT_CHECKED;
        event->oval = model->result(run->state, event, run->values);
    } else {
        uint64_t value = workload->values ? below(run, workload->values) : ++run->fresh * 2654435761U % (1U << 31);
        *event = (struct event){.ival = atom_of_small((int64_t)value + 1), .method = OP_ADD};
        event->kind = workload->batch > 0 ? GLV_WEAK_UPDATE : GLV_STRONG_UPDATE;
    }
    if (event->kind == GLV_WEAK_UPDATE)
        thread->updates[thread->unmerged++] = event;
    else
        model->apply(run->state, event, false);
}

static void take_turn(struct run *run, struct thread *thread, struct event *event)
{
    const struct workload *workload = run->workload;
    int64_t tick = workload->tick > 0 ? workload->tick : 1, end = thread->effect + delay(run);
    call(run, thread, event);
    event->proc = thread->proc;
    event->stime = thread->start / tick;
    event->rtime = end / tick;
    if (below(run, workload->events) < workload->crashes) {
        event->flags = EVENT_PENDING;
        event->rtime = INT64_MAX;
        event->oval = ATOM_NULL;
        thread->proc = run->procs++;
        thread->unmerged = 0;
    }
    thread->start = end + 1 + below(run, 20);
    thread->effect = thread->start + delay(run);
}

static void arrange_in_sessions(struct simulation *simulation, const struct event *events, uint32_t count)
{
    struct object *object = &simulation->object;
    uint32_t *order = must(NEW(&simulation->pool, uint32_t, count));
    int64_t *procs = must(NEW(&simulation->pool, int64_t, count));
    for (uint32_t i = 0; i < count; i++) {
        order[i] = i;
        procs[i] = events[i].proc;
    }
    if (!glv_sort(&simulation->budget, order, count, procs, sizeof *procs))
        abort();
    object->events = must(NEW(&simulation->pool, struct event, count));
    object->session_start = must(NEW_ZEROED(&simulation->pool, uint32_t, count + 1));
    for (uint32_t i = 0; i < count; i++) {
        object->events[object->count++] = events[order[i]];
        if (i + 1 == count || procs[order[i]] != procs[order[i + 1]])
            object->session_start[++object->sessions] = i + 1;
    }
    glv_free(&simulation->pool, order);
    glv_free(&simulation->pool, procs);
}

void simulate(struct simulation *simulation, const struct workload *workload)
{
    *simulation = (struct simulation){.pool = pool_of(&simulation->budget), .values = values_of(&simulation->budget)};
    simulation->object = (struct object){.model = glv_model_named(workload->model), .values = &simulation->values};
    struct run run = {workload, &simulation->values, .random = hash_word(workload->seed), .procs = workload->threads};
    /* An unordered queue lists all its items to name one, so a queue, which it allows, runs in its place. */
    struct object subject = simulation->object;
    if (subject.model->takes == TAKES_ANY)
        subject.model = glv_model_named("queue");
    run.state = must(subject.model->create(&subject, &simulation->pool));
    struct thread threads[MAX_THREADS] = {0};
    for (uint32_t i = 0; i < workload->threads; i++)
        threads[i] = (struct thread){.effect = delay(&run), .proc = i};
    struct event *events = must(NEW(&simulation->pool, struct event, workload->events));
    for (uint32_t i = 0; i < workload->events; i++) {
        struct thread *next = threads;
        for (struct thread *thread = threads; thread < threads + workload->threads; thread++)
            next = thread->effect < next->effect ? thread : next;
        take_turn(&run, next, &events[i]);
    }
    arrange_in_sessions(simulation, events, workload->events);
    glv_free(&simulation->pool, events);
}

void simulation_release(struct simulation *simulation)
{
    glv_pool_release(&simulation->pool);
    glv_values_release(&simulation->values);
}

static const struct event *add_of(const struct object *object, atom value)
{
    const struct event *event = object->events;
    while (event->ival != value)
        event++;
    return event;
}

static bool must_keep_order(const struct object *object, const struct event *first, const struct event *second)
{
    const struct event *handed = add_of(object, first->oval), *kept = add_of(object, second->oval);
    bool ahead = object->model->takes == TAKES_NEWEST ? returns_before(kept, handed) : first->oval < second->oval;
    return ahead && returns_before(handed, first) && returns_before(kept, first);
}

static bool returns_item(const struct event *event)
{
    return event->method == OP_TAKE && is_checked(event) && event->oval != ATOM_NULL;
}

bool swap_results(struct object *object, uint32_t swapped[2])
{
    struct event *events = object->events;
    for (uint32_t first = object->session_start[1] * 9 / 10; first < object->count; first++) {
        for (uint32_t second = first + 1; second < first + 12 && second < object->count; second++) {
            if (!returns_item(&events[first]) || !returns_item(&events[second]) ||
                !returns_before(&events[first], &events[second]) ||
                !must_keep_order(object, &events[first], &events[second]))
                continue;
            atom result = events[first].oval;
            events[first].oval = events[second].oval;
            events[second].oval = result;
            swapped[0] = first;
            swapped[1] = second;
            return true;
        }
    }
    return false;
}
