/* Sets up the lazy search. */
#include "search/queue/search.h"

static void count_copies(struct search *search, const struct batch *batch)
{
    for (uint32_t i = batch->first; i < batch->first + batch->count; i++) {
        struct value *value = &search->values[search->ledger->items.at[i].value];
        value->spare++;
        value->batched |= batch->count > 1;
    }
}

/* The takes up to `last` that returned its value are one more than the copies. */
static void blame_overdraft(const struct ledger *ledger, uint32_t last, struct blame *blame)
{
    bool few = true;
    *blame = (struct blame){.culprit = ledger->takes.at[last].event};
    for (const struct take *take = ledger->takes.at; take <= ledger->takes.at + last; take++) {
        if (take->value != ledger->takes.at[last].value)
            continue;
        few = few && add_suspect(blame, take->event);
        if (ledger->events[take->event].rtime > ledger->events[blame->culprit].rtime)
            blame->culprit = take->event;
    }
}

/* False if one is overdrawn. */
static bool describe_values(struct search *search)
{
    const struct ledger *ledger = search->ledger;
    count_copies(search, &(struct batch){NONE, 0, ledger->initial});
    for (size_t i = 0; i < ledger->batches.count; i++)
        count_copies(search, &ledger->batches.at[i]);
    for (uint32_t i = 0; i < ledger->takes.count; i++) {
        uint32_t value = ledger->takes.at[i].value;
        if (value >= ANY)
            continue;
        search->values[value].wanted = true;
        if (value != ledger->null_value && --search->values[value].spare < 0) {
            blame_overdraft(ledger, i, &search->attempt->blame);
            return false;
        }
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
    struct pool *pool = search->pool;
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
        uint32_t *first = glv_table_at(search->pool, &looks, key);
        if (!first)
            return false;
        if (*first == NONE)
            *first = call->subject;
        if (look_alike(search, batch, &ledger->batches.at[*first]))
            call->sort = *first;
    }
    glv_free(search->pool, looks.slots);
    return true;
}

/* If the n-th take to start claims the m-th item, about n - m takes before it found the queue empty. That may have been
 * long before, when the search would otherwise have had nothing to go by. */
static bool aim_idle_takes(struct search *search)
{
    const struct ledger *ledger = search->ledger;
    int32_t *ranks = NEW_ZEROED(search->pool, int32_t, ledger->items.count);
    search->idle_targets = NEW(search->pool, int32_t, search->takes.count);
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
    glv_free(search->pool, ranks);
    return true;
}

enum outcome glv_search_prepare(struct search *search)
{
    uint32_t initial = search->ledger->initial;
    search->at = (struct position){.now = INT64_MIN, .item = initial ? 0 : NONE, .end = initial ? initial : NONE};
    search->values = NEW_ZEROED(search->pool, struct value, search->ledger->items.count);
    if (!search->values || !effort_spend(search->attempt->effort, search->ledger->object->count))
        return OUTCOME_STOPPED;
    if (!describe_values(search))
        return OUTCOME_REFUTED;
    return list_calls(search) && sort_batches(search) && aim_idle_takes(search) ? OUTCOME_FOUND : OUTCOME_STOPPED;
}
