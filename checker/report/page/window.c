#include "report/page/page.h"

#include "base/sort.h"

static void show(struct window *window, uint32_t limit, uint32_t event)
{
    if (!window->wanted[event] && window->calls.count < limit) {
        window->wanted[event] = true;
        window->calls.at[window->calls.count++] = event;
    }
}

/* A call that stalled or never returned may have begun far outside the window, and still matter. */
static void show_overlapping(struct window *window, uint32_t limit, const struct object *object,
                             const uint32_t *by_start, uint32_t subject)
{
    for (uint32_t rank = window->rank[subject]; rank-- > 0 && window->calls.count < limit;)
        if (!returns_before(&object->events[by_start[rank]], &object->events[subject]))
            show(window, limit, by_start[rank]);
}

bool glv_choose_window(const struct finding *finding, uint32_t limit, struct pool *pool, struct window *window)
{
    const struct object *object = finding->object;
    const struct decision *decision = finding->decision;
    uint32_t *by_start = NEW(pool, uint32_t, object->count);
    *window = (struct window){
        {NEW(pool, uint32_t, limit), 0}, NEW_ZEROED(pool, bool, object->count), NEW(pool, uint32_t, object->count)};
    if (!by_start || !window->calls.at || !window->wanted || !window->rank)
        return false;
    for (uint32_t i = 0; i < object->count; i++)
        by_start[i] = i;
    if (!SORT_BY(pool->budget, by_start, object->count, object->events, stime))
        return false;
    for (uint32_t i = 0; i < object->count; i++)
        window->rank[by_start[i]] = i;

    const struct story *story = finding->explanation ? finding->explanation->story : NULL;
    for (uint32_t i = 0; story && i < story->shown_count; i++)
        show(window, limit, story->shown[i].event);
    if (!story && decision->verdict == VERDICT_VIOLATION && decision->conflict.culprit < object->count)
        show(window, limit, decision->conflict.culprit);
    else if (!story)
        show(window, limit,
             by_start[decision->verdict == VERDICT_UNKNOWN && decision->reached < object->count ? decision->reached
                                                                                                : 0]);
    uint32_t anchors = window->calls.count;
    show_overlapping(window, limit / 8, object, by_start, story ? story->subject : window->calls.at[0]);
    for (uint32_t radius = 1; radius < object->count && window->calls.count < limit; radius++) {
        for (uint32_t i = 0; i < anchors; i++) {
            uint32_t rank = window->rank[window->calls.at[i]];
            if (rank >= radius)
                show(window, limit, by_start[rank - radius]);
            if (object->count - rank > radius)
                show(window, limit, by_start[rank + radius]);
        }
    }
    glv_free(pool, by_start);
    return true;
}
