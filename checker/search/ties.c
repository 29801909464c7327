#include "search/ties.h"

int64_t *glv_spread_ties(struct pool *pool, const struct object *object)
{
    const struct event *events = object->events;
    int64_t *phases = NEW(pool, int64_t, object->count);
    for (uint32_t from = 0, to = 0; phases && from < object->count; from = to) {
        while (to < object->count && events[to].proc == events[from].proc && events[to].rtime == events[from].rtime)
            to++;
        for (uint32_t at = from; at < to; at++)
            phases[at] = TICK * (2 * (int64_t)(at - from) + 1) / (2 * (int64_t)(to - from));
    }
    return phases;
}
