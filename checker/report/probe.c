/* Two kinds of event are left out of a question, and neither changes its answer.
 *
 * A query whose result is forgotten has no effect, and orders nothing that is not ordered without it.
 *
 * Where ar respects real time, a call that starts after the last checked one has returned follows them all in every
 * ar, so none of them sees it. Conversely, such calls can be appended to any ar of the rest, since a call whose result
 * is forgotten fits anywhere. */
#include "report/probe.h"

#include "base/sort.h"

enum {
    BASE_PATIENCE = 3000000,
    PATIENCE_PER_EVENT = 24,
    /* Copying, sorting and verifying cost time that the search does not count. */
    OVERHEAD = 2000,
    OVERHEAD_PER_EVENT = 6
};

struct prober glv_prober(const struct trial *trial, const struct object *object, uint64_t allowance)
{
    return (struct prober){trial, object, allowance, BASE_PATIENCE + (uint64_t)PATIENCE_PER_EVENT * object->count};
}

static uint64_t overhead(const struct prober *prober)
{
    return OVERHEAD + (uint64_t)OVERHEAD_PER_EVENT * prober->object->count;
}

bool glv_can_probe(const struct prober *prober)
{
    return prober->allowance > 2 * overhead(prober) && glv_budget_poll(prober->trial->budget) == STOP_NONE;
}

static int64_t horizon(const struct prober *prober, const struct question *question)
{
    if (!respects_time(prober->trial->level))
        return INT64_MAX;
    const struct event *events = prober->object->events;
    int64_t last = question->subject == NONE ? INT64_MIN : events[question->subject].rtime;
    for (uint32_t i = 0; i < question->checked.count; i++)
        if (events[question->checked.at[i]].rtime > last)
            last = events[question->checked.at[i]].rtime;
    return last;
}

/* Another result may make it another variant of its method. */
static void give_result(const struct model *model, struct event *event, atom result)
{
    event->oval = result;
    event->method = settle_call(model, glv_method_of(model, plain_code(event)), true, event);
}

/* Builds the object that the question is about. Returns where each of its events came from, or NULL. */
static uint32_t *pose(const struct prober *prober, const struct question *question, struct pool *pool,
                      struct object *part)
{
    const struct object *whole = prober->object;
    bool *checked = NEW_ZEROED(pool, bool, whole->count);
    uint32_t *origin = NEW(pool, uint32_t, whole->count);
    if (!checked || !origin)
        return NULL;
    for (uint32_t i = 0; i < question->checked.count; i++)
        checked[question->checked.at[i]] = true;

    int64_t last = horizon(prober, question);
    uint32_t count = 0;
    for (uint32_t i = 0; i < whole->count; i++)
        if (checked[i] || i == question->subject || (whole->events[i].stime <= last && !is_query(&whole->events[i])))
            origin[count++] = i;
    if (!glv_object_select(pool, whole, origin, count, part))
        return NULL;

    for (uint32_t i = 0; i < count; i++) {
        if (origin[i] == question->subject && question->result != ATOM_NONE)
            give_result(part->model, &part->events[i], question->result);
        else if (!checked[origin[i]])
            part->events[i].flags &= (uint8_t)~EVENT_CHECKED;
    }
    return origin;
}

static void translate(struct decision *decision, const uint32_t *origin, uint32_t count)
{
    if (decision->verdict == VERDICT_VIOLATION) {
        struct conflict *conflict = &decision->conflict;
        conflict->culprit = conflict->culprit < count ? origin[conflict->culprit] : NONE;
        for (uint32_t i = 0; i < conflict->core_size; i++)
            conflict->core[i] = origin[conflict->core[i]];
    } else if (decision->verdict == VERDICT_CONSISTENT) {
        struct witness *witness = &decision->witness;
        for (uint32_t i = 0; i < witness->count; i++)
            witness->ar[i] = origin[witness->ar[i]];
        for (uint32_t i = 0; i < witness->choice_count; i++)
            witness->choices[i].event = origin[witness->choices[i].event];
    }
}

struct decision glv_probe(struct prober *prober, const struct question *question, struct pool *pool)
{
    struct decision decision = {.verdict = VERDICT_UNKNOWN};
    if (!glv_can_probe(prober))
        return decision;
    prober->allowance -= overhead(prober);

    const struct trial *trial = prober->trial;
    struct pool scratch = pool_of(trial->budget);
    struct object part;
    const uint32_t *origin = pose(prober, question, &scratch, &part);
    if (origin) {
        uint64_t limit = prober->patience < prober->allowance ? prober->patience : prober->allowance;
        struct effort effort = effort_of(trial->budget, limit);
        glv_decide(&part, trial->level, trial->disabled, &effort, pool ? pool : &scratch, &decision);
        prober->allowance -= effort.steps < limit ? effort.steps : limit;
        if (!pool)
            decision.witness = (struct witness){0};
        translate(&decision, origin, part.count);
    }
    glv_pool_release(&scratch);
    return decision;
}

bool glv_probe_quickly(struct prober *prober, struct events checked)
{
    if (!glv_can_probe(prober) || (is_opaque(prober->object->model) && !prober->object->model->takes_many))
        return false;
    prober->allowance -= overhead(prober) / 2;
    struct pool scratch = pool_of(prober->trial->budget);
    struct object part;
    struct events results;
    bool refuted = pose(prober, &(struct question){checked, NONE, ATOM_NONE}, &scratch, &part) &&
                   glv_results_in_order(&part, &scratch, &results) && glv_shows_anomaly(prober->trial, &part, results);
    glv_pool_release(&scratch);
    return refuted;
}

bool glv_results_in_order(const struct object *object, struct pool *pool, struct events *results)
{
    *results = (struct events){NEW(pool, uint32_t, object->count), 0};
    if (!results->at)
        return false;
    for (uint32_t i = 0; i < object->count; i++)
        if (is_checked(&object->events[i]))
            results->at[results->count++] = i;
    return SORT_BY(pool->budget, results->at, results->count, object->events, rtime);
}
