/* Orders zones, in Gibbons and Korach's sense: runs of events that stand together in every execution, each in an order
 * that is known. One zone must precede another if an event of the first precedes one of the second, by rb or by so.
 * An execution is therefore a topological order of the zones, and a cycle refutes. */
#ifndef GLV_SEARCH_MONITOR_ZONES_H
#define GLV_SEARCH_MONITOR_ZONES_H

#include "search/core/problem.h"

/* Why the zone must follow the next in a cycle: `event`, of its own, follows `earlier`. Both are NONE if that is
 * because the next is zone 0. A cycle of one says that the zone's own order is against rb or so. */
struct zone_edge {
    uint32_t zone;
    uint32_t event;
    uint32_t earlier;
};

struct zone_cycle {
    const struct zone_edge *edges;
    uint32_t length; /* 0 if there is none */
};

/* Appends the reads of one value in an order that agrees with rb and so. They are a list that starts at `last` and goes
 * on through `earlier`, by falling index. False if memory is refused. */
static inline bool list_reads(struct budget *budget, const struct event *events, uint32_t last, const uint32_t *earlier,
                              struct order *order)
{
    uint32_t first = order->count;
    for (uint32_t read = last; read != NONE; read = earlier[read])
        order->count++;
    for (uint32_t read = last, at = order->count; read != NONE; read = earlier[read])
        order->events[--at] = read;
    return SORT_BY(budget, order->events + first, order->count - first, events, stime);
}

/* The order lists zone after zone, and `ends` says where each ends. Zone 0, which may be empty, must stay first.
 * Unless there is a cycle, which then comes from the arena, the order is rearranged to agree with rb and so. */
struct zone_cycle glv_order_zones(const struct object *object, struct order *order, const uint32_t *ends,
                                  uint32_t count, struct arena *arena);

#endif
