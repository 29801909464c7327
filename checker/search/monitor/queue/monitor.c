/* The queue monitor: distinct values, in O(n log sessions) for a bounded number of overlapping calls.
 *
 * An execution is a sequence of units. A unit is a batch followed by the takes of its items, or a take that finds the
 * queue empty. The units give the sequence of batches and the sequence of takes. Since rb is an interval order, the two
 * can be interleaved into one ar exactly when each unit, at its turn, meets these conditions:
 *
 *   - no remaining batch precedes its batch;
 *   - no remaining take precedes its batch, or the take whose turn it is;
 *   - if it is an empty take, no remaining batch returned before the start of it or of anything done.
 *
 * No choice needs undoing. A unit that can go now can be moved to the front of any valid sequence without harm to the
 * first two conditions, since it only leaves fewer calls remaining. Call the latest start in a unit its finish. The
 * third condition survives if the unit is an empty take, or if no empty take can go and it has the earliest finish
 * among the units that can: the sequence began with a unit that finishes no sooner.
 *
 * So being stuck is a proof. The conditions ignore the session order between a batch and a take that touch; if that
 * keeps the two sequences from being interleaved, the monitor passes.
 *
 * Deleting some items and their takes from an execution of a queue leaves an execution. So when values repeat, results
 * are unknown or weak dequeues remove items, the monitor can still refute: a lenient run keeps only the items that a
 * take certainly returned, and the takes that certainly found the queue empty.
 *
 * A bulk dequeue counts as a take of each of its items in turn, which only admits more executions. If another take
 * comes between two of those, the monitor passes. That cannot happen where each call's items are of one batch. */
#include "search/monitor/queue/monitor.h"

#include "search/monitor/monitors.h"

/* There are too many sessions for the processor to follow them all, so their next calls are fetched ahead. */
enum { NEAR = PREFETCH_AHEAD / 8, FAR = PREFETCH_AHEAD / 2 };

static bool is_certain(const struct queue_index *queue, const struct take *take)
{
    return take->value == EMPTY || (take->value != ANY && is_claimed(&queue->items.at[take->value]));
}

/* The latest start among a batch and the takes of its items; NEVER if none is claimed. */
static inline int64_t finish_of(const struct queue_index *queue, uint32_t index)
{
    const struct batch *batch = &queue->batches.at[index];
    const struct queue_item *items = queue->items.at + batch->first;
    int64_t finish = queue->events[batch->event].stime;
    bool claimed = false;
    for (uint32_t i = 0; i < batch->count; i++) {
        if (is_claimed(&items[i])) {
            claimed = true;
            finish = MAX(finish, take_event(queue, items[i].taker)->stime);
        }
    }
    return claimed ? finish : NEVER;
}

static inline void set_next_take(struct queue_monitor *monitor, uint32_t session, uint32_t take)
{
    const struct queue_index *queue = monitor->queue;
    uint32_t end = queue->take_start[session + 1];
    while (monitor->lenient && take < end && !is_certain(queue, &queue->takes.at[take]))
        take++;
    monitor->next_take[session] = take;
    if (take + FAR < end) {
        __builtin_prefetch(&queue->takes.at[take + FAR]);
        __builtin_prefetch(&take_event(queue, take + NEAR)->rtime);
    }
    const struct event *event = take < end ? take_event(queue, take) : NULL;
    tournament_set(&monitor->take_ends, session, event ? event->rtime : NEVER);
    tournament_set(&monitor->empties, session, event && queue->takes.at[take].value == EMPTY ? event->stime : NEVER);
}

static inline void set_next_batch(struct queue_monitor *monitor, uint32_t session, uint32_t batch)
{
    const struct queue_index *queue = monitor->queue;
    uint32_t end = queue->batch_start[session + 1];
    while (monitor->lenient && batch < end && finish_of(queue, batch) == NEVER)
        batch++;
    monitor->next_batch[session] = batch;
    if (batch + FAR < end) {
        __builtin_prefetch(&queue->batches.at[batch + FAR]);
        __builtin_prefetch(&queue->items.at[queue->batches.at[batch + NEAR].first]);
        __builtin_prefetch(&batch_event(queue, batch + NEAR)->rtime);
    }
    const struct event *event = batch < end ? batch_event(queue, batch) : NULL;
    tournament_set(&monitor->batch_ends, session, event ? event->rtime : NEVER);
    tournament_set(&monitor->waiting, session, event ? event->stime : NEVER);
}

static inline void do_take(struct queue_monitor *monitor, uint32_t index)
{
    const struct take *take = &monitor->queue->takes.at[index];
    monitor->ends.dequeues[monitor->ends.dequeue_count++] = take->event;
    monitor->now = MAX(monitor->now, monitor->queue->events[take->event].stime);
    set_next_take(monitor, take->session, index + 1);
}

static inline bool can_take(const struct queue_monitor *monitor, const struct queue_item *item,
                            struct obstacle *obstacle)
{
    const struct queue_index *queue = monitor->queue;
    if (!is_claimed(item)) {
        *obstacle = (struct obstacle){NONE, NONE};
        return monitor->lenient || tournament_least(&monitor->take_ends) == NEVER;
    }
    *obstacle = (struct obstacle){monitor->next_take[queue->takes.at[item->taker].session], item->taker};
    if (take_event(queue, item->taker)->stime > tournament_least(&monitor->take_ends))
        obstacle->take = most_urgent_take(monitor);
    return obstacle->take == item->taker;
}

bool glv_drain_batch(struct queue_monitor *monitor, struct batch batch, struct obstacle *obstacle)
{
    const struct queue_index *queue = monitor->queue;
    const struct queue_item *items = queue->items.at + batch.first;
    int64_t before = monitor->now, start = batch.event == NONE ? INT64_MIN : queue->events[batch.event].stime;
    if (start > tournament_least(&monitor->take_ends)) {
        *obstacle = (struct obstacle){most_urgent_take(monitor), NONE};
        return false;
    }
    monitor->now = MAX(before, start);
    uint32_t taken = 0;
    for (; taken < batch.count && can_take(monitor, &items[taken], obstacle); taken++) {
        if (is_claimed(&items[taken]))
            do_take(monitor, items[taken].taker);
    }
    if (taken == batch.count)
        return true;
    while (taken-- > 0) {
        if (is_claimed(&items[taken])) {
            set_next_take(monitor, queue->takes.at[items[taken].taker].session, items[taken].taker);
            monitor->ends.dequeue_count--;
        }
    }
    monitor->now = before;
    return false;
}

static bool do_empty_take(struct queue_monitor *monitor)
{
    int64_t limit = MIN(tournament_least(&monitor->batch_ends), tournament_least(&monitor->take_ends));
    if (MAX(monitor->now, tournament_least(&monitor->empties)) > limit)
        return false;
    monitor->ends.batches[monitor->ends.batch_count++] = EMPTY;
    do_take(monitor, monitor->next_take[tournament_winner(&monitor->empties)]);
    return true;
}

static inline void publish_next_batch(struct queue_monitor *monitor, uint32_t session)
{
    monitor->ends.batches[monitor->ends.batch_count++] = monitor->next_batch[session];
    set_next_batch(monitor, session, monitor->next_batch[session] + 1);
}

/* Does the batch with the earliest finish among those that can go. */
static bool do_batch(struct queue_monitor *monitor)
{
    const struct queue_index *queue = monitor->queue;
    int64_t limit = MIN(tournament_least(&monitor->batch_ends), NEVER - 1);
    while (tournament_least(&monitor->waiting) <= limit) {
        uint32_t session = tournament_winner(&monitor->waiting);
        tournament_set(&monitor->waiting, session, NEVER);
        tournament_set(&monitor->ready, session, finish_of(queue, monitor->next_batch[session]));
    }
    uint32_t skipped = 0;
    bool done = false;
    while (!done && tournament_least(&monitor->ready) != NEVER) {
        uint32_t session = tournament_winner(&monitor->ready);
        struct batch batch = queue->batches.at[monitor->next_batch[session]];
        struct obstacle obstacle;
        tournament_set(&monitor->ready, session, NEVER);
        spend(monitor->search, batch.count);
        done = glv_drain_batch(monitor, batch, &obstacle);
        if (done)
            publish_next_batch(monitor, session);
        else
            monitor->skipped[skipped++] = session;
    }
    while (skipped > 0) {
        uint32_t session = monitor->skipped[--skipped];
        tournament_set(&monitor->ready, session, finish_of(queue, monitor->next_batch[session]));
    }
    return done;
}

/* Runs from the start. If it gets stuck, the conflict says why. */
static bool gets_stuck(struct queue_monitor *monitor, bool lenient, struct conflict *conflict)
{
    const struct queue_index *queue = monitor->queue;
    monitor->lenient = lenient;
    monitor->now = INT64_MIN;
    monitor->ends.batch_count = monitor->ends.dequeue_count = 0;
    for (uint32_t session = 0; session < queue->object->sessions; session++) {
        tournament_set(&monitor->ready, session, NEVER);
        set_next_batch(monitor, session, queue->batch_start[session]);
        set_next_take(monitor, session, queue->take_start[session]);
    }
    struct obstacle obstacle;
    monitor->started = glv_drain_batch(monitor, initial_batch(queue), &obstacle);
    while (monitor->started && tournament_least(&monitor->take_ends) != NEVER &&
           (do_empty_take(monitor) || do_batch(monitor)))
        spend(monitor->search, 1);
    if (tournament_least(&monitor->take_ends) == NEVER)
        return false;
    glv_conflict_of_queue(monitor, conflict);
    return true;
}

static struct queue_monitor create(const struct queue_index *queue, struct arena *arena)
{
    uint32_t sessions = queue->object->sessions;
    struct queue_monitor monitor = {queue,
                                    arena->search,
                                    .next_batch = ALLOC(arena, uint32_t, sessions),
                                    .next_take = ALLOC(arena, uint32_t, sessions),
                                    .skipped = ALLOC(arena, uint32_t, sessions),
                                    .ends = glv_queue_ends(queue, arena)};
    tournament_create(&monitor.batch_ends, arena, sessions);
    tournament_create(&monitor.take_ends, arena, sessions);
    tournament_create(&monitor.waiting, arena, sessions);
    tournament_create(&monitor.ready, arena, sessions);
    tournament_create(&monitor.empties, arena, sessions);
    return monitor;
}

enum outcome glv_queue_monitor(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct queue_index queue;
    enum setup setup = glv_index_queue(&queue, problem, conflict);
    if (setup != SETUP_READY)
        return outcome_of(setup);
    problem->distinct = !queue.repeats;
    struct queue_monitor monitor = create(&queue, &scratch);
    bool strict = !queue.repeats && !queue.unchecked && !queue.weak_takes;
    if (strict && !gets_stuck(&monitor, false, conflict)) {
        while (tournament_least(&monitor.batch_ends) != NEVER) /* nobody takes from these */
            publish_next_batch(&monitor, tournament_winner(&monitor.batch_ends));
        bool fits = !queue.reads && glv_interleave_ends(&monitor.ends, &queue, problem->search, order);
        return fits ? OUTCOME_WITNESS : OUTCOME_PASS;
    }
    /* The strict run leaves the pending dequeues out. So without a core it refutes only if there are none, and a
     * lenient run may yet name one. */
    bool refuted = (strict && conflict->core_size > 0) || gets_stuck(&monitor, true, conflict) ||
                   (strict && queue.pending.count == 0);
    return refuted ? OUTCOME_REFUTED : OUTCOME_PASS;
}
