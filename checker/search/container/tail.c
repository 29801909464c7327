/* A wild removal that returns after every checked call has can wait until all of those are done, when nothing can go
 * wrong any more. So it is as free as a pending one. Such tails are what a search for the earliest violation leaves. */
#include "base/sort.h"
#include "search/container/calls.h"

static bool is_late(const struct object *object, const struct event *event, int64_t last_checked)
{
    bool touches =
        event + 1 < object->events + object->count && event[1].proc == event->proc && event[1].stime == event->rtime;
    return event->rtime > last_checked || (event->rtime == last_checked && !touches);
}

void glv_tail_release(struct calls *calls)
{
    const struct object *object = calls->object;
    int64_t last_checked = INT64_MIN;
    for (uint32_t session = 0; session < object->sessions && calls->wilds.count > 0; session++) {
        uint32_t end = object->session_start[session + 1];
        while (end > object->session_start[session] && !is_checked(&object->events[end - 1]))
            end--;
        if (end > object->session_start[session] && object->events[end - 1].rtime > last_checked)
            last_checked = object->events[end - 1].rtime;
    }
    for (size_t i = 0; i < calls->wilds.count; i++) {
        const struct event *event = &object->events[calls->wilds.at[i]];
        if (!is_pending(event) && is_late(object, event, last_checked)) {
            calls->spans[calls->wilds.at[i]].last = calls->end;
            calls->has_tail = true;
        }
    }
}

bool glv_tail_append(const struct calls *calls)
{
    struct attempt *attempt = calls->attempt;
    const struct event *events = calls->object->events;
    bool *kept = NEW_ZEROED(calls->pool, bool, calls->object->count);
    if (!kept)
        return false;
    while (attempt->ordered > 0 && !is_checked(&events[attempt->order[attempt->ordered - 1]]))
        attempt->ordered--;
    for (uint32_t i = 0; i < attempt->ordered; i++)
        kept[attempt->order[i]] = true;
    size_t choices = 0;
    for (size_t i = 0; i < attempt->choices.count; i++)
        if (kept[attempt->choices.at[i].event])
            attempt->choices.at[choices++] = attempt->choices.at[i];
    attempt->choices.count = choices;
    uint32_t *tail = attempt->order + attempt->ordered, count = 0;
    for (uint32_t event = 0; event < calls->object->count; event++)
        if (calls->roles[event] != ROLE_NONE && !kept[event] && !is_pending(&events[event]))
            tail[count++] = event;
    attempt->ordered += count;
    return SORT_BY(calls->pool->budget, tail, count, events, stime);
}
