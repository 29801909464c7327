#include "search/monitor/queue/index.h"

#include "models/bulk.h"
#include "search/core/fold.h"

/* The takes that bulk dequeues are split into; a few too many. */
static uint64_t bulk_takes(const struct object *object)
{
    uint64_t takes = 0;
    for (uint32_t i = 0; object->model->takes_many && i < object->count; i++) {
        if (object->events[i].method == OP_TAKE_MANY) {
            uint32_t listed = listed_count(object->values, &object->events[i]);
            takes += listed == NONE ? 1 : listed + 1;
        }
    }
    return takes;
}

/* The vectors get their full sizes first: growing them costs more than counting. */
static void reserve(struct queue_index *queue, struct arena *arena)
{
    const struct object *object = queue->object;
    size_t enqueues = 0, publishers = 0, dequeues = bulk_takes(object), pending = 0;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        bool strong = event->kind == GLV_STRONG_UPDATE;
        enqueues += event->method == OP_ADD;
        publishers += (size_t)(strong & (event->method == OP_ADD)) + (event->kind == GLV_MERGE);
        dequeues += strong & (event->method == OP_TAKE);
        pending += is_pending(event);
    }
    queue->batch_start = ALLOC_ZEROED(arena, uint32_t, (size_t)object->sessions + 1);
    queue->take_start = ALLOC_ZEROED(arena, uint32_t, (size_t)object->sessions + 1);
    MAKE_ROOM(arena, queue->items, queue->initial + enqueues + 1);
    MAKE_ROOM(arena, queue->batches, publishers + 1);
    MAKE_ROOM(arena, queue->takes, dequeues + 1);
    MAKE_ROOM(arena, queue->pending, pending + 1);
}

static void add_item(struct queue_index *queue, atom value, uint32_t taker)
{
    uint32_t number = (uint32_t)queue->items.count++;
    queue->items.at[number] = (struct queue_item){value, number, taker};
}

/* Adds the enqueues among the cursor's unmerged updates. */
static void add_unmerged(struct queue_index *queue, const struct fold *at, uint32_t taker)
{
    FOR_UNMERGED(update, at) {
        if (queue->events[update].method == OP_ADD)
            add_item(queue, queue->events[update].ival, taker);
    }
}

/* Until it is matched, each take's value is its place in the list. */
static void add_bulk_takes(struct queue_index *queue, const struct fold *at)
{
    uint32_t listed = listed_count(queue->object->values, at->event), place = 0;
    do
        queue->takes.at[queue->takes.count++] = (struct take){at->index, at->session, place};
    while (listed != NONE && ++place < listed);
}

static void add_event(struct queue_index *queue, const struct fold *at)
{
    const struct event *event = at->event;
    uint32_t first = (uint32_t)queue->items.count;
    if (event->kind == GLV_MERGE) {
        add_unmerged(queue, at, NONE);
    } else if (event->kind != GLV_STRONG_UPDATE) {
        queue->reads |= is_checked(event) & (event->method != OP_ADD);
        queue->weak_takes |= event->method == OP_TAKE && event->oval != ATOM_NULL;
    } else if (event->method == OP_ADD) {
        add_item(queue, event->ival, NONE);
    } else if (is_pending(event)) {
        queue->pending.at[queue->pending.count++] = at->index;
    } else if (event->method == OP_TAKE_MANY && is_checked(event)) {
        add_bulk_takes(queue, at);
    } else {
        queue->unchecked |= !is_checked(event);
        queue->takes.at[queue->takes.count++] = (struct take){at->index, at->session, ANY};
    }
    if (queue->items.count > first)
        queue->batches.at[queue->batches.count++] =
            (struct batch){at->index, first, (uint32_t)queue->items.count - first};
    if (at->index + 1 < at->session_end)
        return;
    queue->batch_start[at->session + 1] = (uint32_t)queue->batches.count;
    queue->take_start[at->session + 1] = (uint32_t)queue->takes.count;
    if (event->kind != GLV_MERGE)
        add_unmerged(queue, at, UNMERGED);
    if (event->kind == GLV_WEAK_UPDATE && event->method == OP_ADD)
        add_item(queue, event->ival, UNMERGED);
}

static void name_values(struct queue_index *queue, struct arena *arena)
{
    struct queue_item *items = queue->items.at;
    uint32_t count = (uint32_t)queue->items.count;
    must(arena->search, glv_finder_build(&queue->values, &arena->pool, &items->atom, sizeof *items, count));
    for (uint32_t i = 0; queue->values.repeats && i < count; i++) {
        items[i].value = value_of(queue, items[i].atom);
        if (items[i].value != i)
            items[i].taker = items[items[i].value].taker = SHARED;
    }
    uint32_t null = value_of(queue, ATOM_NULL);
    if (null != NONE)
        items[null].taker = SHARED;
    queue->null_value = null == NONE ? EMPTY : null;
    queue->repeats = queue->values.repeats || null != NONE;
}

static atom result_of(const struct queue_index *queue, uint32_t take)
{
    const struct event *event = take_event(queue, take);
    uint32_t place = queue->takes.at[take].value;
    if (event->method != OP_TAKE_MANY || place == ANY)
        return event->oval;
    uint32_t listed = listed_count(queue->object->values, event);
    return listed != NONE && place < listed ? glv_atom_item(queue->object->values, event->oval, place) : ATOM_NULL;
}

/* For a checked take whose result has this number among the values. NONE if nothing can give that result. */
static uint32_t value_taken(const struct queue_index *queue, uint32_t take, atom result, uint32_t number)
{
    if (result != ATOM_NULL)
        return number;
    if (take_event(queue, take)->method != OP_TAKE_MANY)
        return queue->null_value;
    uint32_t listed = listed_count(queue->object->values, take_event(queue, take));
    return listed == NONE ? NONE : listed == 0 ? EMPTY : value_of(queue, ATOM_NULL);
}

/* Gives the takes of a slice their values. True if that refutes the history. */
static bool match_takes(struct queue_index *queue, struct slices slice, struct conflict *conflict)
{
    struct lookups results;
    for (uint32_t take = slice.from; take < slice.to; take++)
        results.wanted[take - slice.from] = result_of(queue, take);
    glv_find_batch(&queue->values, &results, slice.to - slice.from);
    for (uint32_t i = 0, take = slice.from; take < slice.to; i++, take++) {
        if (queue->unchecked && !is_checked(take_event(queue, take)))
            continue;
        uint32_t value = value_taken(queue, take, results.wanted[i], results.numbers[i]);
        uint32_t rival = value == EMPTY ? SHARED : value == NONE ? UNMERGED : queue->items.at[value].taker;
        queue->takes.at[take].value = value;
        if (rival == NONE) {
            queue->items.at[value].taker = take;
        } else if (rival == UNMERGED) {
            return blame(conflict, queue->takes.at[take].event);
        } else if (rival != SHARED) {
            uint32_t own = queue->takes.at[take].event, other = queue->takes.at[rival].event;
            bool later = queue->events[other].rtime > queue->events[own].rtime;
            return blame_both(conflict, later ? other : own, later ? own : other);
        }
    }
    return false;
}

/* The index uses the greatest time for "never", and the greatest numbers as markers. */
static bool can_index(const struct object *object)
{
    for (uint32_t session = 0; session < object->sessions; session++) {
        const struct event *last = &object->events[object->session_start[session + 1] - 1];
        if ((is_pending(last) ? last->stime : last->rtime) == INT64_MAX)
            return false;
    }
    return bulk_takes(object) + object->count + glv_atom_length(object->values, object->init) < INT32_MAX;
}

static bool fill_index(struct queue_index *queue, struct arena *arena, const struct object *object,
                       struct conflict *conflict)
{
    *queue = (struct queue_index){object, object->events, .initial = glv_atom_length(object->values, object->init)};
    spend(arena->search, object->count);
    reserve(queue, arena);
    for (uint32_t i = 0; i < queue->initial; i++)
        add_item(queue, glv_atom_item(object->values, object->init, i), NONE);
    for (struct fold at = fold_of(object); fold_next(&at);)
        add_event(queue, &at);
    SORT(arena->search, queue->pending.at, queue->pending.count, queue->events, stime);
    name_values(queue, arena);
    for (struct slices slice = slices_of(queue->take_start, object->sessions); glv_next_slice(&slice);) {
        if (match_takes(queue, slice, conflict))
            return true;
    }
    return false;
}

enum setup glv_index_queue(struct queue_index *queue, struct problem *problem, struct conflict *conflict)
{
    if (problem->queue) {
        *queue = *problem->queue;
        return SETUP_READY;
    }
    if (!can_index(problem->object))
        return SETUP_UNUSABLE;
    if (fill_index(queue, problem->arena, problem->object, conflict))
        return SETUP_REFUTES;
    problem->queue = memcpy(ALLOC(problem->arena, struct queue_index, 1), queue, sizeof *queue);
    return SETUP_READY;
}
