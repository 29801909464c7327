#include "search/queue/ledger.h"
#include "base/sort.h"

/* The table is far larger than the caches, so its slots are fetched this many lookups ahead. */
enum { LOOKAHEAD = 16 };

/* The vectors are reserved at their full sizes first: growing them costs more than counting. */
static bool reserve(struct ledger *ledger, struct pool *pool)
{
    const struct object *object = ledger->object;
    size_t enqueues = 0;
    size_t publishers = 0;
    size_t dequeues = 0;
    size_t pending = 0;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        bool strong = event->kind == GLV_STRONG_UPDATE;
        enqueues += event->method == OP_ADD;
        publishers += (size_t)(strong & (event->method == OP_ADD)) + (event->kind == GLV_MERGE);
        dequeues += strong & (event->method == OP_TAKE);
        pending += is_pending(event);
    }
    ledger->initial = glv_atom_length(object->values, object->init);
    ledger->batch_start = NEW_ZEROED(pool, uint32_t, (size_t)object->sessions + 1);
    ledger->take_start = NEW_ZEROED(pool, uint32_t, (size_t)object->sessions + 1);
    return ledger->batch_start && ledger->take_start && RESERVE(pool, ledger->items, ledger->initial + enqueues + 1) &&
           RESERVE(pool, ledger->batches, publishers + 1) && RESERVE(pool, ledger->takes, dequeues + 1) &&
           RESERVE(pool, ledger->pending, pending + 1);
}

static void add_item(struct ledger *ledger, atom value, uint32_t taker)
{
    ledger->items.at[ledger->items.count++] = (struct item){.atom = value, .taker = taker};
}

/* Makes a batch of the items from `first` on, if there are any. */
static void add_batch(struct ledger *ledger, uint32_t event, size_t first)
{
    if (ledger->items.count > first)
        ledger->batches.at[ledger->batches.count++] =
            (struct batch){event, (uint32_t)first, (uint32_t)(ledger->items.count - first)};
}

/* Adds the weak enqueues among the events [from, to). */
static void add_weak_items(struct ledger *ledger, uint32_t from, uint32_t to, uint32_t taker)
{
    for (const struct event *event = ledger->events + from; event < ledger->events + to; event++)
        if (event->kind == GLV_WEAK_UPDATE && event->method == OP_ADD)
            add_item(ledger, event->ival, taker);
}

static void add_strong_update(struct ledger *ledger, uint32_t index, uint32_t session)
{
    const struct event *event = &ledger->events[index];
    if (event->method == OP_ADD) {
        add_item(ledger, event->ival, NONE);
        add_batch(ledger, index, ledger->items.count - 1);
    } else if (is_pending(event)) {
        ledger->pending.at[ledger->pending.count++] = index;
    } else {
        ledger->blind |= !is_checked(event);
        ledger->takes.at[ledger->takes.count++] = (struct take){.event = index, .session = session, .value = ANY};
    }
}

static void add_session(struct ledger *ledger, uint32_t session)
{
    uint32_t unmerged = NONE; /* the first weak enqueue since the last merge */
    uint32_t end = ledger->object->session_start[session + 1];
    for (uint32_t index = ledger->object->session_start[session]; index < end; index++) {
        const struct event *event = &ledger->events[index];
        if (event->kind == GLV_STRONG_UPDATE) {
            add_strong_update(ledger, index, session);
        } else if (event->method == OP_ADD) {
            unmerged = unmerged < index ? unmerged : index;
        } else if (event->kind == GLV_MERGE && unmerged != NONE) {
            size_t first = ledger->items.count;
            add_weak_items(ledger, unmerged, index, NONE);
            add_batch(ledger, index, first);
            unmerged = NONE;
        } else if (!is_sync(event)) {
            ledger->reads |= is_checked(event);
            ledger->weak_takes |= event->method == OP_TAKE && event->oval != ATOM_NULL;
        }
    }
    ledger->batch_start[session + 1] = (uint32_t)ledger->batches.count;
    ledger->take_start[session + 1] = (uint32_t)ledger->takes.count;
    if (unmerged != NONE)
        add_weak_items(ledger, unmerged, end, UNMERGED);
}

static bool add_events(struct ledger *ledger, struct attempt *attempt)
{
    const struct object *object = ledger->object;
    if (!effort_spend(attempt->effort, object->count) || !reserve(ledger, attempt->pool))
        return false;
    for (uint32_t i = 0; i < ledger->initial; i++)
        add_item(ledger, glv_atom_item(object->values, object->init, i), NONE);
    for (uint32_t session = 0; session < object->sessions; session++)
        add_session(ledger, session);
    return SORT_BY(attempt->pool->budget, ledger->pending.at, ledger->pending.count, ledger->events, stime);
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

static inline const uint32_t *first_slot(const struct ledger *ledger, atom wanted)
{
    return &ledger->slots[hash_word(wanted) & ledger->slot_mask];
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
            __builtin_prefetch(first_slot(ledger, items[i + LOOKAHEAD].atom));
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

static void blame_take(const struct ledger *ledger, uint32_t take, uint32_t rival, struct attempt *attempt)
{
    refuted_by_one(attempt, ledger->takes.at[take].event);
    if (rival >= UNMERGED)
        return;
    add_suspect(&attempt->blame, ledger->takes.at[rival].event);
    if (take_event(ledger, rival)->rtime > take_event(ledger, take)->rtime)
        attempt->blame.culprit = ledger->takes.at[rival].event;
}

static bool match_takes(struct ledger *ledger, struct attempt *attempt)
{
    for (uint32_t i = 0; i < ledger->takes.count; i++) {
        if (i + 3 * LOOKAHEAD < ledger->takes.count) {
            __builtin_prefetch(&take_event(ledger, i + 3 * LOOKAHEAD)->oval);
            __builtin_prefetch(first_slot(ledger, take_event(ledger, i + 2 * LOOKAHEAD)->oval));
            size_t likely = *first_slot(ledger, take_event(ledger, i + LOOKAHEAD)->oval) & ledger->slot_mask;
            __builtin_prefetch(&ledger->items.at[likely - (likely != 0)]);
        }
        const struct event *event = take_event(ledger, i);
        if (!is_checked(event))
            continue;
        uint32_t value = event->oval == ATOM_NULL ? ledger->null_value : glv_ledger_value(ledger, event->oval);
        ledger->takes.at[i].value = value;
        uint32_t rival = value == EMPTY ? SHARED : value == NONE ? UNMERGED : ledger->items.at[value].taker;
        if (rival == NONE) {
            ledger->items.at[value].taker = i;
        } else if (rival != SHARED) {
            blame_take(ledger, i, rival, attempt);
            return false;
        }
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
    if (!add_events(ledger, attempt) || !name_values(ledger, attempt->pool))
        return OUTCOME_STOPPED;
    return match_takes(ledger, attempt) ? OUTCOME_FOUND : OUTCOME_REFUTED;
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
