#include "search/queue/ledger.h"
#include "base/sort.h"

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
    uint32_t number = (uint32_t)ledger->items.count++;
    ledger->items.at[number] = (struct item){value, number, taker};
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

uint32_t glv_ledger_value(const struct ledger *ledger, atom wanted)
{
    return glv_find(&ledger->values, wanted);
}

static bool name_values(struct ledger *ledger, struct pool *pool)
{
    struct item *items = ledger->items.at;
    uint32_t count = (uint32_t)ledger->items.count;
    if (!glv_finder_build(&ledger->values, pool, &items->atom, sizeof *items, count))
        return false;
    for (uint32_t i = 0; ledger->values.repeats && i < count; i++) {
        items[i].value = glv_ledger_value(ledger, items[i].atom);
        if (items[i].value != i)
            items[i].taker = items[items[i].value].taker = SHARED;
    }
    uint32_t null = glv_ledger_value(ledger, ATOM_NULL);
    if (null != NONE)
        items[null].taker = SHARED;
    ledger->null_value = null == NONE ? EMPTY : null;
    ledger->repeats = ledger->values.repeats || null != NONE;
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

static bool match_batch(struct ledger *ledger, uint32_t first, uint32_t count, struct attempt *attempt)
{
    struct lookups results;
    for (uint32_t i = 0; i < count; i++)
        results.wanted[i] = take_event(ledger, first + i)->oval;
    glv_find_batch(&ledger->values, &results, count);
    for (uint32_t i = 0, take = first; i < count; i++, take++) {
        if (ledger->blind && !is_checked(take_event(ledger, take)))
            continue;
        uint32_t value = results.wanted[i] == ATOM_NULL ? ledger->null_value : results.numbers[i];
        ledger->takes.at[take].value = value;
        uint32_t rival = value == EMPTY ? SHARED : value == NONE ? UNMERGED : ledger->items.at[value].taker;
        if (rival == NONE) {
            ledger->items.at[value].taker = take;
        } else if (rival != SHARED) {
            blame_take(ledger, take, rival, attempt);
            return false;
        }
    }
    return true;
}

static bool match_takes(struct ledger *ledger, struct attempt *attempt)
{
    struct slices slice = slices_of(ledger->take_start, ledger->object->sessions);
    while (glv_next_slice(&slice)) {
        if (!match_batch(ledger, slice.from, slice.to - slice.from, attempt))
            return false;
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
