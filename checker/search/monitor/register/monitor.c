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
    uint32_t size; /* 0 for a pending write that nobody saw, which is left out */
};

/* What a task reports. */
struct part {
    uint32_t start; /* of its zones, and later of its events in the order */
    uint32_t swaps_reached;
    int64_t first_return;
    int64_t last_start;
    bool disordered; /* one of its events returned before an earlier one started */
    bool failed;     /* for want of memory */
};

struct register_monitor {
    struct chains chains;
    struct search *search;
    const struct event *events;
    struct order *order;
    struct zone *zones; /* the first is the initial value's */
    uint32_t zone_count;
    uint32_t *sorted;
    struct part parts[MOST_SHARES];
};

static inline struct zone zone_of(const struct chains *chains, uint32_t head, uint32_t *swaps_reached)
{
    const struct event *events = chains->events;
    struct zone zone = {0, head, NONE, NONE, 0};
    int64_t first_return = INT64_MAX, last_start = INT64_MIN;
    for (uint32_t store = head; store != NONE; store = chains->swaps[store]) {
        *swaps_reached += store != head;
        for (uint32_t event = store < chains->count ? store : chains->reads[store]; event != NONE;
             event = chains->reads[event], zone.size++) {
            zone.first_return = (!zone.size | (events[event].rtime < first_return)) ? event : zone.first_return;
            zone.last_start = (!zone.size | (events[event].stime > last_start)) ? event : zone.last_start;
            first_return = MIN(first_return, events[event].rtime);
            last_start = MAX(last_start, events[event].stime);
        }
    }
    /* Relative to one time of the history, to keep it from wrapping; if it still does, the monitor passes. */
    zone.key = (int64_t)((uint64_t)first_return + (uint64_t)last_start - 2 * (uint64_t)events[0].stime);
    zone.size -= head < chains->count && is_pending(&events[head]) && zone.size == 1;
    return zone;
}

static void make_zones_in(void *context, struct share share)
{
    struct register_monitor *monitor = context;
    struct zone *zone = &monitor->zones[monitor->parts[share.number].start];
    uint32_t swaps_reached = 0;
    for (struct slices slice = event_slices_of_share(monitor->chains.object, share); glv_next_slice(&slice);) {
        uint32_t writes[LONGEST_SLICE], count = 0;
        for (uint32_t index = slice.from; index < slice.to; index++) {
            writes[count] = index;
            count += monitor->events[index].method == OP_WRITE;
            __builtin_prefetch(&monitor->events[MIN(monitor->chains.reads[index], monitor->chains.count)]);
        }
        for (uint32_t i = 0; i < count; i++)
            *zone++ = zone_of(&monitor->chains, writes[i], &swaps_reached);
    }
    monitor->parts[share.number].swaps_reached = swaps_reached;
}

/* False if some cas calls feed each other in a circle. */
static bool make_zones(struct register_monitor *monitor)
{
    const struct chains *chains = &monitor->chains;
    unsigned parts = share_count(chains->arena->pool.budget, chains->count);
    uint32_t count = 1, swaps_reached = 0;
    for (unsigned i = 0; i < parts; count += chains->writes[i++])
        monitor->parts[i].start = count;
    monitor->zones = ALLOC(chains->arena, struct zone, count);
    monitor->zones[0] = zone_of(chains, chains->count, &swaps_reached);
    glv_run_shares(chains->arena->pool.budget, chains->count, make_zones_in, monitor);
    for (uint32_t i = 0; i < count; i++) {
        if (!i || monitor->zones[i].size)
            monitor->zones[monitor->zone_count++] = monitor->zones[i];
    }
    while (parts > 0)
        swaps_reached += monitor->parts[--parts].swaps_reached;
    return swaps_reached == chains->linked;
}

/* False if memory is refused. */
static inline bool emit_chain(const struct chains *chains, uint32_t head, struct order *order)
{
    bool listed = true;
    for (uint32_t store = head; store != NONE; store = chains->swaps[store]) {
        if (store < chains->count)
            order_append(order, store);
        listed &= list_reads(chains->arena->pool.budget, chains->events, chains->reads[store], chains->reads, order);
    }
    return listed;
}

/* `event`, of zone `late`, returned before `started`, of zone `early`, began. False if that proves nothing. */
static bool conflict_of_zones(const struct register_monitor *monitor, uint32_t event, const struct zone *late,
                              uint32_t started, const struct zone *early)
{
    uint32_t heads[2] = {late->head, early->head};
    uint32_t events[4] = {is_checked(&monitor->events[started]) ? started : event, event, early->first_return,
                          late->last_start};
    if (early == late || early == monitor->zones)
        return glv_conflict_of_chains(&monitor->chains, events, 2, heads, 2);
    return returns_before(&monitor->events[early->first_return], &monitor->events[late->last_start]) &&
           glv_conflict_of_chains(&monitor->chains, events, 4, heads, 2);
}

static const struct zone *zone_at(const struct register_monitor *monitor, uint32_t rank)
{
    return &monitor->zones[rank ? monitor->sorted[rank - 1] + 1 : 0];
}

static void emit_zones_in(void *context, struct share share)
{
    struct register_monitor *monitor = context;
    struct part part = {monitor->parts[share.number].start, .first_return = INT64_MAX, .last_start = INT64_MIN};
    struct order order = {monitor->order->events, .count = part.start};
    for (uint32_t rank = share.from; rank < share.to; rank++) {
        const struct zone *soon = zone_at(monitor, MIN(rank + PREFETCH_AHEAD / 2, share.to - 1));
        __builtin_prefetch(&monitor->chains.reads[soon->head]);
        __builtin_prefetch(&monitor->chains.swaps[soon->head]);
        __builtin_prefetch(&monitor->events[MIN(soon->last_start, monitor->chains.count)]);
        __builtin_prefetch(&monitor->events[soon->head]);
        uint32_t at = order.count;
        part.failed |= !emit_chain(&monitor->chains, zone_at(monitor, rank)->head, &order);
        for (; at < order.count; at++) {
            const struct event *event = &monitor->events[order.events[at]];
            part.disordered |= event->rtime < part.last_start;
            part.first_return = MIN(part.first_return, event->rtime);
            part.last_start = MAX(part.last_start, event->stime);
        }
    }
    monitor->parts[share.number] = part;
}

/* For an order in which some event returned before an earlier one started. False if that proves nothing. */
static bool conflict_of_disorder(const struct register_monitor *monitor)
{
    uint32_t last_start = NONE;
    const struct zone *last_zone = NULL;
    for (uint32_t rank = 0, at = 0;; rank++) {
        const struct zone *zone = zone_at(monitor, rank);
        for (uint32_t end = at + zone->size; at < end; at++) {
            uint32_t event = monitor->order->events[at];
            expect_event(monitor->events, monitor->order->events, at, monitor->order->count);
            if (last_zone && returns_before(&monitor->events[event], &monitor->events[last_start]))
                return conflict_of_zones(monitor, event, zone, last_start, last_zone);
            if (!last_zone || monitor->events[event].stime > monitor->events[last_start].stime) {
                last_start = event;
                last_zone = zone;
            }
        }
    }
}

/* OUTCOME_WITNESS if the zones fit. The cas calls that failed (`misses` in chains.h) are still left out. */
static enum outcome emit_zones(struct register_monitor *monitor)
{
    struct budget *budget = monitor->search->effort.budget;
    uint32_t count = monitor->zone_count;
    monitor->sorted = SORTED(monitor->chains.arena, count - 1, monitor->zones + 1, key);
    unsigned parts = share_count(budget, count);
    for (uint32_t i = 0, rank = 0; i < parts; i++) {
        monitor->parts[i].start = monitor->order->count;
        for (uint32_t end = share_of(i, parts, count).to; rank < end; rank++)
            monitor->order->count += zone_at(monitor, rank)->size;
    }
    spend(monitor->search, count + monitor->order->count);
    glv_run_shares(budget, count, emit_zones_in, monitor);
    int64_t last_start = INT64_MIN;
    for (const struct part *part = monitor->parts; part < monitor->parts + parts; part++) {
        must(monitor->search, !part->failed);
        if (part->disordered || part->first_return < last_start)
            return conflict_of_disorder(monitor) ? OUTCOME_REFUTED : OUTCOME_PASS;
        last_start = MAX(last_start, part->last_start);
    }
    return OUTCOME_WITNESS;
}

/* Likewise, with session order. */
static enum outcome sort_zones(const struct register_monitor *monitor)
{
    const struct chains *chains = &monitor->chains;
    uint32_t count = monitor->zone_count, *ends = ALLOC(chains->arena, uint32_t, count);
    monitor->order->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        must(monitor->search, emit_chain(chains, monitor->zones[i].head, monitor->order));
        ends[i] = monitor->order->count;
    }
    struct zone_cycle cycle = glv_order_zones(chains->object, monitor->order, ends, count, chains->arena);
    if (!cycle.length)
        return OUTCOME_WITNESS;
    uint32_t *heads = ALLOC(chains->arena, uint32_t, 3 * (size_t)cycle.length), *events = heads + cycle.length,
             named = 0;
    for (uint32_t i = 0; i < cycle.length; i++) {
        const struct zone_edge *edge = &cycle.edges[i];
        heads[i] = monitor->zones[edge->zone].head;
        if (edge->event != NONE) {
            bool checked = is_checked(&monitor->events[edge->event]);
            events[named++] = checked ? edge->event : edge->earlier;
            events[named++] = checked ? edge->earlier : edge->event;
        }
    }
    glv_conflict_of_chains(chains, events, named, heads, cycle.length);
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

/* For an order that agrees with rb. Where no calls touch, so is part of that. */
static bool takes_in_misses(const struct problem *problem, const struct register_monitor *monitor)
{
    if (!monitor->chains.misses.count && !monitor->chains.touching)
        return true;
    return (!monitor->chains.misses.count || insert_misses(monitor)) && glv_order_agrees(problem, monitor->order);
}

enum outcome glv_register_monitor(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct register_monitor monitor = {.search = problem->search, .events = problem->object->events, .order = order};
    if (glv_link_chains(&monitor.chains, &scratch, problem->object, conflict))
        return OUTCOME_REFUTED;
    if (!monitor.chains.usable || !make_zones(&monitor))
        return OUTCOME_PASS;
    enum outcome outcome = emit_zones(&monitor);
    if (outcome == OUTCOME_WITNESS && takes_in_misses(problem, &monitor))
        return outcome;
    outcome = outcome == OUTCOME_REFUTED ? outcome : sort_zones(&monitor);
    return outcome == OUTCOME_REFUTED || takes_in_misses(problem, &monitor) ? outcome : OUTCOME_PASS;
}
