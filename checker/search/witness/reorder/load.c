/* Turns events into ops, and puts each call where the problem's guess has it, or else in the middle of its interval. */
#include "search/core/fold.h"
#include "search/witness/numbering.h"
#include "search/witness/reorder/candidate.h"

enum { MAX_OPS = 1 << 26 }; /* faults must fit in 32 bits */

struct loader {
    struct candidate *order;
    const struct object *object;
    const atom *removed;
    const uint32_t *places;
    struct arena *arena;
    struct table numbers;     /* of the values */
    uint32_t *weak_adds;      /* by value: one more than its latest weak add */
    struct candidate_op *ops; /* session by session */
    bool *claimed;            /* by value, after prepare_guesses() */
    int64_t last_start;
};

static void emit(struct loader *loader, uint32_t call, struct candidate_op op)
{
    op.event = op.proc = call;
    if (call != NONE) {
        op.stime = loader->object->events[call].stime;
        op.rtime = loader->object->events[call].rtime;
        op.proc = loader->object->events[call].proc;
        uint16_t method = loader->object->events[call].method;
        op.front = loader->order->double_ended && (method == OP_ADD_FRONT || method == OP_TAKE);
        op.needs_room = loader->order->capacity && op.act == ACT_ADD;
    }
    loader->ops[loader->order->count++] = op;
}

static struct candidate_op about(const struct loader *loader, enum act act, atom value)
{
    return (struct candidate_op){.act = (uint8_t)act, .value = glv_table_get(&loader->numbers, value)};
}

static struct candidate_op sized(const struct loader *loader, int64_t size)
{
    size = size < 0 || size > MAX_OPS ? -1 : size;
    return (struct candidate_op){.act = ACT_SIZE, .value = loader->order->values, .result = (int32_t)size};
}

static struct candidate_op op_of_query(const struct loader *loader, const struct fold *at)
{
    const struct event *event = at->event;
    if (event->method == OP_SIZE)
        return sized(loader, atom_is_small(event->oval) ? atom_small(event->oval) - at->unmerged : -1);
    if (event->method == OP_ITEMS)
        return sized(loader, (int64_t)glv_atom_length(loader->object->values, event->oval) - at->unmerged);
    if (event->method == OP_PEEK)
        return event->oval == ATOM_NULL ? sized(loader, 0) : about(loader, ACT_PEEK, event->oval);
    struct candidate_op op = about(loader, ACT_CONTAINS, event->ival);
    op.result = event->oval == ATOM_TRUE;
    return op;
}

/* A result that the process's own adds may explain is left to the verifier. */
static void load_query(struct loader *loader, const struct fold *at)
{
    const struct event *event = at->event;
    struct candidate_op op = op_of_query(loader, at);
    uint32_t call = event->kind == GLV_WEAK_READ ? at->snapshot : at->index;
    bool expressed = call != NONE && op.value != NONE && loader->weak_adds[op.value] <= at->unmerged_from;
    if (expressed)
        emit(loader, call, op);
    loader->order->partial |= !expressed || event->method == OP_ITEMS || event->method == OP_CONTAINS ||
                              (event->method == OP_PEEK && at->unmerged > 0) || op.result < 0;
}

/* False if the value is never added, or another take has it. */
static bool claim(struct loader *loader, atom value)
{
    uint32_t number = glv_table_get(&loader->numbers, value);
    bool free = number != NONE && !loader->claimed[number];
    if (free)
        loader->claimed[number] = true;
    return free;
}

/* No earlier technique guesses what a deque's or a bounded container's unchecked takes took. An explanation asks about
 * those whose results it has forgotten, so the guess is that result. Else one that precedes no call can come last. */
static void prepare_guesses(struct loader *loader)
{
    const struct object *object = loader->object;
    loader->claimed = ALLOC_ZEROED(loader->arena, bool, loader->order->values);
    loader->last_start = INT64_MIN;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        loader->last_start = MAX(loader->last_start, event->stime);
        if (is_checked(event) && (event->method == OP_TAKE || event->method == OP_TAKE_BACK))
            claim(loader, event->oval);
    }
}

/* False if there is no telling what it took. */
static bool load_take(struct loader *loader, uint32_t index)
{
    const struct event *event = &loader->object->events[index];
    atom result = is_checked(event) ? event->oval : loader->removed ? loader->removed[index] : ATOM_NONE;
    if (result == ATOM_NONE && loader->claimed && !is_pending(event) && claim(loader, event->oval))
        result = event->oval;
    if (result == ATOM_NONE) {
        emit(loader, index, (struct candidate_op){.act = ACT_IDLE, .value = loader->order->values});
        return is_pending(event) || (loader->claimed && event->rtime >= loader->last_start);
    }
    struct candidate_op op = result == ATOM_NULL ? sized(loader, 0) : about(loader, ACT_TAKE, result);
    emit(loader, index, op);
    return op.value != NONE;
}

static bool load_event(struct loader *loader, const struct fold *at)
{
    const struct event *event = at->event;
    if (event->method == OP_TAKE || event->method == OP_TAKE_BACK)
        return event->kind == GLV_STRONG_UPDATE && load_take(loader, at->index);
    if (event->kind == GLV_STRONG_UPDATE) {
        emit(loader, at->index, about(loader, ACT_ADD, event->ival));
    } else if (event->kind == GLV_WEAK_UPDATE) {
        loader->weak_adds[glv_table_get(&loader->numbers, event->ival)] = at->index + 1;
    } else if (event->kind == GLV_MERGE) {
        FOR_UNMERGED(add, at)
            emit(loader, at->index, about(loader, ACT_ADD, loader->object->events[add].ival));
    } else if (is_checked(event)) {
        load_query(loader, at);
    }
    return true;
}

/* The starts and returns of all events, in turn, on an even scale. A pending call counts as returning at once. A
 * session's ends that share a time are spread evenly over that tick, so that middles agree with so and rb. */
static int64_t *rank_ends(const struct object *object, struct arena *arena)
{
    const int64_t tick = INT64_C(1) << 30;
    uint32_t count = 2 * object->count;
    int64_t *ends = ALLOC(arena, int64_t, count);
    for (uint32_t end = 0; end < count; end++) {
        const struct event *event = &object->events[end / 2];
        ends[end] = end % 2 == 0 || is_pending(event) ? event->stime : event->rtime;
    }
    uint32_t *sorted = SORTED_KEYS(arena, count, ends);
    int64_t rank = 0, time = ends[sorted[0]];
    for (uint32_t i = 0; i < count; i++) {
        rank += ends[sorted[i]] != time;
        time = ends[sorted[i]];
        ends[sorted[i]] = rank;
    }
    release(arena, sorted);
    for (uint32_t first = 0, after = 0; first < count; first = after) {
        while (after < count && ends[after] == ends[first] &&
               object->events[after / 2].proc == object->events[first / 2].proc)
            after++;
        for (uint32_t end = first; end < after; end++)
            ends[end] = ends[end] * tick + tick / 2 * (2 * (end - first) + 1) / (after - first);
    }
    return ends;
}

static void sort_ops(struct loader *loader, struct arena *arena)
{
    struct candidate *order = loader->order;
    int64_t *ends = loader->places ? NULL : rank_ends(loader->object, loader->arena),
            *keys = ALLOC(loader->arena, int64_t, order->count);
    for (uint32_t i = 0; i < order->count; i++)
        keys[i] = i < order->fixed ? -1 : (int64_t)loader->ops[i].event;
    uint32_t *sorted = SORTED_KEYS(loader->arena, order->count, keys);
    for (uint32_t i = order->fixed; i < order->count; i++)
        keys[i] = !ends                            ? loader->places[keys[i]]
                  : loader->ops[i].act == ACT_IDLE ? INT64_MAX
                                                   : ends[2 * keys[i]] + ends[2 * keys[i] + 1];
    SORT_KEYS(arena->search, sorted, order->count, keys);
    order->ops = ALLOC(arena, struct candidate_op, order->count);
    for (uint32_t i = 0; i < order->count; i++)
        order->ops[i] = loader->ops[sorted[i]];
}

/* A pending add whose value nothing takes may wait at the end of the order, whether there is room or not. */
static void excuse_idle_adds(struct loader *loader)
{
    bool *taken = ALLOC_ZEROED(loader->arena, bool, (size_t)loader->order->values + 1);
    struct candidate_op *end = loader->ops + loader->order->count;
    for (const struct candidate_op *op = loader->ops; op < end; op++)
        taken[op->value] |= op->act == ACT_TAKE;
    for (struct candidate_op *op = loader->ops; op < end; op++)
        op->needs_room &= op->rtime != INT64_MAX || taken[op->value];
}

bool glv_load_candidate(struct candidate *order, const struct problem *problem, uint32_t capacity, struct arena *arena)
{
    SCRATCH(scratch, arena->search);
    const struct object *object = problem->object;
    bool deque = object->model->double_ended;
    *order = (struct candidate){deque ? TAKES_OLDEST : object->model->takes, .double_ended = deque,
                                .capacity = MIN(capacity, MAX_OPS),
                                .fixed = glv_atom_length(object->values, object->init), .partial = deque || capacity};
    struct loader loader = {order, object, problem->removed, problem->places, .arena = &scratch};
    spend(arena->search, object->count);
    if (object->count == 0 || (uint64_t)object->count + order->fixed > MAX_OPS ||
        !glv_number_values(&loader.numbers, object, order->takes == TAKES_LEAST, &scratch))
        return false;
    order->values = (uint32_t)loader.numbers.count;
    loader.ops = ALLOC(&scratch, struct candidate_op, (size_t)order->fixed + object->count);
    loader.weak_adds = ALLOC_ZEROED(&scratch, uint32_t, (size_t)order->values + 1);
    if (order->partial)
        prepare_guesses(&loader);
    for (uint32_t i = 0; i < order->fixed; i++)
        emit(&loader, NONE, about(&loader, ACT_ADD, glv_atom_item(object->values, object->init, i)));
    for (struct fold at = fold_of(object); fold_next(&at);) {
        if (!load_event(&loader, &at))
            return false;
    }
    if (capacity)
        excuse_idle_adds(&loader);
    sort_ops(&loader, arena);
    if (deque)
        glv_guess_lost_pops(order, arena);
    return true;
}
