/* Sets up the lazy search. */
#include "base/sort.h"
#include "search/queue/search.h"

static bool describe_values(struct search *search)
{
    const struct ledger *ledger = search->ledger;
    search->values = NEW_ZEROED(search->attempt->pool, struct value, ledger->items.count);
    if (!search->values)
        return false;
    for (size_t i = 0; i < ledger->takes.count; i++)
        if (ledger->takes.at[i].value < ANY)
            search->values[ledger->takes.at[i].value].wanted = true;
    for (size_t b = 0; b < ledger->batches.count; b++) {
        const struct batch *batch = &ledger->batches.at[b];
        for (uint32_t i = 0; batch->count > 1 && i < batch->count; i++)
            search->values[ledger->items.at[batch->first + i].value].batched = true;
    }
    return true;
}

/* Values that no checked take returned are all alike. */
static uint32_t look_of(const struct search *search, uint32_t item)
{
    uint32_t value = search->ledger->items.at[item].value;
    return search->values[value].wanted ? value : ANY;
}

/* A pending batch need never happen, unless it has something for a take. */
static bool is_useful(const struct search *search, const struct batch *batch)
{
    bool useful = search->ledger->blind || !is_pending(&search->ledger->events[batch->event]);
    for (uint32_t i = 0; !useful && i < batch->count; i++)
        useful = look_of(search, batch->first + i) != ANY;
    return useful;
}

static bool list_calls(struct search *search)
{
    const struct ledger *ledger = search->ledger;
    struct pool *pool = search->attempt->pool;
    uint32_t *events = NEW(pool, uint32_t, ledger->object->count);
    if (!events)
        return false;
    for (size_t i = 0; i < ledger->batches.count; i++)
        events[i] = is_useful(search, &ledger->batches.at[i]) ? ledger->batches.at[i].event : NONE;
    if (!glv_agenda_create(&search->batches, pool, ledger->object, events, (uint32_t)ledger->batches.count))
        return false;
    for (size_t i = 0; i < ledger->takes.count; i++)
        events[i] = ledger->takes.at[i].event;
    if (!glv_agenda_create(&search->takes, pool, ledger->object, events, (uint32_t)ledger->takes.count))
        return false;
    for (uint32_t i = 0; i < search->takes.count; i++)
        search->takes.calls[i].sort = ledger->takes.at[search->takes.calls[i].subject].value;
    glv_free(pool, events);
    return true;
}

static bool look_alike(const struct search *search, const struct batch *a, const struct batch *b)
{
    bool alike = a->count == b->count;
    for (uint32_t i = 0; alike && i < a->count; i++)
        alike = look_of(search, a->first + i) == look_of(search, b->first + i);
    return alike;
}

/* A batch's sort is the first batch that looks like it. Lone items are keyed by their look, so that no two of one
 * value ever get different sorts; longer batches by a hash, whose collisions only hide a likeness. */
static bool sort_batches(struct search *search)
{
    const struct ledger *ledger = search->ledger;
    struct table looks = {0};
    for (struct call *call = search->batches.calls; call < search->batches.calls + search->batches.count; call++) {
        const struct batch *batch = &ledger->batches.at[call->subject];
        uint64_t hash = 0;
        call->sort = call->subject;
        if (is_claimed(&ledger->items.at[batch->first]))
            continue;
        for (uint32_t i = 0; i < batch->count; i++)
            hash = hash_more(hash, look_of(search, batch->first + i));
        uint64_t key = batch->count == 1 ? look_of(search, batch->first) : hash | UINT64_C(1) << 63;
        uint32_t *first = glv_table_at(search->attempt->pool, &looks, key);
        if (!first)
            return false;
        if (*first == NONE)
            *first = call->subject;
        if (look_alike(search, batch, &ledger->batches.at[*first]))
            call->sort = *first;
    }
    glv_free(search->attempt->pool, looks.slots);
    return true;
}

/* If the n-th take to start claims the m-th item, about n - m takes before it found the queue empty. That may have been
 * long before, when the search would otherwise have had nothing to go by. */
static bool aim_idle_takes(struct search *search)
{
    const struct ledger *ledger = search->ledger;
    int32_t *ranks = NEW_ZEROED(search->attempt->pool, int32_t, ledger->items.count);
    search->idle_targets = NEW(search->attempt->pool, int32_t, search->takes.count);
    if (!ranks || !search->idle_targets)
        return false;
    int32_t rank = 0;
    for (uint32_t i = 0; i < ledger->initial; i++)
        ranks[i] = rank++;
    for (uint32_t call = 0; call < search->batches.count; call++) {
        const struct batch *batch = &ledger->batches.at[search->batches.calls[call].subject];
        for (uint32_t i = 0; i < batch->count; i++)
            ranks[batch->first + i] = rank++;
    }
    rank = 0;
    for (uint32_t call = 0; call < search->takes.count; call++)
        rank += search->takes.calls[call].sort != EMPTY;
    int32_t target = INT32_MIN;
    for (uint32_t call = search->takes.count; call-- > 0;) {
        uint32_t value = search->takes.calls[call].sort;
        rank -= value != EMPTY;
        if (value == EMPTY)
            target = INT32_MIN;
        else if (value != ANY && is_claimed(&ledger->items.at[value]))
            target = rank - ranks[value];
        search->idle_targets[call] = target;
    }
    glv_free(search->attempt->pool, ranks);
    return true;
}

bool glv_search_prepare(struct search *search, struct ledger *ledger, struct attempt *attempt)
{
    *search = (struct search){.attempt = attempt, .ledger = ledger, .at = {.now = INT64_MIN, .end = ledger->initial}};
    if (ledger->initial == 0)
        search->at.item = search->at.end = NONE;
    return SORT_BY(attempt->pool->budget, ledger->pending.at, ledger->pending.count, ledger->events, stime) &&
           describe_values(search) && list_calls(search) && sort_batches(search) && aim_idle_takes(search);
}
