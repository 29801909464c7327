/* Interleaving is greedy, and fails only if no order exists. A sequence's head is free if its session has nothing
 * earlier left and the queue allows it. Of two free heads, the one that starts first can go: a call that returned
 * before that start would also precede the other head, in whose sequence it stands later. */
#include "search/monitor/queue/ends.h"

#include "search/core/fold.h"

enum { ABSENT, WAITING, PLACED };

struct interleaving {
    const struct queue_ends *ends;
    const struct queue_index *queue;
    const struct event *events;
    struct order *order;
    uint8_t *status; /* by event */
    int64_t now;     /* the latest start so far */
};

struct head {
    uint32_t event;   /* NONE at the sequence's end */
    uint32_t follows; /* the previous event of either sequence in its session, if the two touch; else NONE */
};

struct queue_ends glv_queue_ends(const struct queue_index *queue, struct arena *arena)
{
    size_t empties = 0;
    for (const struct take *take = queue->takes.at; take < queue->takes.at + queue->takes.count; take++)
        empties += take->value == queue->null_value || take->value == EMPTY || take->value == ANY;
    return (struct queue_ends){.batches = ALLOC(arena, uint32_t, queue->batches.count + empties),
                               .dequeues = ALLOC(arena, uint32_t, queue->takes.count + queue->pending.count)};
}

static inline struct head head_of(const struct interleaving *run, uint32_t event)
{
    for (uint32_t i = event; run->queue->touching && i-- > 0 && touches(&run->events[i], &run->events[event]);) {
        if (run->status[i] != ABSENT)
            return (struct head){event, i};
    }
    return (struct head){event, NONE};
}

static inline struct head batch_head(const struct interleaving *run, uint32_t at)
{
    const uint32_t *batches = run->ends->batches;
    if (at + PREFETCH_AHEAD < run->ends->batch_count) {
        if (batches[at + PREFETCH_AHEAD] != EMPTY)
            __builtin_prefetch(&run->queue->batches.at[batches[at + PREFETCH_AHEAD]]);
        if (batches[at + PREFETCH_AHEAD / 2] != EMPTY)
            __builtin_prefetch(batch_event(run->queue, batches[at + PREFETCH_AHEAD / 2]));
    }
    if (at == run->ends->batch_count || batches[at] == EMPTY)
        return (struct head){NONE, NONE};
    return head_of(run, run->queue->batches.at[batches[at]].event);
}

static inline struct head dequeue_head(const struct interleaving *run, uint32_t at)
{
    if (at + PREFETCH_AHEAD / 2 < run->ends->dequeue_count)
        __builtin_prefetch(&run->events[run->ends->dequeues[at + PREFETCH_AHEAD / 2]]);
    return at == run->ends->dequeue_count ? (struct head){NONE, NONE} : head_of(run, run->ends->dequeues[at]);
}

/* How many times in a row the dequeue at this place stands there. */
static inline uint32_t repeats_at(const struct queue_ends *ends, uint32_t at)
{
    uint32_t end = at + 1;
    while (end < ends->dequeue_count && ends->dequeues[end] == ends->dequeues[at])
        end++;
    return end - at;
}

static inline bool is_free(const struct interleaving *run, struct head head)
{
    return head.event != NONE && (head.follows == NONE || run->status[head.follows] == PLACED);
}

/* False if it comes too late. */
static inline bool place(struct interleaving *run, uint32_t event)
{
    run->now = MAX(run->now, run->events[event].stime);
    run->status[event] = PLACED;
    order_append(run->order, event);
    return run->now <= run->events[event].rtime;
}

bool glv_interleave_ends(const struct queue_ends *ends, const struct queue_index *queue, struct search *search,
                         struct order *order)
{
    SCRATCH(scratch, search);
    struct interleaving run = {
        ends, queue, queue->events, order, ALLOC_ZEROED(&scratch, uint8_t, queue->object->count), INT64_MIN};
    spend(search, ends->batch_count + ends->dequeue_count);
    for (uint32_t i = 0; queue->touching && i < ends->batch_count; i++) {
        if (ends->batches[i] != EMPTY)
            run.status[queue->batches.at[ends->batches[i]].event] = WAITING;
    }
    for (uint32_t i = 0; queue->touching && i < ends->dequeue_count; i++)
        run.status[ends->dequeues[i]] = WAITING;
    uint32_t batches = 0, dequeues = 0, length = queue->initial, wanted = repeats_at(ends, 0);
    struct head batch = batch_head(&run, batches), dequeue = dequeue_head(&run, dequeues);
    while (batches < ends->batch_count || dequeues < ends->dequeue_count) {
        bool may_take = is_free(&run, dequeue) && (length >= wanted || (length == 0 && batch.event == NONE));
        if (is_free(&run, batch) && (!may_take || run.events[batch.event].stime <= run.events[dequeue.event].stime)) {
            if (!place(&run, batch.event))
                return false;
            length += queue->batches.at[ends->batches[batches]].count;
            batch = batch_head(&run, ++batches);
            continue;
        }
        if (!may_take || run.status[dequeue.event] == PLACED || !place(&run, dequeue.event))
            return false;
        if (length > 0)
            length -= wanted;
        else
            batch = batch_head(&run, ++batches);
        dequeue = dequeue_head(&run, dequeues += wanted);
        wanted = repeats_at(ends, dequeues);
    }
    return true;
}
