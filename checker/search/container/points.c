/* Turns times into points. Starts and returns are walked in time order, starts first among equals, and a new point
 * begins with each start that follows a return. */
#include "base/sort.h"
#include "search/container/calls.h"

#include <string.h>

/* To untie calls, an instant is divided into turns. Turn 0 has the starts that touch nothing; turn n has each session's
 * n-th return and start that touch; the other returns come last. */
struct turns {
    int64_t start;
    int64_t end;
};

static struct turns *take_turns(const struct calls *calls, const uint32_t *indices, uint32_t count)
{
    const struct event *events = calls->object->events;
    struct turns *turns = NEW(calls->pool, struct turns, calls->object->count);
    for (uint32_t i = 0; turns && i < count; i++) {
        uint32_t index = indices[i], before = indices[i - (i > 0)];
        turns[index] = (struct turns){0, INT64_MAX};
        if (i > 0 && events[before].proc == events[index].proc && events[before].rtime == events[index].stime) {
            int64_t taken = events[before].stime == events[index].stime ? turns[before].start : 0;
            turns[before].end = turns[index].start = taken + 1;
        }
    }
    return turns;
}

static void number_points(struct calls *calls, const uint32_t *by_start, const uint32_t *by_end, uint32_t count,
                          const struct turns *turns)
{
    const struct event *events = calls->object->events;
    uint32_t point = calls->initial_count, ended = 0;
    for (uint32_t started = 0; started < count; started++) {
        uint32_t index = by_start[started], ended_before = ended;
        int64_t now = events[index].stime;
        for (;; ended++) {
            int64_t rtime = events[by_end[ended]].rtime;
            if (rtime >= now && !(turns && rtime == now && turns[by_end[ended]].end <= turns[index].start))
                break;
            calls->spans[by_end[ended]].last = point;
        }
        point += ended > ended_before;
        calls->spans[index].first = point;
    }
    calls->end = point + 1;
    for (; ended < count; ended++)
        calls->spans[by_end[ended]].last = is_pending(&events[by_end[ended]]) ? calls->end : point;
}

bool glv_calls_time(struct calls *calls, uint32_t *events, uint32_t count, bool untie)
{
    struct budget *budget = calls->pool->budget;
    uint32_t *by_end = NEW(calls->pool, uint32_t, count);
    if (!by_end)
        return false;
    memcpy(by_end, events, count * sizeof *events);
    struct turns *turns = NULL;
    if (untie) {
        turns = take_turns(calls, events, count);
        if (!turns || !SORT_BY(budget, events, count, turns, start) || !SORT_BY(budget, by_end, count, turns, end))
            return false;
        calls->touching = false;
    }
    if (!SORT_BY(budget, events, count, calls->object->events, stime) ||
        !SORT_BY(budget, by_end, count, calls->object->events, rtime))
        return false;
    calls->spans = NEW(calls->pool, struct span, calls->object->count);
    if (!calls->spans)
        return false;
    number_points(calls, events, by_end, count, turns);
    glv_free(calls->pool, by_end);
    glv_free(calls->pool, turns);
    return true;
}
