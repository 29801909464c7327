/* Turns times into points. Starts and returns are walked in time order, starts first among equals, and a new point
 * begins with each start that follows a return. If the calls are dense in time, a bitmap of the instants takes the
 * place of sorting, at a third of the cost. */
#include "base/sort.h"
#include "search/container/calls.h"

#include <string.h>

enum { PREFETCH_AHEAD = 32 };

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
        __builtin_prefetch(&events[by_start[earlier(started + PREFETCH_AHEAD, count - 1)]]);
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

static bool time_by_sorting(struct calls *calls, uint32_t *events, uint32_t count, bool untie)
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

/* 64 instants. */
struct stretch {
    uint64_t starts;  /* in the end only those that begin a point */
    uint64_t follows; /* the instants just after a return; in the end, the point at which the stretch begins */
};

/* Returns the last point. A return is carried along the instants without a start by an addition. */
static uint32_t find_boundaries(struct stretch *stretches, size_t count, uint32_t point)
{
    bool carry = false;
    for (struct stretch *stretch = stretches; stretch < stretches + count; stretch++) {
        uint64_t idle = ~stretch->starts, follows = stretch->follows | carry, sum;
        carry = __builtin_add_overflow(idle, follows & idle, &sum);
        stretch->starts &= sum | follows;
        stretch->follows = point;
        point += (uint32_t)__builtin_popcountll(stretch->starts);
    }
    return point;
}

static uint32_t point_at(const struct stretch *stretches, uint64_t instant)
{
    const struct stretch *stretch = &stretches[instant / 64];
    return (uint32_t)stretch->follows + (uint32_t)__builtin_popcountll(stretch->starts << (63 - instant % 64));
}

static bool time_by_bitmap(struct calls *calls, const uint32_t *indices, uint32_t count, uint64_t origin, size_t length)
{
    const struct event *events = calls->object->events;
    struct stretch *stretches = NEW_ZEROED(calls->pool, struct stretch, length);
    calls->spans = NEW(calls->pool, struct span, calls->object->count);
    if (!stretches || !calls->spans)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        const struct event *event = &events[indices[i]];
        uint64_t start = (uint64_t)event->stime - origin, follow = (uint64_t)event->rtime - origin + 1;
        stretches[start / 64].starts |= UINT64_C(1) << (start % 64);
        if (!is_pending(event))
            stretches[follow / 64].follows |= UINT64_C(1) << (follow % 64);
    }
    calls->end = find_boundaries(stretches, length, calls->initial_count) + 1;
    for (uint32_t i = 0; i < count; i++) {
        const struct event *event = &events[indices[i]];
        calls->spans[indices[i]] =
            (struct span){point_at(stretches, (uint64_t)event->stime - origin),
                          is_pending(event) ? calls->end : point_at(stretches, (uint64_t)event->rtime - origin)};
    }
    glv_free(calls->pool, stretches);
    return true;
}

/* Sorts the events that have a role into `events`. */
static bool sort_by_first(const struct calls *calls, uint32_t *events, uint32_t count)
{
    uint32_t *places = NEW_ZEROED(calls->pool, uint32_t, (size_t)calls->end + 1);
    if (!places)
        return false;
    for (uint32_t i = 0; i < count; i++)
        places[calls->spans[events[i]].first + 1]++;
    for (uint32_t point = 0; point < calls->end; point++)
        places[point + 1] += places[point];
    for (uint32_t event = 0; event < calls->object->count; event++)
        if (calls->roles[event] != ROLE_NONE)
            events[places[calls->spans[event].first]++] = event;
    glv_free(calls->pool, places);
    return true;
}

bool glv_calls_time(struct calls *calls, uint32_t *events, uint32_t count, bool untie)
{
    const struct object *object = calls->object;
    int64_t earliest = INT64_MAX, latest = INT64_MIN;
    for (uint32_t session = 0; session < object->sessions; session++) {
        const struct event *first = &object->events[object->session_start[session]];
        const struct event *last = &object->events[object->session_start[session + 1] - 1];
        int64_t finish = is_pending(last) ? last->stime : last->rtime;
        earliest = first->stime < earliest ? first->stime : earliest;
        latest = finish > latest ? finish : latest;
    }
    uint64_t length = ((uint64_t)latest - (uint64_t)earliest) / 64 + 2;
    if (untie || length > count)
        return time_by_sorting(calls, events, count, untie);
    return time_by_bitmap(calls, events, count, (uint64_t)earliest, length) && sort_by_first(calls, events, count);
}
