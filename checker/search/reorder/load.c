/* Turns events into marks, and puts each call in the middle of its interval. */
#include "base/sort.h"
#include "search/reorder/tape.h"

#include <stdlib.h>

/* Faults must fit in 32 bits. */
enum { MAX_MARKS = 1 << 26 };

struct loader {
    struct tape *tape;
    const struct object *object;
    const atom *taken;
    struct pool pool;
    struct table numbers; /* of the values */
    uint32_t *local;      /* by value: one more than its latest weak add */
    struct mark *marks;   /* session by session */

    /* In the present session: */
    uint32_t snapshot; /* the latest pull or merge, or NONE */
    uint32_t unmerged; /* the first event since the latest merge */
    uint32_t local_count;
};

static int compare_atoms(const void *a, const void *b, void *values)
{
    return glv_atom_compare(values, *(const atom *)a, *(const atom *)b);
}

static enum outcome number_values(struct loader *loader)
{
    const struct object *object = loader->object;
    struct tape *tape = loader->tape;
    atom *atoms = NEW(&loader->pool, atom, (size_t)tape->fixed + object->count);
    if (!atoms)
        return OUTCOME_STOPPED;
    for (uint32_t i = 0; i < tape->fixed + object->count; i++) {
        if (i >= tape->fixed && object->events[i - tape->fixed].method != OP_ADD)
            continue;
        atom value =
            i < tape->fixed ? glv_atom_item(object->values, object->init, i) : object->events[i - tape->fixed].ival;
        if (value == ATOM_NULL) /* a null result would have two meanings */
            return OUTCOME_PASS;
        uint32_t *number = glv_table_at(&loader->pool, &loader->numbers, value);
        if (!number)
            return OUTCOME_STOPPED;
        if (*number == NONE)
            atoms[ *number = tape->values++] = value;
    }
    if (tape->model == MODEL_PRIORITY_QUEUE) {
        qsort_r(atoms, tape->values, sizeof *atoms, compare_atoms, (void *)object->values);
        for (uint32_t rank = 0; rank < tape->values; rank++)
            *glv_table_at(&loader->pool, &loader->numbers, atoms[rank]) = rank;
    }
    return OUTCOME_FOUND;
}

static void emit(struct loader *loader, uint32_t call, struct mark mark)
{
    mark.event = mark.proc = call;
    if (call != NONE) {
        const struct event *event = &loader->object->events[call];
        mark.stime = event->stime;
        mark.rtime = event->rtime;
        mark.proc = event->proc;
    }
    loader->marks[loader->tape->count++] = mark;
}

static struct mark about(const struct loader *loader, enum act act, atom value)
{
    return (struct mark){.act = (uint8_t)act, .value = glv_table_get(&loader->numbers, value)};
}

static struct mark sized(const struct loader *loader, int64_t size)
{
    size = size < 0 || size > MAX_MARKS ? -1 : size;
    return (struct mark){.act = ACT_SIZE, .value = loader->tape->values, .result = (int32_t)size};
}

static struct mark mark_of_query(const struct loader *loader, const struct event *event)
{
    if (event->method == OP_SIZE)
        return sized(loader, atom_is_small(event->oval) ? atom_small(event->oval) - loader->local_count : -1);
    if (event->method == OP_ITEMS)
        return sized(loader, (int64_t)glv_atom_length(loader->object->values, event->oval) - loader->local_count);
    if (event->method == OP_PEEK)
        return event->oval == ATOM_NULL ? sized(loader, 0) : about(loader, ACT_PEEK, event->oval);
    struct mark mark = about(loader, ACT_CONTAINS, event->ival);
    mark.result = event->oval == ATOM_TRUE;
    return mark;
}

/* A result that the process's own adds may explain is left to the verifier. */
static void load_query(struct loader *loader, uint32_t index)
{
    const struct event *event = &loader->object->events[index];
    struct mark mark = mark_of_query(loader, event);
    uint32_t call = event->kind == GLV_WEAK_READ ? loader->snapshot : index;
    bool told = call != NONE && mark.value != NONE && loader->local[mark.value] <= loader->unmerged;
    if (told)
        emit(loader, call, mark);
    loader->tape->partial |= !told || event->method == OP_ITEMS || event->method == OP_CONTAINS ||
                             (event->method == OP_PEEK && loader->local_count > 0) || mark.result < 0;
}

static void load_merge(struct loader *loader, uint32_t merge)
{
    const struct event *events = loader->object->events;
    for (; loader->unmerged < merge; loader->unmerged++)
        if (events[loader->unmerged].kind == GLV_WEAK_UPDATE)
            emit(loader, merge, about(loader, ACT_ADD, events[loader->unmerged].ival));
    loader->local_count = 0;
}

/* False if there is no telling what it took. */
static bool load_take(struct loader *loader, uint32_t index)
{
    const struct event *event = &loader->object->events[index];
    atom result = is_checked(event) ? event->oval : loader->taken ? loader->taken[index] : ATOM_NONE;
    if (result == ATOM_NONE) {
        emit(loader, index, (struct mark){.act = ACT_IDLE, .value = loader->tape->values});
        return is_pending(event);
    }
    struct mark mark = result == ATOM_NULL ? sized(loader, 0) : about(loader, ACT_TAKE, result);
    emit(loader, index, mark);
    return mark.value != NONE;
}

static bool load_event(struct loader *loader, uint32_t index)
{
    const struct event *event = &loader->object->events[index];
    if (event->method == OP_TAKE)
        return event->kind == GLV_STRONG_UPDATE && load_take(loader, index);
    if (event->method == OP_ADD && event->kind == GLV_STRONG_UPDATE) {
        emit(loader, index, about(loader, ACT_ADD, event->ival));
    } else if (event->method == OP_ADD) {
        loader->local[glv_table_get(&loader->numbers, event->ival)] = index + 1;
        loader->local_count++;
    } else if (is_sync(event)) {
        loader->snapshot = index;
        if (event->kind == GLV_MERGE)
            load_merge(loader, index);
    } else if (is_checked(event)) {
        load_query(loader, index);
    }
    return true;
}

static enum outcome make_marks(struct loader *loader)
{
    const struct object *object = loader->object;
    loader->marks = NEW(&loader->pool, struct mark, (size_t)loader->tape->fixed + object->count);
    loader->local = NEW_ZEROED(&loader->pool, uint32_t, (size_t)loader->tape->values + 1);
    if (!loader->marks || !loader->local)
        return OUTCOME_STOPPED;
    for (uint32_t i = 0; i < loader->tape->fixed; i++)
        emit(loader, NONE, about(loader, ACT_ADD, glv_atom_item(object->values, object->init, i)));
    for (uint32_t session = 0; session < object->sessions; session++) {
        loader->snapshot = NONE;
        loader->unmerged = object->session_start[session];
        loader->local_count = 0;
        for (uint32_t index = object->session_start[session]; index < object->session_start[session + 1]; index++)
            if (!load_event(loader, index))
                return OUTCOME_PASS;
    }
    return OUTCOME_FOUND;
}

/* The starts and returns of all events, in turn, with the times that occur numbered from 0. A pending call counts as
 * returning at once. NULL if memory is refused. */
static int64_t *rank_ends(const struct object *object, struct pool *pool)
{
    size_t count = 2 * (size_t)object->count;
    int64_t *ends = NEW(pool, int64_t, count);
    uint32_t *sorted = NEW(pool, uint32_t, count);
    if (!ends || !sorted)
        return NULL;
    for (uint32_t end = 0; end < count; end++) {
        const struct event *event = &object->events[end / 2];
        ends[sorted[end] = end] = end % 2 == 0 || is_pending(event) ? event->stime : event->rtime;
    }
    if (!glv_sort(pool->budget, sorted, count, ends, sizeof *ends))
        return NULL;
    int64_t rank = 0, time = ends[sorted[0]];
    for (size_t i = 0; i < count; i++) {
        rank += ends[sorted[i]] != time;
        time = ends[sorted[i]];
        ends[sorted[i]] = rank;
    }
    glv_free(pool, sorted);
    return ends;
}

/* Spreads a session's ends that share a time evenly over that tick of the clock. Middles then agree with so and rb. */
static void spread_ends(const struct object *object, int64_t *ends)
{
    const int64_t tick = INT64_C(1) << 30;
    for (uint32_t first = 0, after = 0; first < 2 * object->count; first = after) {
        while (after < 2 * object->count && ends[after] == ends[first] &&
               object->events[after / 2].proc == object->events[first / 2].proc)
            after++;
        for (uint32_t end = first; end < after; end++)
            ends[end] = ends[end] * tick + tick / 2 * (2 * (end - first) + 1) / (after - first);
    }
}

/* Whether it is of a pending call that is first taken to have had no effect. */
static bool waits(const struct loader *loader, const struct mark *mark)
{
    return mark->act == ACT_IDLE || (loader->taken && loader->taken[mark->event] == ATOM_NONE &&
                                     is_pending(&loader->object->events[mark->event]));
}

static bool sort_marks(struct loader *loader, struct pool *pool)
{
    struct tape *tape = loader->tape;
    int64_t *ends = rank_ends(loader->object, &loader->pool), *keys = NEW(&loader->pool, int64_t, tape->count);
    uint32_t *sorted = NEW(&loader->pool, uint32_t, tape->count);
    tape->marks = NEW(pool, struct mark, tape->count);
    if (!ends || !keys || !sorted || !tape->marks)
        return false;
    spread_ends(loader->object, ends);
    for (uint32_t i = 0; i < tape->count; i++)
        keys[sorted[i] = i] = i < tape->fixed ? -1 : (int64_t)loader->marks[i].event;
    if (!glv_sort(pool->budget, sorted, tape->count, keys, sizeof *keys))
        return false;
    for (uint32_t i = tape->fixed; i < tape->count; i++)
        keys[i] = waits(loader, &loader->marks[i]) ? INT64_MAX : ends[2 * keys[i]] + ends[2 * keys[i] + 1];
    if (!glv_sort(pool->budget, sorted, tape->count, keys, sizeof *keys))
        return false;
    for (uint32_t i = 0; i < tape->count; i++)
        tape->marks[i] = loader->marks[sorted[i]];
    return true;
}

enum outcome glv_tape_load(struct tape *tape, struct attempt *attempt, const atom *taken)
{
    const struct object *object = attempt->object;
    *tape = (struct tape){.model = object->model->id, .fixed = glv_atom_length(object->values, object->init)};
    if (object->count == 0 || (uint64_t)object->count + tape->fixed > MAX_MARKS)
        return OUTCOME_PASS;
    struct loader loader = {tape, object, taken, .pool = pool_of(attempt->pool->budget)};
    enum outcome outcome = effort_spend(attempt->effort, object->count) ? number_values(&loader) : OUTCOME_STOPPED;
    if (outcome == OUTCOME_FOUND)
        outcome = make_marks(&loader);
    if (outcome == OUTCOME_FOUND && !sort_marks(&loader, attempt->pool))
        outcome = OUTCOME_STOPPED;
    glv_pool_release(&loader.pool);
    return outcome;
}
