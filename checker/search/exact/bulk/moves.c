/* Which moves the bulk search tries. It leaves out only these, none of which an execution needs:
 *
 *   - Anything else, while a checked dequeue that found nothing can go. Bringing that forward changes no state, and it
 *     starts before every remaining batch returns, so it harms no later dequeue that finds nothing.
 *   - An unchecked dequeue's take of a value whose remaining copies are all needed by checked ones.
 *   - A pending dequeue that finds nothing, which may as well never happen.
 *   - A pending dequeue, if an open one with the same limit started no later. The two can trade places. */
#include "search/exact/bulk/search.h"

#include "models/bulk.h"

static const struct event *event_of(const struct bulk_search *search, uint32_t dequeue)
{
    return &search->queue->events[search->dequeue_of[dequeue].event];
}

/* For an unchecked dequeue that has taken so many: that it takes this value next, or with ATOM_NONE that it stops. */
static enum doubt doubt_by_hint(const struct bulk_search *search, uint32_t dequeue, uint32_t taken, atom next)
{
    const struct values *values = search->queue->object->values;
    const struct event *event = event_of(search, dequeue);
    if (is_pending(event))
        return taken == 0 ? BY_PENDING : UNRECORDED;
    if (event->method == OP_TAKE)
        return event->oval == next ? AS_RECORDED : event->oval == ATOM_NULL ? UNRECORDED : AGAINST_HINT;
    uint32_t count = listed_count(values, event);
    if (count == NONE)
        return UNRECORDED;
    return next == (taken < count ? glv_atom_item(values, event->oval, taken) : ATOM_NONE) ? AS_RECORDED : AGAINST_HINT;
}

static enum doubt doubt_of_take(const struct bulk_search *search, uint32_t dequeue, uint32_t item)
{
    const struct queue_item *next = &search->queue->items.at[item];
    const struct dequeue *call = &search->dequeue_of[dequeue];
    if (call->checked)
        return search->queue->takes.at[call->first + search->at.taken].value == next->value ? AS_RECORDED : IMPOSSIBLE;
    return search->spare[next->value] > 0 ? doubt_by_hint(search, dequeue, search->at.taken, next->atom) : IMPOSSIBLE;
}

static void offer(struct bulk_search *search, struct bulk_move move)
{
    if (move.doubt != IMPOSSIBLE)
        APPEND(search->arena, search->moves, move);
}

/* The dequeues that may act next. */
struct actors {
    const uint32_t *at;
    uint32_t count;
};

static struct actors actors_of(const struct bulk_search *search)
{
    return search->at.dequeue != NONE ? (struct actors){&search->at.dequeue, 1}
                                      : (struct actors){search->dequeues.open, search->dequeues.open_count};
}

/* Pending dequeues stand last among the open ones. */
static bool has_earlier_twin(const struct bulk_search *search, struct actors actors, uint32_t at)
{
    for (uint32_t i = at; i-- > 0 && is_pending(event_of(search, actors.at[i]));) {
        spend(search->arena->search, i % 16 == 15);
        if (search->dequeue_of[actors.at[i]].most == search->dequeue_of[actors.at[at]].most &&
            event_of(search, actors.at[i])->stime <= event_of(search, actors.at[at])->stime)
            return true;
    }
    return false;
}

static void offer_takes(struct bulk_search *search)
{
    struct actors actors = actors_of(search);
    for (uint32_t i = 0; i < actors.count; i++) {
        enum doubt doubt = doubt_of_take(search, actors.at[i], search->at.item);
        if (doubt != BY_PENDING || !has_earlier_twin(search, actors, i))
            offer(search, (struct bulk_move){BULK_TAKE, actors.at[i], doubt, event_of(search, actors.at[i])->rtime});
    }
}

/* A batch is opened only if some dequeue can take its first item. As in the monitor, distinct items go in the order of
 * the later of the two starts, which leaves the most room for dequeues that find nothing. */
static void offer_batch(struct bulk_search *search, uint32_t batch)
{
    struct interval interval = search->batches.intervals[batch];
    if (interval.stime > frontier_deadline(&search->dequeues))
        return;
    uint32_t item = search->queue->batches.at[search->batch_of[batch]].first;
    struct actors actors = actors_of(search);
    struct bulk_move move = {BULK_OPEN, batch, IMPOSSIBLE, interval.deadline};
    for (uint32_t i = 0; i < actors.count && move.doubt != AS_RECORDED; i++) {
        move.doubt = MIN(move.doubt, doubt_of_take(search, actors.at[i], item));
        if (move.doubt == AS_RECORDED && search->queue->items.at[item].taker != SHARED)
            move.time = MAX(interval.stime, event_of(search, actors.at[i])->stime);
    }
    spend(search->arena->search, actors.count / 8);
    offer(search, move);
}

/* True if one of them is the only move worth trying. */
static bool offer_empties(struct bulk_search *search)
{
    size_t first_move = search->moves.count;
    for (uint32_t i = 0; i < search->dequeues.open_count; i++) {
        uint32_t dequeue = search->dequeues.open[i];
        const struct dequeue *call = &search->dequeue_of[dequeue];
        const struct event *event = event_of(search, dequeue);
        if (is_pending(event) || MAX(search->at.now, event->stime) > frontier_deadline(&search->batches))
            continue;
        struct bulk_move move = {BULK_EMPTY, dequeue, AS_RECORDED, INT64_MIN};
        if (search->queue->takes.at[call->first].value == EMPTY) {
            search->moves.count = first_move;
            offer(search, move);
            return true;
        }
        if (!call->checked)
            move.doubt = doubt_by_hint(search, dequeue, 0, event->method == OP_TAKE ? ATOM_NULL : ATOM_NONE);
        if (!call->checked || event->oval == ATOM_NULL)
            offer(search, move);
    }
    return false;
}

static bool is_worse(const struct bulk_move *a, const struct bulk_move *b)
{
    return a->doubt != b->doubt ? a->doubt > b->doubt : a->time >= b->time;
}

void glv_list_bulk_moves(struct bulk_search *search)
{
    const struct bulk_position *at = &search->at;
    size_t first_move = search->moves.count;
    spend(search->arena->search, 2 + actors_of(search).count / 4);
    if (at->dequeue != NONE && !search->dequeue_of[at->dequeue].checked)
        offer(search, (struct bulk_move){BULK_STOP, at->dequeue,
                                         doubt_by_hint(search, at->dequeue, at->taken, ATOM_NONE), INT64_MAX});
    if (at->item != NONE) {
        offer_takes(search);
    } else if (at->dequeue != NONE || !offer_empties(search)) {
        for (uint32_t i = 0; i < search->batches.open_count; i++)
            offer_batch(search, search->batches.open[i]);
    }
    for (size_t i = first_move + 1; i < search->moves.count; i++) {
        for (struct bulk_move *move = &search->moves.at[i];
             move > &search->moves.at[first_move] && is_worse(move, move - 1); move--) {
            struct bulk_move better = move[-1];
            move[-1] = *move;
            *move = better;
        }
    }
}
