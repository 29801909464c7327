/* Too soon. The items that are certainly ahead of the one returned (for an empty take, those certainly published) must
 * all have been removed. That cannot be if, from some time on, more of them start to be published than there are
 * dequeues which have not returned yet and can come before the take.
 *
 * Too late. Consider the last time, before the item is published, at which a dequeue finds the queue empty. Every
 * dequeue that starts later and precedes the take removes an item that is ahead and was published after that time.
 * That cannot be if, for every such time, there are too few of those items. */
#include "search/refute/queue_count.h"

/* A batch or a strong dequeue. */
struct change {
    int64_t time;
    uint32_t event;
    uint32_t items; /* 0 for a dequeue */
};

/* The changes, timed so as to keep the queue as short, or as long, as it can be. */
struct timeline {
    const struct queue_index *queue;
    struct change *changes;
    uint32_t *sorted;
    uint32_t count;
};

/* A checked take, and where its item stands. */
struct claim {
    const struct event *take;
    const struct event *batch; /* NULL for an initial item; the take itself if it found the queue empty */
    uint32_t ahead;            /* in that batch */
};

static void add_change(struct timeline *line, uint32_t event, uint32_t items, bool at_start)
{
    const struct event *call = &line->queue->events[event];
    line->changes[line->count++] = (struct change){at_start ? call->stime : call->rtime, event, items};
}

/* Where times tie, starts come before returns. */
static struct timeline timeline_of(const struct queue_index *queue, struct arena *arena, bool shortest)
{
    size_t count = queue->batches.count + queue->takes.count + queue->pending.count;
    struct timeline line = {queue, .changes = ALLOC(arena, struct change, count)};
    for (int at_start = 1; at_start >= 0; at_start--) {
        for (size_t i = 0; at_start == shortest && i < queue->batches.count; i++)
            add_change(&line, queue->batches.at[i].event, queue->batches.at[i].count, at_start);
        for (size_t i = 0; at_start != shortest && i < queue->takes.count; i++)
            add_change(&line, queue->takes.at[i].event, 0, at_start);
        for (size_t i = 0; at_start != shortest && i < queue->pending.count; i++)
            add_change(&line, queue->pending.at[i], 0, at_start);
    }
    line.sorted = SORTED(arena, count, line.changes, time);
    spend(arena->search, count);
    return line;
}

static bool is_too_soon(const struct timeline *line, const struct claim *claim)
{
    int64_t left = 0;
    for (uint32_t i = line->count; i-- > 0 && left <= 0;) {
        const struct change *change = &line->changes[line->sorted[i]];
        const struct event *event = &line->queue->events[change->event];
        if (event == claim->batch)
            left += claim->ahead;
        else if (change->items == 0)
            left -= event != claim->take && !precedes(claim->take, event);
        else if (claim->batch && precedes(event, claim->batch))
            left += change->items;
    }
    return left + (left > 0 ? 0 : claim->batch ? line->queue->initial : claim->ahead) > 0;
}

static bool is_too_late(const struct timeline *line, const struct claim *claim)
{
    if (claim->batch == claim->take)
        return false;
    int64_t left = 0;
    for (uint32_t i = line->count; i-- > 0;) {
        const struct change *change = &line->changes[line->sorted[i]];
        const struct event *event = &line->queue->events[change->event];
        if (left >= 0 && claim->batch && change->time <= MIN(claim->batch->rtime, claim->take->rtime))
            return false;
        if (event == claim->batch)
            left += claim->ahead;
        else if (change->items == 0)
            left -= precedes(event, claim->take);
        else if (claim->batch && !precedes(claim->batch, event) && !precedes(claim->take, event))
            left += change->items;
    }
    return left + (claim->batch ? line->queue->initial : claim->ahead) < 0;
}

/* False if the result does not say which item it took. */
static bool claim_of(const struct queue_index *queue, uint32_t take, struct claim *claim)
{
    uint32_t value = queue->takes.at[take].value;
    *claim = (struct claim){take_event(queue, take), take_event(queue, take), 0};
    if (value == EMPTY || value == ANY || !is_claimed(&queue->items.at[value]))
        return value == EMPTY;
    const struct batch *batch = value < queue->initial ? NULL : &queue->batches.at[batch_of(queue, value)];
    claim->batch = batch ? &queue->events[batch->event] : NULL;
    claim->ahead = batch ? value - batch->first : value;
    return true;
}

bool glv_refute_takes_by_count(const struct queue_index *queue, struct search *search, const uint32_t *takes,
                               uint32_t count, struct conflict *conflict)
{
    for (int shortest = 0; count > 0 && shortest < 2; shortest++) {
        SCRATCH(scratch, search);
        struct timeline line = timeline_of(queue, &scratch, shortest);
        for (uint32_t i = 0; i < count; i++) {
            struct claim claim;
            if (!claim_of(queue, takes[i], &claim))
                continue;
            if ((shortest ? is_too_soon : is_too_late)(&line, &claim))
                return blame(conflict, queue->takes.at[takes[i]].event);
            spend(search, line.count / 2);
        }
    }
    return false;
}
