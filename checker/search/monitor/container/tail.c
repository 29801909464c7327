/* An unchecked removal that returns after every checked call has can wait until all of those are done, when nothing can
 * go wrong any more. So it is as free as a pending one. The search for the earliest violation leaves such a tail. */
#include "search/monitor/container/index.h"

void glv_release_tail(struct container *box)
{
    const struct object *object = box->object;
    int64_t last_checked = INT64_MIN;
    for (uint32_t session = 0; session < object->sessions && box->unchecked.count > 0; session++) {
        uint32_t end = object->session_start[session + 1];
        while (end > object->session_start[session] && !is_checked(&object->events[end - 1]))
            end--;
        if (end > object->session_start[session])
            last_checked = MAX(last_checked, object->events[end - 1].rtime);
    }
    for (size_t i = 0; i < box->unchecked.count; i++) {
        uint32_t index = box->unchecked.at[i];
        const struct event *event = &object->events[index];
        bool followed = index + 1 < object->count && touches(event, event + 1);
        if (!is_pending(event) && (event->rtime > last_checked || (event->rtime == last_checked && !followed))) {
            box->spans[index].last = box->end;
            box->has_tail = true;
        }
    }
}

/* Whatever comes after the last checked call is put in the order of its starts. */
static void append_tail(const struct container *box, struct order *order)
{
    const struct event *events = box->object->events;
    bool *kept = ALLOC_ZEROED(box->arena, bool, box->object->count);
    while (order->count > 0 && !is_checked(&events[order->events[order->count - 1]]))
        order->count--;
    uint32_t head = order->count;
    for (uint32_t i = 0; i < head; i++)
        kept[order->events[i]] = true;
    size_t choices = 0;
    for (size_t i = 0; i < order->choices.count; i++) {
        if (kept[order->choices.at[i].event])
            order->choices.at[choices++] = order->choices.at[i];
    }
    order->choices.count = choices;
    for (uint32_t event = 0; event < box->object->count; event++) {
        if (box->roles[event] != ROLE_NONE && !kept[event] && !is_pending(&events[event]))
            order_append(order, event);
    }
    SORT(box->search, order->events + head, order->count - head, events, stime);
}

bool glv_finish_container_order(const struct container *box, struct problem *problem, struct order *order)
{
    if (box->has_tail)
        append_tail(box, order);
    glv_pool_release(&box->arena->pool); /* to make room for the verifier */
    return !box->partial || glv_confirm_order(problem, order);
}
