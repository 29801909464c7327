#include "history/object.h"

enum { SLICE_EVENTS = 256 };

bool glv_object_select(struct pool *pool, const struct object *whole, const uint32_t *indices, uint32_t count,
                       struct object *part)
{
    count = indices ? count : whole->count;
    uint32_t most_sessions = count < whole->sessions ? count : whole->sessions;
    struct object made = {.model = whole->model, .values = whole->values, .name = whole->name, .init = whole->init};
    made.count = count;
    made.events = NEW(pool, struct event, count);
    made.session_start = NEW(pool, uint32_t, (size_t)most_sessions + 1);
    if (!made.events || !made.session_start)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        made.events[i] = whole->events[indices ? indices[i] : i];
        if (!i || made.events[i].proc != made.events[i - 1].proc)
            made.session_start[made.sessions++] = i;
    }
    made.session_start[made.sessions] = count;
    *part = made;
    return true;
}

bool glv_next_slice(struct slices *slices)
{
    const struct object *object = slices->object;
    if (!object->sessions)
        return false;
    uint64_t rounds = object->count / object->sessions / SLICE_EVENTS + 1;
    if (slices->visited == rounds * object->sessions)
        return false;
    uint64_t round = slices->visited / object->sessions;
    const uint32_t *start = &object->session_start[slices->visited++ % object->sessions];

    slices->from = start[0] + (uint32_t)((start[1] - start[0]) * round / rounds);
    slices->to = start[0] + (uint32_t)((start[1] - start[0]) * (round + 1) / rounds);
    return true;
}
