/* A stray that is due needs a wild removal that starts by then and has not returned before the stray was last seen.
 * Serving strays by due, each with the removal that returns first among those, serves all if any way does: whatever
 * starts in time for one stray does so for all later ones, and of two such removals the longer suits more. */
#include "search/container/strays.h"

#include "search/container/index_set.h"

void glv_dues_add(struct dues *dues, struct span span)
{
    for (uint32_t node = dues->end - span.first + 1; node <= dues->end; node += node & -node)
        dues->tree[node] = earlier(dues->tree[node], span.last);
}

void glv_dues_settle(struct dues *dues, const struct calls *calls, uint32_t item)
{
    if (calls->items[item].take != NONE)
        return;
    for (uint32_t node = dues->end - calls->items[item].in.last; node > 0; node &= node - 1)
        dues->by_item[item] = earlier(dues->by_item[item], dues->tree[node]);
}

bool glv_dues_init(struct dues *dues, struct pool *pool, const struct calls *calls, const struct layout *layout)
{
    *dues =
        (struct dues){NEW(pool, uint32_t, (size_t)calls->end + 1), calls->end, NEW(pool, uint32_t, calls->item_count)};
    if (!dues->tree || !dues->by_item)
        return false;
    for (uint32_t node = 0; node <= calls->end; node++)
        dues->tree[node] = calls->end;
    for (uint32_t item = 0; item < calls->item_count; item++)
        dues->by_item[item] = calls->end;
    for (uint32_t look = calls->first_empty; look != NONE; look = next_look(calls, look))
        glv_dues_add(dues, (struct span){layout->points[look], look_span(calls, look).last});
    return true;
}

bool glv_strays_release(struct calls *calls)
{
    /* By point: the first start among the wild removals that have not returned by then. */
    uint32_t *soonest = NEW(calls->pool, uint32_t, (size_t)calls->end + 1);
    if (!soonest)
        return false;
    for (uint32_t point = 0; point <= calls->end; point++)
        soonest[point] = calls->end;
    for (size_t i = 0; i < calls->wilds.count; i++) {
        struct span span = calls->spans[calls->wilds.at[i]];
        soonest[span.last] = earlier(soonest[span.last], span.first);
    }
    for (uint32_t point = calls->end; point-- > 0;)
        soonest[point] = earlier(soonest[point], soonest[point + 1]);
    for (uint32_t item = 0; item < calls->item_count; item++) {
        if (calls->items[item].take == NONE) {
            uint32_t seen = last_seen(calls, item);
            calls->items[item].out.first = later(seen, soonest[seen]);
        }
    }
    glv_free(calls->pool, soonest);
    return true;
}

/* The wild removals, numbered by last point and then by first. */
struct supply {
    uint32_t count;
    uint32_t *events;
    struct span *spans;
    uint32_t *by_first;
    struct index_set open; /* those that have started and are not used */
};

static bool sort_supply(struct supply *supply, struct pool *pool, const struct calls *calls, const uint32_t *key)
{
    for (uint32_t i = 0; i < supply->count; i++)
        supply->spans[i] = calls->spans[supply->events[i]];
    uint32_t *sorted = glv_by_point(calls, pool, key, sizeof(struct span), supply->count);
    if (!sorted)
        return false;
    for (uint32_t i = 0; i < supply->count; i++) {
        sorted[i] = supply->events[sorted[i]];
        supply->spans[i] = calls->spans[sorted[i]];
    }
    supply->events = sorted;
    return true;
}

static bool supply_init(struct supply *supply, struct pool *pool, const struct calls *calls)
{
    uint32_t count = (uint32_t)calls->wilds.count;
    *supply = (struct supply){.count = count, .events = calls->wilds.at, .spans = NEW(pool, struct span, count)};
    if (!supply->spans || !sort_supply(supply, pool, calls, &supply->spans->first) ||
        !sort_supply(supply, pool, calls, &supply->spans->last))
        return false;
    supply->by_first = glv_by_point(calls, pool, &supply->spans->first, sizeof(struct span), count);
    return supply->by_first && glv_index_set_init(&supply->open, pool, count, false);
}

static uint32_t first_lasting_until(const struct supply *supply, uint32_t point)
{
    uint32_t low = 0, high = supply->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (supply->spans[middle].last < point)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Blames a checked call that returns at the point. The whole shortage rests on too many results to list. */
static enum outcome blame_shortage(const struct calls *calls, uint32_t due)
{
    uint32_t culprit = 0;
    for (uint32_t event = 0; event < calls->object->count; event++)
        if (calls->roles[event] != ROLE_NONE && is_checked(&calls->object->events[event]) &&
            calls->spans[event].last == due)
            culprit = event;
    calls->attempt->blame = (struct blame){.culprit = culprit};
    return OUTCOME_REFUTED;
}

static enum outcome match(const struct calls *calls, struct pool *pool, const uint32_t *dues, uint32_t *takers)
{
    struct supply supply;
    const uint32_t *by_due = glv_by_point(calls, pool, dues, sizeof *dues, calls->item_count);
    if (!by_due || !supply_init(&supply, pool, calls))
        return OUTCOME_STOPPED;
    for (uint32_t i = 0, started = 0; i < calls->item_count; i++) {
        uint32_t item = by_due[i];
        takers[item] = NONE;
        if (dues[item] == calls->end)
            continue;
        for (; started < supply.count && supply.spans[supply.by_first[started]].first <= dues[item]; started++)
            index_set_add(&supply.open, supply.by_first[started]);
        uint32_t wild = glv_index_set_next(&supply.open, first_lasting_until(&supply, last_seen(calls, item)));
        if (wild == NONE)
            return blame_shortage(calls, dues[item]);
        index_set_remove(&supply.open, wild);
        takers[item] = supply.events[wild];
    }
    return OUTCOME_FOUND;
}

enum outcome glv_strays_match(const struct calls *calls, const struct dues *dues, uint32_t *takers)
{
    struct pool pool = pool_of(calls->pool->budget);
    enum outcome outcome = match(calls, &pool, dues->by_item, takers);
    glv_pool_release(&pool);
    return outcome;
}
