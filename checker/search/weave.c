/* Each ordered event takes effect at the latest start time so far, which lies in its interval since the order agrees
 * with rb. Each other event takes effect as it starts. Sorting by these instants agrees with rb; where they tie, an
 * ordered event goes first, but after whatever its own session has before it. */
#include "search/weave.h"

#include "base/sort.h"

enum { LEFT_OUT, ORDERED, PLACED };

struct loom {
    const struct event *events;
    uint8_t *status;
    uint32_t *ar;
    uint32_t placed;
};

static void place(struct loom *loom, uint32_t event)
{
    if (loom->status[event] != PLACED)
        loom->ar[loom->placed++] = event;
    loom->status[event] = PLACED;
}

static void place_with_predecessors(struct loom *loom, uint32_t event)
{
    uint32_t first = event;
    while (first > 0 && loom->status[first - 1] == LEFT_OUT && loom->events[first - 1].proc == loom->events[event].proc)
        first--;
    for (; first <= event; first++)
        place(loom, first);
}

static bool weave(const struct object *object, struct loom *loom, uint32_t ordered, struct pool *pool)
{
    const struct event *events = object->events;
    uint32_t *others = NEW(pool, uint32_t, object->count - ordered);
    loom->status = NEW_ZEROED(pool, uint8_t, object->count);
    if (!others || !loom->status)
        return false;
    const uint32_t *order = memmove(loom->ar + object->count - ordered, loom->ar, ordered * sizeof(uint32_t));
    for (uint32_t i = 0; i < ordered; i++)
        loom->status[order[i]] = ORDERED;
    uint32_t count = 0;
    for (uint32_t event = 0; event < object->count; event++) {
        if (loom->status[event] == LEFT_OUT && !is_pending(&events[event]) && count < object->count - ordered)
            others[count++] = event;
    }
    if (!SORT_BY(pool->budget, others, count, events, stime))
        return false;
    uint32_t next = 0;
    for (uint32_t i = 0; i < ordered; i++) {
        expect_event(events, order, i, ordered);
        uint32_t event = order[i];
        while (next < count && events[others[next]].stime < events[event].stime)
            place(loom, others[next++]);
        place_with_predecessors(loom, event);
    }
    while (next < count)
        place(loom, others[next++]);
    for (uint32_t session = 0; session < object->sessions; session++)
        place(loom, object->session_start[session + 1] - 1);
    return true;
}

bool glv_weave(const struct object *object, uint32_t *ar, uint32_t ordered, struct budget *budget)
{
    struct pool pool = pool_of(budget);
    struct loom loom = {.events = object->events};
    loom.ar = ar;
    bool woven = ordered == object->count || weave(object, &loom, ordered, &pool);
    glv_pool_release(&pool);
    return woven;
}
