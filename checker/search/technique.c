#include "search/technique.h"

void glv_suspect(struct blame *blame, uint32_t event, bool *crowded)
{
    for (uint32_t i = 0; i < blame->suspect_count; i++)
        event = blame->suspects[i] == event ? NONE : event;
    if (event != NONE && blame->suspect_count == MAX_SUSPECTS)
        *crowded = true;
    else if (event != NONE)
        blame->suspects[blame->suspect_count++] = event;
}

enum outcome glv_check_order(struct attempt *attempt)
{
    const struct object *object = attempt->object;
    uint32_t *place = NEW_ZEROED(attempt->pool, uint32_t, object->count);
    if (!place)
        return OUTCOME_STOPPED;
    bool agrees = true;
    int64_t last_start = INT64_MIN;
    for (uint32_t i = 0; i < attempt->ordered; i++) {
        expect_event(object->events, attempt->order, i, attempt->ordered);
        const struct event *event = &object->events[attempt->order[i]];
        agrees &= event->rtime >= last_start;
        last_start = event->stime > last_start ? event->stime : last_start;
        place[attempt->order[i]] = i + 1;
    }
    for (uint32_t session = 0; session < object->sessions; session++) {
        uint32_t last = 0;
        for (uint32_t event = object->session_start[session]; event < object->session_start[session + 1]; event++) {
            agrees &= !place[event] || place[event] > last;
            last = place[event] ? place[event] : last;
        }
    }
    glv_free(attempt->pool, place);
    return agrees ? OUTCOME_FOUND : OUTCOME_PASS;
}
