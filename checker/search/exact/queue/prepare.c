/* Sets up the queue search. */
#include "search/exact/queue/search.h"

static void count_copies(struct queue_search *search, struct batch batch)
{
    for (uint32_t i = batch.first; i < batch.first + batch.count; i++) {
        struct queue_value *value = &search->values[search->queue->items.at[i].value];
        value->spare++;
        value->batched |= batch.count > 1;
    }
}

/* The takes up to `last` that returned its value are one more than the copies. */
static bool conflict_of_surplus(const struct queue_index *queue, uint32_t last, struct conflict *conflict)
{
    *conflict = (struct conflict){.culprit = queue->takes.at[last].event};
    for (const struct take *take = queue->takes.at; take <= queue->takes.at + last; take++) {
        if (take->value != queue->takes.at[last].value)
            continue;
        glv_add_to_core(conflict, take->event);
        if (queue->events[take->event].rtime > queue->events[conflict->culprit].rtime)
            conflict->culprit = take->event;
    }
    return true;
}

/* Values that no checked take returned are all alike, but to a search that follows forgotten results (moves.c). */
static uint32_t look_of(const struct queue_search *search, uint32_t item)
{
    uint32_t value = search->queue->items.at[item].value;
    return search->values[value].wanted || search->bulk ? value : ANY;
}

/* A pending batch need never happen, unless it has something for a take. */
static bool is_useful(const struct queue_search *search, const struct batch *batch)
{
    bool useful = search->queue->unchecked || !is_pending(&search->queue->events[batch->event]);
    for (uint32_t i = 0; !useful && i < batch->count; i++)
        useful = search->values[search->queue->items.at[batch->first + i].value].wanted;
    return useful;
}

static void list_side(struct queue_search *search, struct queue_side *side, const uint32_t *events, size_t count)
{
    side->frontier =
        glv_frontier_of_events(search->arena, search->queue->object, events, (uint32_t)count, &side->subjects);
    side->kinds = ALLOC(search->arena, uint32_t, side->frontier.total);
}

static void list_actions(struct queue_search *search)
{
    SCRATCH(scratch, search->arena->search);
    const struct queue_index *queue = search->queue;
    struct queue_side *takes = &search->takes;
    uint32_t *events = ALLOC(&scratch, uint32_t, queue->batches.count);
    for (size_t i = 0; i < queue->batches.count; i++)
        events[i] = is_useful(search, &queue->batches.at[i]) ? queue->batches.at[i].event : NONE;
    list_side(search, &search->batches, events, queue->batches.count);

    release(&scratch, events);
    events = ALLOC(&scratch, uint32_t, 2 * (queue->takes.count + queue->pending.count));
    uint32_t *values = events + queue->takes.count + queue->pending.count, count = 0;
    for (uint32_t session = 0; session < queue->object->sessions; session++) {
        for (uint32_t i = queue->take_start[session]; i < queue->take_start[session + 1]; i++) {
            if (count && events[count - 1] == queue->takes.at[i].event)
                continue;
            events[count] = queue->takes.at[i].event;
            values[count++] = queue->takes.at[i].value;
        }
        const struct event *last = &queue->events[queue->object->session_start[session + 1] - 1];
        if (search->bulk && is_pending(last) && last->kind == GLV_STRONG_UPDATE && last->method != OP_ADD) {
            events[count] = (uint32_t)(last - queue->events);
            values[count++] = ANY;
        }
    }
    list_side(search, takes, events, count);
    for (uint32_t take = 0; take < takes->frontier.total; take++) {
        takes->kinds[take] = values[takes->subjects[take]];
        takes->subjects[take] = events[takes->subjects[take]];
    }
    search->nullable_before = ALLOC_ZEROED(search->arena, uint32_t, (size_t)takes->frontier.total + 1);
    for (uint32_t rank = 0; rank < takes->frontier.total; rank++)
        search->nullable_before[rank + 1] =
            search->nullable_before[rank] + is_nullable(search, takes->frontier.by_start[rank]);
}

static bool look_alike(const struct queue_search *search, const struct batch *a, const struct batch *b)
{
    bool alike = a->count == b->count;
    for (uint32_t i = 0; alike && i < a->count; i++)
        alike = look_of(search, a->first + i) == look_of(search, b->first + i);
    return alike;
}

/* A batch's kind is the first batch that looks like it. Lone items are keyed by their look, so that no two of one
 * value ever get different kinds; longer batches by a hash, whose collisions only hide a likeness. */
static void classify_batches(struct queue_search *search)
{
    SCRATCH(scratch, search->arena->search);
    struct table looks = {0};
    for (uint32_t action = 0; action < search->batches.frontier.total; action++) {
        const struct batch *batch = batch_at(search, action);
        search->batches.kinds[action] = action;
        if (is_claimed(&search->queue->items.at[batch->first]))
            continue;
        uint64_t hash = 0;
        for (uint32_t i = 0; i < batch->count; i++)
            hash = hash_more(hash, look_of(search, batch->first + i));
        uint32_t first = table_intern(
            &scratch, &looks, batch->count == 1 ? look_of(search, batch->first) : hash | UINT64_C(1) << 63, action);
        if (look_alike(search, batch, batch_at(search, first)))
            search->batches.kinds[action] = first;
    }
}

/* If the n-th take to start claims the m-th item, about n - m takes before it found the queue empty. That may have been
 * long before, when the search would otherwise have had nothing to go by. */
static void aim_idle_takes(struct queue_search *search)
{
    SCRATCH(scratch, search->arena->search);
    const struct queue_index *queue = search->queue;
    const struct queue_side *takes = &search->takes;
    int32_t *ranks = ALLOC_ZEROED(&scratch, int32_t, queue->items.count), rank = 0, target = INT32_MIN;
    for (uint32_t i = 0; i < queue->initial; i++)
        ranks[i] = rank++;
    for (uint32_t started = 0; started < search->batches.frontier.total; started++) {
        const struct batch *batch = batch_at(search, search->batches.frontier.by_start[started]);
        for (uint32_t i = 0; i < batch->count; i++)
            ranks[batch->first + i] = rank++;
    }
    rank = 0;
    for (uint32_t take = 0; take < takes->frontier.total; take++)
        rank += takes->kinds[take] != EMPTY;
    search->idle_targets = ALLOC(search->arena, int32_t, takes->frontier.total);
    for (uint32_t started = takes->frontier.total; started-- > 0;) {
        uint32_t take = takes->frontier.by_start[started], value = takes->kinds[take];
        rank -= value != EMPTY;
        if (value == EMPTY)
            target = INT32_MIN;
        else if (value != ANY && is_claimed(&queue->items.at[value]))
            target = rank - ranks[value];
        search->idle_targets[take] = target;
    }
}

bool glv_prepare_queue_search(struct queue_search *search, struct conflict *conflict)
{
    const struct queue_index *queue = search->queue;
    search->bulk = queue->object->model->takes_many;
    search->pending = search->bulk ? 0 : (uint32_t)queue->pending.count;
    search->at = (struct queue_position){INT64_MIN, queue->initial ? 0 : NONE, queue->initial ? queue->initial : NONE,
                                         .under_way = NONE};
    search->values = ALLOC_ZEROED(search->arena, struct queue_value, queue->items.count);
    spend(search->arena->search, queue->object->count);
    count_copies(search, initial_batch(queue));
    for (size_t i = 0; i < queue->batches.count; i++)
        count_copies(search, queue->batches.at[i]);
    for (uint32_t i = 0; i < queue->takes.count; i++) {
        uint32_t value = queue->takes.at[i].value;
        if (value >= ANY)
            continue;
        search->values[value].wanted = true;
        if (value != queue->null_value && --search->values[value].spare < 0)
            return conflict_of_surplus(queue, i, conflict);
    }
    list_actions(search);
    classify_batches(search);
    aim_idle_takes(search);
    return false;
}
