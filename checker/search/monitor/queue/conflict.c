/* Why the queue monitor is stuck, in a few results that are a violation even when all the others are forgotten.
 *
 * Every remaining unit has another that must come first, so following them leads to a cycle. That one batch precedes
 * another rests on no result; that a take precedes a batch or another take rests on those takes alone. The other ways
 * to be stuck are an empty take throughout which some item is certainly in the queue, and a lost item. */
#include "search/monitor/queue/monitor.h"

enum { LONGEST_PATH = 4 * MAX_CORE };

/* One of the two is NONE. */
struct unit {
    uint32_t batch;
    uint32_t empty_take;
};

/* An item that is in the queue at some time, and stays there until its take starts. */
struct cover {
    uint32_t take;
    uint32_t sibling; /* if not NONE, only this take from the same batch shows that it is published by then */
};

static bool add_take_to_core(const struct queue_index *queue, struct conflict *conflict, uint32_t take)
{
    return glv_add_to_core(conflict, take == NONE ? NONE : queue->takes.at[take].event);
}

static void improve_cover(const struct queue_index *queue, struct batch batch, int64_t time, struct cover *best)
{
    bool published = batch.event == NONE || queue->events[batch.event].rtime < time;
    uint32_t sibling = NONE;
    for (uint32_t i = batch.first; i < batch.first + batch.count; i++) {
        const struct queue_item *item = &queue->items.at[i];
        if (!is_claimed(item))
            continue;
        const struct event *take = take_event(queue, item->taker);
        if (published && take->stime > (best->take == NONE ? time : take_event(queue, best->take)->stime))
            *best = (struct cover){item->taker, sibling};
        if (!published && take->rtime < time) {
            published = true;
            sibling = item->taker;
        }
    }
}

/* False if it finds no few items that keep the queue from being empty during the take. */
static bool conflict_of_cover(const struct queue_index *queue, uint32_t empty_take, struct conflict *conflict)
{
    const struct event *empty = take_event(queue, empty_take);
    struct conflict found;
    start_conflict(&found, queue->takes.at[empty_take].event);
    for (int64_t time = empty->stime; time <= empty->rtime;) {
        struct cover best = {NONE, NONE};
        improve_cover(queue, initial_batch(queue), time, &best);
        for (size_t batch = 0; batch < queue->batches.count; batch++)
            improve_cover(queue, queue->batches.at[batch], time, &best);
        if (best.take == NONE || !add_take_to_core(queue, &found, best.take) ||
            !add_take_to_core(queue, &found, best.sibling))
            return false;
        time = take_event(queue, best.take)->stime;
    }
    *conflict = found;
    return true;
}

/* The takes between which a lost item must have been removed; either may be NONE. */
struct bounds {
    uint32_t after;
    uint32_t before;
};

static void tighten(const struct queue_index *queue, struct bounds *bounds, uint32_t take, bool ahead, bool behind)
{
    const struct event *event = take_event(queue, take);
    if (ahead && (bounds->after == NONE || event->stime > take_event(queue, bounds->after)->stime))
        bounds->after = take;
    if (behind && (bounds->before == NONE || event->rtime < take_event(queue, bounds->before)->rtime))
        bounds->before = take;
}

/* An item is removed before the take of any item that is behind it, and before any empty take that its batch precedes.
 * It is removed after it is published, and after the take of any item that is ahead of it. */
static struct bounds bounds_of(const struct queue_index *queue, const struct batch *home, uint32_t lost)
{
    const struct event *published = &queue->events[home->event];
    struct bounds bounds = {NONE, NONE};
    for (uint32_t item = 0; item < queue->initial; item++) {
        if (is_claimed(&queue->items.at[item]))
            tighten(queue, &bounds, queue->items.at[item].taker, true, false);
    }
    for (const struct batch *batch = queue->batches.at; batch < queue->batches.at + queue->batches.count; batch++) {
        const struct event *event = &queue->events[batch->event];
        for (uint32_t item = batch->first; item < batch->first + batch->count; item++) {
            if (is_claimed(&queue->items.at[item]))
                tighten(queue, &bounds, queue->items.at[item].taker,
                        batch == home ? item < lost : precedes(event, published),
                        batch == home ? item > lost : precedes(published, event));
        }
    }
    for (uint32_t take = 0; take < queue->takes.count; take++) {
        if (queue->takes.at[take].value == EMPTY)
            tighten(queue, &bounds, take, false, precedes(published, take_event(queue, take)));
    }
    return bounds;
}

/* For the batch's first item that no take returns. If every dequeue that could come between its bounds returned
 * something else, their results are a violation by themselves. Requires that there are no weak dequeues. */
static void conflict_of_lost_item(const struct queue_index *queue, const struct batch *batch, struct conflict *conflict)
{
    uint32_t lost = batch->first;
    while (lost < batch->first + batch->count && queue->items.at[lost].taker != NONE)
        lost++;
    struct bounds bounds =
        lost < batch->first + batch->count ? bounds_of(queue, batch, lost) : (struct bounds){NONE, NONE};
    if (bounds.before == NONE)
        return;
    const struct event *before = take_event(queue, bounds.before);
    const struct event *after = bounds.after == NONE ? NULL : take_event(queue, bounds.after);
    if (queue->pending.count > 0 && !returns_before(before, &queue->events[queue->pending.at[0]]))
        return;
    struct conflict found = {.culprit = queue->takes.at[bounds.before].event};
    for (uint32_t take = 0; take < queue->takes.count; take++) {
        const struct event *event = take_event(queue, take);
        bool between = !precedes(before, event) && !precedes(event, &queue->events[batch->event]) &&
                       !(after && precedes(event, after));
        if ((between || event == before || event == after) &&
            !(is_checked(event) && add_take_to_core(queue, &found, take)))
            return;
    }
    *conflict = found;
}

static struct unit unit_of(const struct queue_index *queue, uint32_t take)
{
    uint32_t value = queue->takes.at[take].value;
    return value == EMPTY ? (struct unit){NONE, take} : (struct unit){batch_of(queue, value), NONE};
}

/* Moves to a unit that must come before this one, and says on which results that rests. False if there is none. */
static bool step_back(struct queue_monitor *monitor, struct unit *unit, struct obstacle *reason)
{
    const struct queue_index *queue = monitor->queue;
    bool empty = unit->batch == NONE;
    const struct event *event = empty ? take_event(queue, unit->empty_take) : batch_event(queue, unit->batch);
    uint32_t batch = NONE, session;
    if (tournament_least(&monitor->batch_ends) < event->stime) {
        batch = monitor->next_batch[tournament_winner(&monitor->batch_ends)];
    } else if (!empty) {
        BISECT(session, 0, queue->object->sessions - 1, queue->batch_start[session + 1] <= unit->batch);
        batch = monitor->next_batch[session];
    }
    *reason = (struct obstacle){NONE, NONE};
    if (batch != unit->batch) {
        *unit = (struct unit){batch, NONE};
        return true;
    }
    if (!empty)
        glv_drain_batch(monitor, queue->batches.at[batch], reason);
    else if (monitor->next_take[queue->takes.at[unit->empty_take].session] != unit->empty_take)
        reason->take = monitor->next_take[queue->takes.at[unit->empty_take].session];
    else if (tournament_least(&monitor->take_ends) < event->stime)
        reason->take = most_urgent_take(monitor);
    if (reason->take != NONE)
        *unit = unit_of(queue, reason->take);
    return reason->take != NONE;
}

/* The culprit is the one of the core that returns first: it came out of turn. */
static void conflict_of_reasons(const struct queue_index *queue, const struct obstacle *reasons, uint32_t count,
                                struct conflict *conflict)
{
    for (uint32_t i = 0; i < count; i++) {
        add_take_to_core(queue, conflict, reasons[i].take);
        add_take_to_core(queue, conflict, reasons[i].blocked);
    }
    for (uint32_t i = 0; i < conflict->core_size; i++) {
        if (i == 0 || queue->events[conflict->core[i]].rtime < queue->events[conflict->culprit].rtime)
            conflict->culprit = conflict->core[i];
    }
}

static void conflict_of_cycle(struct queue_monitor *monitor, struct unit unit, struct conflict *conflict)
{
    const struct queue_index *queue = monitor->queue;
    struct unit path[LONGEST_PATH];
    struct obstacle reasons[LONGEST_PATH];
    bool cover_tried = false;
    for (uint32_t length = 0; length < LONGEST_PATH; length++) {
        for (uint32_t i = 0; i < length; i++) {
            if (path[i].batch == unit.batch && path[i].empty_take == unit.empty_take) {
                conflict_of_reasons(queue, reasons + i, length - i, conflict);
                return;
            }
        }
        if (unit.batch == NONE && !cover_tried && conflict_of_cover(queue, unit.empty_take, conflict))
            return;
        cover_tried |= unit.batch == NONE;
        path[length] = unit;
        if (step_back(monitor, &unit, &reasons[length]))
            continue;
        if (unit.batch != NONE && !monitor->lenient)
            conflict_of_lost_item(queue, &queue->batches.at[unit.batch], conflict);
        return;
    }
}

void glv_conflict_of_queue(struct queue_monitor *monitor, struct conflict *conflict)
{
    const struct queue_index *queue = monitor->queue;
    uint32_t urgent = most_urgent_take(monitor);
    *conflict = (struct conflict){.culprit = queue->takes.at[urgent].event};
    if (monitor->started) {
        conflict_of_cycle(monitor, unit_of(queue, urgent), conflict);
        return;
    }
    struct obstacle reason;
    glv_drain_batch(monitor, initial_batch(queue), &reason);
    conflict_of_reasons(queue, &reason, 1, conflict);
}
