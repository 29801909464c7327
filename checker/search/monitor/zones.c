/* A depth-first topological sort. The edges of real time are not listed, since one test finds them: if any zone that is
 * left must precede this one, then the one whose first return is the earliest must. */
#include "search/monitor/zones.h"

struct zone {
    int64_t deadline;      /* of its first return */
    uint32_t first_return; /* events */
    uint32_t last_start;
    uint32_t next; /* the place of its first event whose session has not been looked at */
    enum { WAITING, ON_PATH, PLACED } status;
};

struct zone_sort {
    const struct event *events;
    const uint32_t *listed;
    const uint32_t *ends;
    struct zone *zones;
    uint32_t *zone_of;  /* by event */
    uint32_t *previous; /* by event: the one before it in its session, of those listed; or NONE */
    uint32_t *by_return;
    uint32_t left[2]; /* the places in by_return of the first two zones that are left, or earlier ones */
    uint32_t count;
};

static uint32_t start_of(const struct zone_sort *sort, uint32_t zone)
{
    return zone ? sort->ends[zone - 1] : 0;
}

/* False, with the edge, if the zone's own order is against real time. */
static bool measure(struct zone_sort *sort, uint32_t number, struct zone_edge *edge)
{
    struct zone *zone = &sort->zones[number];
    *zone = (struct zone){INT64_MAX, NONE, NONE, start_of(sort, number), WAITING};
    for (uint32_t at = zone->next; at < sort->ends[number]; at++) {
        uint32_t index = sort->listed[at];
        const struct event *event = &sort->events[index];
        *edge = (struct zone_edge){number, zone->last_start, index};
        if (zone->last_start != NONE && returns_before(event, &sort->events[zone->last_start]))
            return false;
        if (zone->last_start == NONE || event->stime > sort->events[zone->last_start].stime)
            zone->last_start = index;
        if (event->rtime < zone->deadline) {
            zone->deadline = event->rtime;
            zone->first_return = index;
        }
        sort->zone_of[index] = number;
    }
    return true;
}

/* False, with the edge, if some zone's own order is against the session order. */
static bool link_sessions(struct zone_sort *sort, const struct object *object, uint32_t listed, struct zone_edge *edge)
{
    uint32_t *place = sort->previous, last = NONE, last_place = 0;
    for (uint32_t at = 0; at < listed; at++)
        place[sort->listed[at]] = at;
    for (uint32_t event = 0; event < object->count; event++) {
        if (sort->zone_of[event] == NONE)
            continue;
        last = last != NONE && sort->events[last].proc == sort->events[event].proc ? last : NONE;
        *edge = (struct zone_edge){sort->zone_of[event], event, last};
        if (last != NONE && sort->zone_of[last] == edge->zone && last_place > place[event])
            return false;
        last_place = place[event];
        sort->previous[event] = last;
        last = event;
    }
    return true;
}

/* Of the zones left but this one, that with the first return; or NONE. */
static uint32_t first_other(struct zone_sort *sort, uint32_t zone)
{
    for (uint32_t i = 0, least = 0; i < 2; least = sort->left[i++] + 1) {
        uint32_t *at = &sort->left[i];
        for (*at = MAX(*at, least); *at < sort->count && sort->zones[sort->by_return[*at]].status == PLACED;)
            ++*at;
        if (*at < sort->count && sort->by_return[*at] != zone)
            return sort->by_return[*at];
    }
    return NONE;
}

/* A zone that must precede the edge's and has not been placed, or NONE. Completes the edge. */
static uint32_t predecessor(struct zone_sort *sort, struct zone_edge *edge)
{
    struct zone *zone = &sort->zones[edge->zone];
    edge->event = edge->earlier = NONE;
    if (edge->zone != 0 && sort->zones[0].status != PLACED)
        return 0;
    uint32_t other = first_other(sort, edge->zone);
    if (other != NONE && zone->last_start != NONE &&
        sort->zones[other].deadline < sort->events[zone->last_start].stime) {
        *edge = (struct zone_edge){edge->zone, zone->last_start, sort->zones[other].first_return};
        return other;
    }
    for (; zone->next < sort->ends[edge->zone]; zone->next++) {
        edge->event = sort->listed[zone->next];
        edge->earlier = sort->previous[edge->event];
        other = edge->earlier == NONE ? edge->zone : sort->zone_of[edge->earlier];
        if (other != edge->zone && sort->zones[other].status != PLACED)
            return other;
    }
    return NONE;
}

static void place(struct zone_sort *sort, uint32_t zone, struct order *order)
{
    sort->zones[zone].status = PLACED;
    for (uint32_t at = start_of(sort, zone); at < sort->ends[zone]; at++)
        order_append(order, sort->listed[at]);
}

struct zone_cycle glv_order_zones(const struct object *object, struct order *order, const uint32_t *ends,
                                  uint32_t count, struct arena *arena)
{
    struct zone_edge *path = ALLOC(arena, struct zone_edge, count);
    SCRATCH(scratch, arena->search);
    struct zone_sort sort = {
        .events = object->events,
        .listed = memcpy(ALLOC(&scratch, uint32_t, order->count), order->events, order->count * sizeof(uint32_t)),
        .ends = ends,
        .zones = ALLOC(&scratch, struct zone, count),
        .zone_of = glv_alloc_none(&scratch, object->count),
        .previous = ALLOC(&scratch, uint32_t, object->count),
        .count = count};
    spend(arena->search, 2 * (uint64_t)object->count);
    for (uint32_t zone = 0; zone < count; zone++) {
        if (!measure(&sort, zone, path))
            return (struct zone_cycle){path, 1};
    }
    if (!link_sessions(&sort, object, order->count, path))
        return (struct zone_cycle){path, 1};
    sort.by_return = SORTED(&scratch, count, sort.zones, deadline);
    order->count = 0;
    for (uint32_t depth = 0, next = 0; next != NONE || depth;) {
        if (next == NONE) {
            place(&sort, path[--depth].zone, order);
        } else if (sort.zones[next].status == WAITING) {
            sort.zones[next].status = ON_PATH;
            path[depth++].zone = next;
        } else {
            uint32_t from = 0;
            while (path[from].zone != next)
                from++;
            return (struct zone_cycle){path + from, depth - from};
        }
        next = depth ? predecessor(&sort, &path[depth - 1]) : first_other(&sort, NONE);
    }
    return (struct zone_cycle){NULL, 0};
}
