/* Checks and completes a technique's order.
 *
 * To complete it, let each ordered event take effect at the latest start time so far, which lies in its interval since
 * the order agrees with rb. Let each other event take effect as it starts. Sorting by these instants agrees with rb.
 * Where they tie, an ordered event goes first, but after whatever its own session has before it. */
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

enum { LEFT_OUT, ORDERED, PLACED };

static void place(struct order *order, uint8_t *status, uint32_t event)
{
    if (status[event] != PLACED)
        order_append(order, event);
    status[event] = PLACED;
}

void glv_complete_order(struct search *search, const struct object *object, struct order *order)
{
    const struct event *events = object->events;
    uint32_t ordered = order->count, missing = object->count - ordered, count = 0, next = 0;
    if (!missing)
        return;
    SCRATCH(scratch, search);
    uint32_t *others = ALLOC(&scratch, uint32_t, missing);
    uint8_t *status = ALLOC_ZEROED(&scratch, uint8_t, object->count);
    const uint32_t *given = memmove(order->events + missing, order->events, ordered * sizeof(uint32_t));
    for (uint32_t i = 0; i < ordered; i++)
        status[given[i]] = ORDERED;
    for (uint32_t event = 0; event < object->count; event++) {
        if (status[event] == LEFT_OUT && !is_pending(&events[event]) && count < missing)
            others[count++] = event;
    }
    SORT(search, others, count, events, stime);
    order->count = 0;
    for (uint32_t i = 0; i < ordered; i++) {
        expect_event(events, given, i, ordered);
        uint32_t event = given[i], first = event;
        while (next < count && events[others[next]].stime < events[event].stime)
            place(order, status, others[next++]);
        while (first > 0 && status[first - 1] == LEFT_OUT && events[first - 1].proc == events[event].proc)
            first--;
        for (; first <= event; first++)
            place(order, status, first);
    }
    while (next < count)
        place(order, status, others[next++]);
    for (uint32_t session = 0; session < object->sessions; session++)
        place(order, status, object->session_start[session + 1] - 1);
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
