/* After Gibbons and Korach, with chains for their zones.
 *
 * Chain A must precede chain B if A's first return is before B's last start. If that holds one way only, A has the
 * lower sum of those two times. So sorting by the sum gives an order that agrees with rb, unless two chains must each
 * precede the other or one disagrees with rb inside itself, and either is a violation.
 *
 * Failed cas calls and session order between touching calls play no part in a refutation. If the order that is found
 * cannot take them in, the monitor passes. */
#include "base/sort.h"
#include "search/register/chains.h"
#include "search/register/register.h"

struct zone {
    int64_t key;
    uint32_t head;
    uint32_t first_return; /* events */
    uint32_t last_start;
};

struct monitor {
    struct chains chains;
    struct attempt *attempt;
    const struct event *events;
    VECTOR(struct zone) zones; /* the first is the initial value's */
    uint32_t swaps_reached;
};

static void widen(const struct monitor *monitor, struct zone *zone, uint32_t event)
{
    const struct event *events = monitor->events;
    if (zone->first_return == NONE || events[event].rtime < events[zone->first_return].rtime)
        zone->first_return = event;
    if (zone->last_start == NONE || events[event].stime > events[zone->last_start].stime)
        zone->last_start = event;
}

static bool add_zone(struct monitor *monitor, uint32_t head)
{
    const struct chains *chains = &monitor->chains;
    struct zone zone = {0, head, NONE, NONE};
    for (uint32_t store = head; store != NONE; store = chains->swaps[store]) {
        monitor->swaps_reached += store != head;
        if (store < chains->count)
            widen(monitor, &zone, store);
        for (uint32_t read = chains->reads[store]; read != NONE; read = chains->reads[read])
            widen(monitor, &zone, read);
    }
    if (head < chains->count) {
        if (is_pending(&monitor->events[head]) && chains->reads[head] == NONE && chains->swaps[head] == NONE)
            return true;
        /* Relative to one time of the history, to keep it from wrapping; if it still does, the monitor passes. */
        zone.key = (int64_t)((uint64_t)monitor->events[zone.first_return].rtime +
                             (uint64_t)monitor->events[zone.last_start].stime - 2 * (uint64_t)monitor->events[0].stime);
    }
    return PUSH(monitor->attempt->pool, monitor->zones, zone);
}

static bool emit_chain(struct monitor *monitor, uint32_t head)
{
    const struct chains *chains = &monitor->chains;
    struct attempt *attempt = monitor->attempt;
    for (uint32_t store = head; store != NONE; store = chains->swaps[store]) {
        if (store < chains->count)
            attempt->order[attempt->ordered++] = store;
        uint32_t first = attempt->ordered;
        for (uint32_t read = chains->reads[store]; read != NONE; read = chains->reads[read])
            attempt->ordered++;
        for (uint32_t read = chains->reads[store], at = attempt->ordered; read != NONE; read = chains->reads[read])
            attempt->order[--at] = read;
        if (!SORT_BY(attempt->pool->budget, attempt->order + first, attempt->ordered - first, monitor->events, stime))
            return false;
    }
    return true;
}

/* `event`, of zone `late`, returned before `started`, of zone `early`, began. */
static enum outcome explain(const struct monitor *monitor, uint32_t event, const struct zone *late, uint32_t started,
                            const struct zone *early)
{
    uint32_t heads[2] = {late->head, early->head};
    uint32_t events[4] = {is_checked(&monitor->events[started]) ? started : event, event, early->first_return,
                          late->last_start};
    if (early == late || early == monitor->zones.at)
        return glv_blame_chains(&monitor->chains, events, 2, heads, 2);
    if (!returns_before(&monitor->events[early->first_return], &monitor->events[late->last_start]))
        return OUTCOME_PASS;
    return glv_blame_chains(&monitor->chains, events, 4, heads, 2);
}

static enum outcome emit_zones(struct monitor *monitor)
{
    struct attempt *attempt = monitor->attempt;
    size_t count = monitor->zones.count;
    uint32_t *sorted = NEW(attempt->pool, uint32_t, count);
    for (uint32_t i = 0; sorted && i < count; i++)
        sorted[i] = i;
    if (!sorted || !SORT_BY(attempt->pool->budget, sorted + 1, count - 1, monitor->zones.at, key))
        return OUTCOME_STOPPED;
    uint32_t last_start = NONE;
    const struct zone *last_zone = NULL;
    for (size_t i = 0; i < count; i++) {
        const struct zone *zone = &monitor->zones.at[sorted[i]];
        uint32_t at = attempt->ordered;
        if (!emit_chain(monitor, zone->head) || !effort_spend(attempt->effort, 1 + attempt->ordered - at))
            return OUTCOME_STOPPED;
        for (; at < attempt->ordered; at++) {
            uint32_t event = attempt->order[at];
            if (last_zone && returns_before(&monitor->events[event], &monitor->events[last_start]))
                return explain(monitor, event, zone, last_start, last_zone);
            if (!last_zone || monitor->events[event].stime > monitor->events[last_start].stime) {
                last_start = event;
                last_zone = zone;
            }
        }
    }
    return OUTCOME_FOUND;
}

/* Each miss goes where it starts, or if the register then holds what it expects, right after that value's end. */
static enum outcome insert_misses(struct monitor *monitor)
{
    const struct chains *chains = &monitor->chains;
    struct attempt *attempt = monitor->attempt;
    uint32_t *misses = chains->misses.at;
    uint32_t count = (uint32_t)chains->misses.count;
    if (!SORT_BY(attempt->pool->budget, misses, count, monitor->events, stime))
        return OUTCOME_STOPPED;
    const uint32_t *order = memmove(attempt->order + count, attempt->order, attempt->ordered * sizeof(uint32_t));
    uint32_t ordered = attempt->ordered;
    uint32_t next = 0;
    uint32_t waiting = 0; /* they take the place of those that have been dealt with */
    atom held = attempt->object->init;
    attempt->ordered = 0;
    for (uint32_t i = 0; i <= ordered; i++) {
        uint32_t event = i < ordered ? order[i] : NONE;
        for (; next < count && (event == NONE || monitor->events[misses[next]].stime < monitor->events[event].stime);
             next++) {
            if (expected_by(chains->values, &monitor->events[misses[next]]) == held)
                misses[waiting++] = misses[next];
            else
                attempt->order[attempt->ordered++] = misses[next];
        }
        if (event == NONE)
            break;
        attempt->order[attempt->ordered++] = event;
        if (monitor->events[event].method == OP_READ || stored_by(chains, event) == held)
            continue;
        held = stored_by(chains, event);
        memcpy(attempt->order + attempt->ordered, misses, waiting * sizeof *misses);
        attempt->ordered += waiting;
        waiting = 0;
    }
    return waiting ? OUTCOME_PASS : OUTCOME_FOUND;
}

enum outcome glv_register_monitor(struct attempt *attempt)
{
    struct monitor monitor = {.attempt = attempt, .events = attempt->object->events};
    enum outcome outcome = glv_link_chains(attempt, &monitor.chains);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    bool stored = add_zone(&monitor, monitor.chains.count);
    for (struct slices slice = event_slices(attempt->object); stored && glv_next_slice(&slice);) {
        for (uint32_t index = slice.from; stored && index < slice.to; index++)
            stored = monitor.events[index].method != OP_WRITE || add_zone(&monitor, index);
    }
    if (!stored)
        return OUTCOME_STOPPED;
    if (monitor.swaps_reached < monitor.chains.linked) /* some cas calls feed each other in a circle */
        return OUTCOME_PASS;
    outcome = emit_zones(&monitor);
    if (outcome == OUTCOME_FOUND && monitor.chains.misses.count)
        outcome = insert_misses(&monitor);
    return outcome == OUTCOME_FOUND ? glv_check_order(attempt) : outcome;
}
