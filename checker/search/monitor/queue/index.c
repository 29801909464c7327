#include "search/monitor/queue/index.h"

#include "models/bulk.h"
#include "search/core/fold.h"

/* The takes that the bulk dequeues among some events are split into; a few too many. */
static uint64_t bulk_takes(const struct object *object, uint32_t from, uint32_t to)
{
    uint64_t takes = 0;
    for (uint32_t i = from; object->model->takes_many && i < to; i++) {
        if (object->events[i].method == OP_TAKE_MANY) {
            uint32_t listed = listed_count(object->values, &object->events[i]);
            takes += listed == NONE ? 1 : listed + 1;
        }
    }
    return takes;
}

/* Each share of the sessions fills its own stretch of the vectors, through a copy of the index whose counts start
 * there. The stretch of items is just long enough. The others may leave gaps, which are closed afterwards. */
struct indexing {
    const struct queue_index *queue;
    struct stretch {
        size_t items, batches, takes, pending;
    } starts[MOST_SHARES + 1];
    struct queue_index parts[MOST_SHARES];
};

static void measure_part(void *context, struct share share)
{
    struct indexing *work = context;
    const struct object *object = work->queue->object;
    struct fold at = fold_of_share(object, share);
    struct stretch most = {.takes = bulk_takes(object, at.session_end, at.end)};
    for (const struct event *event = object->events + at.session_end; event < object->events + at.end; event++) {
        bool strong = event->kind == GLV_STRONG_UPDATE;
        most.items += event->method == OP_ADD;
        most.batches += (size_t)(strong & (event->method == OP_ADD)) + (event->kind == GLV_MERGE);
        most.takes += strong & (event->method == OP_TAKE);
        most.pending += is_pending(event);
    }
    work->starts[share.number + 1] = most;
}

static inline void add_item(struct queue_index *queue, atom value, uint32_t taker)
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

static inline void add_event(struct queue_index *queue, const struct fold *at)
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
    queue->touching |= !at->first && event[-1].rtime == event->stime;
    if (at->index + 1 < at->session_end)
        return;
    queue->batch_start[at->session + 1] = (uint32_t)queue->batches.count;
    queue->take_start[at->session + 1] = (uint32_t)queue->takes.count;
    if (event->kind != GLV_MERGE)
        add_unmerged(queue, at, UNMERGED);
    if (event->kind == GLV_WEAK_UPDATE && event->method == OP_ADD)
        add_item(queue, event->ival, UNMERGED);
}

static void fill_part(void *context, struct share share)
{
    struct indexing *work = context;
    struct queue_index part = *work->queue;
    part.items.count = work->starts[share.number].items;
    part.batches.count = work->starts[share.number].batches;
    part.takes.count = work->starts[share.number].takes;
    part.pending.count = work->starts[share.number].pending;
    for (struct fold at = fold_of_share(part.object, share); fold_next(&at);)
        add_event(&part, &at);
    work->parts[share.number] = part;
}

#define CLOSE_GAP(vector, start, end)                                                                       \
    (memmove((vector).at + (vector).count, (vector).at + (start), ((end) - (start)) * sizeof *(vector).at), \
     (vector).count += (end) - (start))

static void list_calls(struct queue_index *queue, struct arena *arena)
{
    const struct object *object = queue->object;
    struct indexing *work = ALLOC(arena, struct indexing, 1);
    work->queue = queue;
    struct stretch *start = work->starts;
    *start = (struct stretch){.items = queue->initial};
    unsigned parts = glv_run_shares(arena->pool.budget, object->count, measure_part, work);
    for (; start < work->starts + parts; start++)
        start[1] = (struct stretch){start[1].items + start->items, start[1].batches + start->batches,
                                    start[1].takes + start->takes, start[1].pending + start->pending};
    queue->batch_start = ALLOC_ZEROED(arena, uint32_t, (size_t)object->sessions + 1);
    queue->take_start = ALLOC_ZEROED(arena, uint32_t, (size_t)object->sessions + 1);
    MAKE_ROOM(arena, queue->items, start->items + 1);
    MAKE_ROOM(arena, queue->batches, start->batches + 1);
    MAKE_ROOM(arena, queue->takes, start->takes + 1);
    MAKE_ROOM(arena, queue->pending, start->pending + 1);
    for (uint32_t i = 0; i < queue->initial; i++)
        add_item(queue, glv_atom_item(object->values, object->init, i), NONE);
    glv_run_shares(arena->pool.budget, object->count, fill_part, work);
    queue->items.count = start->items;
    for (uint32_t i = 0, session = 0; i < parts; i++) {
        const struct queue_index *part = &work->parts[i];
        for (uint32_t end = share_of(i, parts, object->count).to; object->session_start[session] < end; session++) {
            queue->batch_start[session + 1] -= (uint32_t)(work->starts[i].batches - queue->batches.count);
            queue->take_start[session + 1] -= (uint32_t)(work->starts[i].takes - queue->takes.count);
        }
        CLOSE_GAP(queue->batches, work->starts[i].batches, part->batches.count);
        CLOSE_GAP(queue->takes, work->starts[i].takes, part->takes.count);
        CLOSE_GAP(queue->pending, work->starts[i].pending, part->pending.count);
        queue->reads |= part->reads;
        queue->touching |= part->touching;
        queue->weak_takes |= part->weak_takes;
        queue->unchecked |= part->unchecked;
    }
    release(arena, work);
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

/* Gives the checked takes their values. */
static void look_up_takes(void *context, struct share share)
{
    const struct queue_index *queue = context;
    for (struct slices slice = glv_slices_of_share(queue->take_start, queue->object->sessions, share);
         glv_next_slice(&slice);) {
        struct lookups results;
        for (uint32_t take = slice.from; take < slice.to; take++)
            results.wanted[take - slice.from] = result_of(queue, take);
        glv_find_batch(&queue->values, &results, slice.to - slice.from);
        for (uint32_t i = 0, take = slice.from; take < slice.to; i++, take++) {
            if (!queue->unchecked || is_checked(take_event(queue, take)))
                queue->takes.at[take].value = value_taken(queue, take, results.wanted[i], results.numbers[i]);
        }
    }
}

/* Lets the takes of a slice claim their items. True if that refutes the history. */
static bool match_takes(struct queue_index *queue, struct slices slice, struct conflict *conflict)
{
    for (uint32_t take = slice.from; take < slice.to; take++) {
        uint32_t value = queue->takes.at[take].value;
        uint32_t rival = value == EMPTY || value == ANY ? SHARED
                         : value == NONE                ? UNMERGED
                                                        : queue->items.at[value].taker;
        if (rival == NONE) {
            queue->items.at[value].taker = take;
        } else if (rival == UNMERGED) {
            return start_conflict(conflict, queue->takes.at[take].event);
        } else if (rival != SHARED) {
            uint32_t own = queue->takes.at[take].event, other = queue->takes.at[rival].event;
            bool later = queue->events[other].rtime > queue->events[own].rtime;
            return start_conflict_with(conflict, later ? other : own, later ? own : other);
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
    return bulk_takes(object, 0, object->count) + object->count + glv_atom_length(object->values, object->init) <
           INT32_MAX;
}

static bool fill_index(struct queue_index *queue, struct arena *arena, const struct object *object,
                       struct conflict *conflict)
{
    *queue = (struct queue_index){object, object->events, .initial = glv_atom_length(object->values, object->init)};
    spend(arena->search, object->count);
    list_calls(queue, arena);
    SORT(arena->search, queue->pending.at, queue->pending.count, queue->events, stime);
    name_values(queue, arena);
    glv_run_shares(arena->pool.budget, queue->takes.count, look_up_takes, queue);
    for (struct slices slice = glv_slices(queue->take_start, object->sessions); glv_next_slice(&slice);) {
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
