/* The register monitor, after Gibbons and Korach, with chains (chains.h) for their zones.
 *
 * Chain A must precede chain B if A's first return is before B's last start. If that holds one way only, A has the
 * lower sum of those two times. So sorting by the sum gives an order that agrees with rb, unless two chains must each
 * precede the other or one disagrees with rb inside itself, and either is a violation.
 *
 * That ignores session order between touching calls; where it matters, zones.h sorts the chains, more slowly. Failed
 * cas calls play no part in a refutation. If the order that is found cannot take them in, the monitor passes. */
#include "search/monitor/monitors.h"
#include "search/monitor/register/chains.h"
#include "search/monitor/zones.h"

struct zone {
    int64_t key;
    uint32_t head;
    uint32_t first_return; /* events */
    uint32_t last_start;
};

struct register_monitor {
    struct chains chains;
    struct search *search;
    const struct event *events;
    struct order *order;
    VECTOR(struct zone) zones; /* the first is the initial value's */
    uint32_t swaps_reached;
};

static void widen(const struct event *events, struct zone *zone, uint32_t event)
{
    if (zone->first_return == NONE || events[event].rtime < events[zone->first_return].rtime)
        zone->first_return = event;
    if (zone->last_start == NONE || events[event].stime > events[zone->last_start].stime)
        zone->last_start = event;
}

static void add_zone(struct register_monitor *monitor, uint32_t head)
{
    const struct chains *chains = &monitor->chains;
    const struct event *events = monitor->events;
    struct zone zone = {0, head, NONE, NONE};
    for (uint32_t store = head; store != NONE; store = chains->swaps[store]) {
        monitor->swaps_reached += store != head;
        if (store < chains->count)
            widen(events, &zone, store);
        for (uint32_t read = chains->reads[store]; read != NONE; read = chains->reads[read])
            widen(events, &zone, read);
    }
    if (head < chains->count) {
        if (is_pending(&events[head]) && chains->reads[head] == NONE && chains->swaps[head] == NONE)
            return;
        /* Relative to one time of the history, to keep it from wrapping; if it still does, the monitor passes. */
        zone.key = (int64_t)((uint64_t)events[zone.first_return].rtime + (uint64_t)events[zone.last_start].stime -
                             2 * (uint64_t)events[0].stime);
    }
    APPEND(chains->arena, monitor->zones, zone);
}

static void emit_chain(const struct register_monitor *monitor, uint32_t head)
{
    const struct chains *chains = &monitor->chains;
    struct order *order = monitor->order;
    for (uint32_t store = head; store != NONE; store = chains->swaps[store]) {
        if (store < chains->count)
            order_append(order, store);
        list_reads(monitor->search, monitor->events, chains->reads[store], chains->reads, order);
    }
}

/* `event`, of zone `late`, returned before `started`, of zone `early`, began. False if that proves nothing. */
static bool blame_zones(const struct register_monitor *monitor, uint32_t event, const struct zone *late,
                        uint32_t started, const struct zone *early)
{
    uint32_t heads[2] = {late->head, early->head};
    uint32_t events[4] = {is_checked(&monitor->events[started]) ? started : event, event, early->first_return,
                          late->last_start};
    if (early == late || early == monitor->zones.at)
        return glv_blame_chains(&monitor->chains, events, 2, heads, 2);
    return returns_before(&monitor->events[early->first_return], &monitor->events[late->last_start]) &&
           glv_blame_chains(&monitor->chains, events, 4, heads, 2);
}

/* OUTCOME_WITNESS if the zones fit. The cas calls that failed (`misses` in chains.h) are still left out. */
static enum outcome emit_zones(const struct register_monitor *monitor)
{
    struct order *order = monitor->order;
    size_t count = monitor->zones.count;
    const uint32_t *sorted = SORTED(monitor->chains.arena, count - 1, monitor->zones.at + 1, key);
    uint32_t last_start = NONE;
    const struct zone *last_zone = NULL;
    for (size_t i = 0; i < count; i++) {
        const struct zone *zone = &monitor->zones.at[i ? sorted[i - 1] + 1 : 0];
        uint32_t at = order->count;
        emit_chain(monitor, zone->head);
        spend(monitor->search, 1 + order->count - at);
        for (; at < order->count; at++) {
            uint32_t event = order->events[at];
            if (last_zone && returns_before(&monitor->events[event], &monitor->events[last_start]))
                return blame_zones(monitor, event, zone, last_start, last_zone) ? OUTCOME_REFUTED : OUTCOME_PASS;
            if (!last_zone || monitor->events[event].stime > monitor->events[last_start].stime) {
                last_start = event;
                last_zone = zone;
            }
        }
    }
    return OUTCOME_WITNESS;
}

/* Likewise, with session order. */
static enum outcome sort_zones(const struct register_monitor *monitor)
{
    const struct chains *chains = &monitor->chains;
    uint32_t count = (uint32_t)monitor->zones.count, *ends = ALLOC(chains->arena, uint32_t, count);
    monitor->order->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        emit_chain(monitor, monitor->zones.at[i].head);
        ends[i] = monitor->order->count;
    }
    struct zone_cycle cycle = glv_order_zones(chains->object, monitor->order, ends, count, chains->arena);
    if (!cycle.length)
        return OUTCOME_WITNESS;
    uint32_t *heads = ALLOC(chains->arena, uint32_t, 3 * (size_t)cycle.length), *events = heads + cycle.length,
             named = 0;
    for (uint32_t i = 0; i < cycle.length; i++) {
        const struct zone_edge *edge = &cycle.edges[i];
        heads[i] = monitor->zones.at[edge->zone].head;
        if (edge->event != NONE) {
            bool checked = is_checked(&monitor->events[edge->event]);
            events[named++] = checked ? edge->event : edge->earlier;
            events[named++] = checked ? edge->earlier : edge->event;
        }
    }
    glv_blame_chains(chains, events, named, heads, cycle.length);
    return OUTCOME_REFUTED;
}

/* Each miss goes where it starts, or if the register then holds what it expects, right after that value's end. False
 * if that value never ends. */
static bool insert_misses(const struct register_monitor *monitor)
{
    const struct chains *chains = &monitor->chains;
    const struct event *events = monitor->events;
    struct order *order = monitor->order;
    uint32_t count = (uint32_t)chains->misses.count, ordered = order->count, next = 0;
    uint32_t *misses = memcpy(ALLOC(chains->arena, uint32_t, count), chains->misses.at, count * sizeof *misses);
    uint32_t waiting = 0; /* in `misses`, they take the place of those that have been dealt with */
    SORT(monitor->search, misses, count, events, stime);
    const uint32_t *given = memmove(order->events + count, order->events, ordered * sizeof(uint32_t));
    atom held = chains->object->init;
    order->count = 0;
    for (uint32_t i = 0;; i++) {
        uint32_t event = i < ordered ? given[i] : NONE;
        for (; next < count && (event == NONE || events[misses[next]].stime < events[event].stime); next++) {
            if (expected_by(chains->values, &events[misses[next]]) == held)
                misses[waiting++] = misses[next];
            else
                order_append(order, misses[next]);
        }
        if (event == NONE)
            return waiting == 0;
        order_append(order, event);
        if (events[event].method == OP_READ || stored_by(chains, event) == held)
            continue;
        held = stored_by(chains, event);
        memcpy(order->events + order->count, misses, waiting * sizeof *misses);
        order->count += waiting;
        waiting = 0;
    }
}

static bool takes_in_misses(const struct problem *problem, const struct register_monitor *monitor)
{
    return (!monitor->chains.misses.count || insert_misses(monitor)) && glv_order_agrees(problem, monitor->order);
}

enum outcome glv_register_monitor(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct register_monitor monitor = {.search = problem->search, .events = problem->object->events, .order = order};
    if (glv_link_chains(&monitor.chains, &scratch, problem->object, conflict))
        return OUTCOME_REFUTED;
    if (!monitor.chains.usable)
        return OUTCOME_PASS;
    add_zone(&monitor, monitor.chains.count);
    for (struct slices slice = event_slices(problem->object); glv_next_slice(&slice);) {
        for (uint32_t index = slice.from; index < slice.to; index++) {
            if (monitor.events[index].method == OP_WRITE)
                add_zone(&monitor, index);
        }
    }
    if (monitor.swaps_reached < monitor.chains.linked) /* some cas calls feed each other in a circle */
        return OUTCOME_PASS;
    enum outcome outcome = emit_zones(&monitor);
    if (outcome == OUTCOME_WITNESS && takes_in_misses(problem, &monitor))
        return outcome;
    outcome = outcome == OUTCOME_REFUTED ? outcome : sort_zones(&monitor);
    return outcome == OUTCOME_REFUTED || takes_in_misses(problem, &monitor) ? outcome : OUTCOME_PASS;
}
