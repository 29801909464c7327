#include "search/queue/ledger.h"

/* The table is far larger than the caches, so its slots are fetched this many lookups ahead. */
enum { LOOKAHEAD = 16 };

static bool add_item(struct ledger *ledger, struct pool *pool, atom value)
{
    return PUSH(pool, ledger->items, (struct item){.atom = value, .taker = NONE});
}

/* Makes a batch of the items from `first` on, if there are any. */
static bool add_batch(struct ledger *ledger, struct pool *pool, uint32_t event, uint32_t first)
{
    uint32_t count = (uint32_t)ledger->items.count - first;
    return count == 0 || PUSH(pool, ledger->batches, (struct batch){.event = event, .first = first, .count = count});
}

/* Adds the weak enqueues among the events [from, to). */
static bool add_weak_items(struct ledger *ledger, struct pool *pool, uint32_t from, uint32_t to)
{
    for (const struct event *event = ledger->events + from; event < ledger->events + to; event++)
        if (event->kind == GLV_WEAK_UPDATE && event->method == OP_ADD && !add_item(ledger, pool, event->ival))
            return false;
    return true;
}

static bool add_strong_update(struct ledger *ledger, struct pool *pool, uint32_t index, uint32_t session)
{
    const struct event *event = &ledger->events[index];
    uint32_t first = (uint32_t)ledger->items.count;
    if (event->method == OP_ADD)
        return add_item(ledger, pool, event->ival) && add_batch(ledger, pool, index, first);
    if (is_pending(event))
        return PUSH(pool, ledger->pending, index);
    ledger->blind |= !is_checked(event);
    return PUSH(pool, ledger->takes, (struct take){.event = index, .session = session, .value = ANY});
}

static bool add_session(struct ledger *ledger, struct pool *pool, uint32_t session)
{
    uint32_t unmerged = ledger->object->session_start[session];
    uint32_t end = ledger->object->session_start[session + 1];
    for (uint32_t index = unmerged; index < end; index++) {
        const struct event *event = &ledger->events[index];
        if (event->kind == GLV_STRONG_UPDATE) {
            if (!add_strong_update(ledger, pool, index, session))
                return false;
        } else if (event->kind == GLV_MERGE) {
            uint32_t first = (uint32_t)ledger->items.count;
            if (!add_weak_items(ledger, pool, unmerged, index) || !add_batch(ledger, pool, index, first))
                return false;
            unmerged = index + 1;
        } else if (event->kind != GLV_PULL && event->method != OP_ADD) {
            ledger->reads |= is_checked(event);
            ledger->weak_takes |= event->method == OP_TAKE && event->oval != ATOM_NULL;
        }
    }
    ledger->batch_start[session + 1] = (uint32_t)ledger->batches.count;
    ledger->take_start[session + 1] = (uint32_t)ledger->takes.count;
    return add_weak_items(ledger, pool, unmerged, end);
}

static bool add_events(struct ledger *ledger, struct attempt *attempt)
{
    const struct object *object = ledger->object;
    ledger->batch_start = NEW_ZEROED(attempt->pool, uint32_t, (size_t)object->sessions + 1);
    ledger->take_start = NEW_ZEROED(attempt->pool, uint32_t, (size_t)object->sessions + 1);
    if (!ledger->batch_start || !ledger->take_start)
        return false;
    ledger->initial = glv_atom_length(object->values, object->init);
    for (uint32_t i = 0; i < ledger->initial; i++)
        if (!add_item(ledger, attempt->pool, glv_atom_item(object->values, object->init, i)))
            return false;
    for (uint32_t session = 0; session < object->sessions; session++)
        if (!add_session(ledger, attempt->pool, session) ||
            !effort_spend(attempt->effort, object->session_start[session + 1] - object->session_start[session]))
            return false;
    return true;
}

/* A slot holds an item's number plus one within the mask, and more bits of its hash above it, so that a collision
 * seldom costs a look at the item. */
static inline uint32_t *slot_of(const struct ledger *ledger, atom wanted, uint32_t *tag)
{
    uint64_t hash = hash_word(wanted);
    uint32_t mask = (uint32_t)ledger->slot_mask;
    *tag = (uint32_t)(hash >> 32) & ~mask;
    for (size_t at = hash & ledger->slot_mask;; at = (at + 1) & ledger->slot_mask) {
        uint32_t slot = ledger->slots[at];
        if (slot == 0 || ((slot & ~mask) == *tag && ledger->items.at[(slot & mask) - 1].atom == wanted))
            return &ledger->slots[at];
    }
}

uint32_t glv_ledger_value(const struct ledger *ledger, atom wanted)
{
    uint32_t tag;
    return (*slot_of(ledger, wanted, &tag) & (uint32_t)ledger->slot_mask) - 1;
}

static void prefetch_slot(const struct ledger *ledger, atom wanted)
{
    __builtin_prefetch(&ledger->slots[hash_word(wanted) & ledger->slot_mask]);
}

static bool name_values(struct ledger *ledger, struct pool *pool)
{
    size_t count = ledger->items.count;
    size_t slots = 2;
    while (slots <= count + count / 2)
        slots *= 2;
    ledger->slot_mask = slots - 1;
    ledger->slots = NEW_ZEROED(pool, uint32_t, slots);
    if (!ledger->slots)
        return false;
    struct item *items = ledger->items.at;
    for (uint32_t i = 0; i < count; i++) {
        if (i + LOOKAHEAD < count)
            prefetch_slot(ledger, items[i + LOOKAHEAD].atom);
        uint32_t tag;
        uint32_t *slot = slot_of(ledger, items[i].atom, &tag);
        if (*slot == 0)
            *slot = tag | (i + 1);
        items[i].value = (*slot & (uint32_t)ledger->slot_mask) - 1;
        if (items[i].value != i || items[i].atom == ATOM_NULL) {
            items[i].taker = items[items[i].value].taker = SHARED;
            ledger->repeats = true;
        }
    }
    ledger->null_value = glv_ledger_value(ledger, ATOM_NULL);
    if (ledger->null_value == NONE)
        ledger->null_value = EMPTY;
    return true;
}

static bool count_copies(struct ledger *ledger, struct pool *pool)
{
    ledger->spare = NEW_ZEROED(pool, uint32_t, ledger->items.count);
    if (!ledger->spare)
        return false;
    for (uint32_t i = 0; i < ledger->initial; i++)
        ledger->spare[ledger->items.at[i].value]++;
    for (size_t b = 0; b < ledger->batches.count; b++) {
        const struct batch *batch = &ledger->batches.at[b];
        for (uint32_t i = batch->first; i < batch->first + batch->count; i++)
            ledger->spare[ledger->items.at[i].value]++;
    }
    return true;
}

/* The takes up to `last` that returned its value are one more than the copies. */
static void blame_overdraft(const struct ledger *ledger, uint32_t last, struct blame *blame)
{
    const struct event *culprit = take_event(ledger, last);
    bool few = true;
    blame->suspect_count = 0;
    for (uint32_t take = 0; take <= last; take++) {
        const struct event *event = take_event(ledger, take);
        if (!is_checked(event) || event->oval != culprit->oval)
            continue;
        few = few && add_suspect(blame, ledger->takes.at[take].event);
        if (event->rtime > culprit->rtime)
            culprit = event;
    }
    blame->culprit = (uint32_t)(culprit - ledger->events);
}

static bool match_takes(struct ledger *ledger, struct blame *blame)
{
    for (uint32_t i = 0; i < ledger->takes.count; i++) {
        if (i + 2 * LOOKAHEAD < ledger->takes.count) {
            __builtin_prefetch(&take_event(ledger, i + 2 * LOOKAHEAD)->oval);
            prefetch_slot(ledger, take_event(ledger, i + LOOKAHEAD)->oval);
        }
        const struct event *event = take_event(ledger, i);
        if (!is_checked(event))
            continue;
        if (event->oval == ATOM_NULL) {
            ledger->takes.at[i].value = ledger->null_value;
            continue;
        }
        uint32_t value = glv_ledger_value(ledger, event->oval);
        if (value == NONE || ledger->spare[value] == 0) {
            blame_overdraft(ledger, i, blame);
            return false;
        }
        ledger->takes.at[i].value = value;
        ledger->spare[value]--;
        if (ledger->items.at[value].taker == NONE)
            ledger->items.at[value].taker = i;
    }
    return true;
}

/* The techniques use the greatest time for "never", and the greatest numbers as markers. */
static bool is_in_range(const struct object *object)
{
    for (uint32_t session = 0; session < object->sessions; session++) {
        const struct event *last = &object->events[object->session_start[session + 1] - 1];
        if ((is_pending(last) ? last->stime : last->rtime) == INT64_MAX)
            return false;
    }
    return (uint64_t)object->count + glv_atom_length(object->values, object->init) < INT32_MAX;
}

enum outcome glv_ledger_fill(struct ledger *ledger, struct attempt *attempt)
{
    *ledger = (struct ledger){.object = attempt->object, .events = attempt->object->events};
    if (!is_in_range(attempt->object))
        return OUTCOME_PASS;
    if (!add_events(ledger, attempt) || !name_values(ledger, attempt->pool) || !count_copies(ledger, attempt->pool))
        return OUTCOME_STOPPED;
    return match_takes(ledger, &attempt->blame) ? OUTCOME_FOUND : OUTCOME_REFUTED;
}

uint32_t glv_ledger_batch(const struct ledger *ledger, uint32_t item)
{
    uint32_t low = 0;
    uint32_t high = (uint32_t)ledger->batches.count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (ledger->batches.at[middle].first <= item)
            low = middle;
        else
            high = middle;
    }
    return low;
}
