/* Checks and completes a technique's order.
 *
 * To complete it, let each ordered event take effect at the latest start time so far, which lies in its interval since
 * the order agrees with rb. Let each other event take effect as it starts. Sorting by these instants agrees with rb.
 * Where they tie, an ordered event goes first, but after whatever its own session has before it. Periods of time are
 * dealt with side by side. */
#include "base/tasks.h"
#include "search/core/problem.h"

bool glv_order_agrees(const struct problem *problem, const struct order *order)
{
    SCRATCH(scratch, problem->search);
    const struct object *object = problem->object;
    uint32_t *place = ALLOC_ZEROED(&scratch, uint32_t, object->count);
    bool agrees = true;
    int64_t last_start = INT64_MIN;
    for (uint32_t i = 0; i < order->count; i++) {
        expect_event(object->events, order->events, i, order->count);
        const struct event *event = &object->events[order->events[i]];
        agrees &= event->rtime >= last_start;
        last_start = MAX(last_start, event->stime);
        place[order->events[i]] = i + 1;
    }
    for (uint32_t session = 0; session < object->sessions; session++) {
        uint32_t last = 0;
        for (uint32_t event = object->session_start[session]; event < object->session_start[session + 1]; event++) {
            agrees &= !place[event] || place[event] > last;
            last = place[event] ? place[event] : last;
        }
    }
    return agrees;
}

#define PLACED (NONE - 1)

enum { PERIODS_PER_SHARE = 8 }; /* so that one's events stay in a core's cache */

/* The events whose instants are from `start` until the next period's. */
struct period {
    int64_t start;
    uint32_t *firsts; /* by session: the first event that starts then or later */
    uint32_t given;   /* how many ordered events come before, and how many others */
    uint32_t others;
    bool failed; /* for want of memory */
};

struct completion {
    const struct object *object;
    struct budget *budget;
    const uint32_t *given;
    uint32_t *places; /* by event: in `given`; for another, NONE and then PLACED */
    uint32_t *events;
    struct period *periods;
};

/* Adds a session's events to their periods, in `given` and the next one's `others`. A pending one that is left out is
 * in none. */
static void bound_periods(struct completion *work, unsigned count, uint32_t session)
{
    const struct event *events = work->object->events;
    uint32_t event = work->object->session_start[session], end = work->object->session_start[session + 1];
    end -= work->places[end - 1] == NONE && is_pending(&events[end - 1]);
    for (struct period *period = work->periods; period < work->periods + count; period++) {
        uint32_t next = end, others = 0, given = period->given;
        if (period + 1 < work->periods + count)
            BISECT(next, event, end, events[next].stime < period[1].start);
        for (period->firsts[session] = event; event < next; event++) {
            others += work->places[event] == NONE;
            given = MIN(given, work->places[event]);
        }
        period->given = given;
        period[1].others += others;
    }
    work->periods[count].firsts[session] = end;
}

static void complete_period(void *context, unsigned number)
{
    struct completion *work = context;
    struct period *period = &work->periods[number];
    const struct event *events = work->object->events;
    struct pool pool = pool_of(work->budget);
    uint32_t *others = NEW(&pool, uint32_t, (size_t)period[1].others - period->others + 1), count = 0, next = 0;
    uint32_t *places = work->places, *out = work->events + period->given + period->others;
    for (uint32_t session = 0; others && session < work->object->sessions; session++) {
        for (uint32_t event = period->firsts[session], end = period[1].firsts[session]; event < end; event++) {
            others[count] = event;
            count += places[event] == NONE;
        }
    }
    period->failed = !others || !SORT_BY(work->budget, others, count, events, stime);
    for (uint32_t i = period->given, end = period[1].given; !period->failed && i <= end; i++) {
        uint32_t event = i < end ? work->given[i] : NONE, first = event;
        expect_event(events, work->given, i, end);
        for (; next < count && (i == end || events[others[next]].stime < events[event].stime); next++) {
            if (places[others[next]] == NONE)
                places[ *out++ = others[next]] = PLACED;
        }
        while (i < end && first > 0 && events[first - 1].stime == events[event].stime &&
               events[first - 1].stime >= period->start && events[first - 1].proc == events[event].proc &&
               places[first - 1] == NONE)
            first--;
        for (; first < event; first++)
            places[ *out++ = first] = PLACED;
        if (i < end)
            *out++ = event;
    }
    glv_pool_release(&pool);
}

void glv_complete_order(struct search *search, const struct object *object, struct order *order)
{
    if (order->count == object->count)
        return;
    SCRATCH(scratch, search);
    struct completion work = {
        object, search->effort.budget,
        memcpy(ALLOC(&scratch, uint32_t, order->count), order->events, order->count * sizeof(uint32_t)),
        glv_alloc_none(&scratch, object->count), .events = order->events};
    for (uint32_t i = 0; i < order->count; i++) {
        if (work.places[work.given[i]] != NONE) /* a technique's bug, which the verifier will show */
            return;
        work.places[work.given[i]] = i;
    }
    unsigned shares = share_count(work.budget, object->count);
    unsigned count = MIN(1 + (shares - 1) * PERIODS_PER_SHARE, object->count / object->sessions);
    work.periods = ALLOC(&scratch, struct period, count + 1);
    uint32_t *firsts = ALLOC(&scratch, uint32_t, (count + 1) * (size_t)object->sessions);
    int64_t earliest = INT64_MAX, latest = INT64_MIN;
    for (uint32_t session = 0; session < object->sessions; session++) {
        earliest = MIN(earliest, object->events[object->session_start[session]].stime);
        latest = MAX(latest, object->events[object->session_start[session + 1] - 1].stime);
    }
    for (unsigned i = 0; i <= count; i++, firsts += object->sessions)
        work.periods[i] =
            (struct period){(int64_t)((uint64_t)earliest + ((uint64_t)latest - (uint64_t)earliest) / count * i), firsts,
                            .given = order->count};
    for (uint32_t session = 0; session < object->sessions; session++)
        bound_periods(&work, count, session);
    for (unsigned i = 1; i <= count; i++) {
        work.periods[i].others += work.periods[i - 1].others;
        work.periods[count - i].given = MIN(work.periods[count - i].given, work.periods[count - i + 1].given);
    }
    glv_run_tasks(work.budget, count, object->count, complete_period, &work);
    for (unsigned i = 0; i < count; i++)
        must(search, !work.periods[i].failed);
    order->count += work.periods[count].others;
    for (uint32_t session = 0; session < object->sessions; session++) {
        if (work.periods[count].firsts[session] < object->session_start[session + 1])
            order_append(order, object->session_start[session + 1] - 1);
    }
}

bool glv_confirm_order(const struct problem *problem, struct order *order)
{
    glv_complete_order(problem->search, problem->object, order);
    struct witness witness = {order->events, order->count, order->choices.at,
                              .choice_count = (uint32_t)order->choices.count};
    struct flaw flaw;
    must(problem->search, glv_verify(problem->object, LEVEL_GL, &witness, &problem->search->effort, &flaw));
    return flaw.predicate == PREDICATE_NONE;
}
