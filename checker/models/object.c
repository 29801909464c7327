#include "models/object.h"

#include "base/bisect.h"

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

uint32_t glv_first_session_from(const struct object *object, uint32_t event)
{
    uint32_t session;
    BISECT(session, 0, object->sessions, object->session_start[session] < event);
    return session;
}
