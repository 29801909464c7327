/* Distinct values, in O(n log sessions) for a bounded number of overlapping calls.
 *
 * A run is a sequence of units. A unit is a batch followed by the takes of its items, or a take that finds the queue
 * empty. The sequence gives the chain of batches and the chain of takes. Since rb is an interval order, the two can be
 * woven into one ar exactly when each unit, at its turn, meets these conditions:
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
 * So being stuck is a proof. The conditions leave out so between a batch and a take that touch; if that keeps the
 * chains from being woven, the monitor passes.
 *
 * Deleting some items and their takes from a run of a queue leaves a run of a queue. So when values repeat, results
 * are unknown or weak dequeues remove items, the monitor can still refute: a lenient run keeps only the items that a
 * take certainly returned, and the takes that certainly found the queue empty. */
#include "search/queue/monitor.h"
#include "search/queue/parts.h"

/* There are too many sessions for the processor to follow them all, so their next calls are fetched this far ahead. */
enum { LOOKAHEAD = 4 };

static bool is_traced(const struct ledger *ledger, const struct take *take)
{
    return take->value == EMPTY || (take->value != ANY && is_claimed(&ledger->items.at[take->value]));
}

/* The latest start among a batch and the takes of its items; NEVER if none is claimed. */
static inline int64_t finish_of(const struct ledger *ledger, uint32_t index)
{
    const struct batch *batch = &ledger->batches.at[index];
    const struct item *items = ledger->items.at + batch->first;
    int64_t finish = ledger->events[batch->event].stime;
    bool claimed = false;
    for (uint32_t i = 0; i < batch->count; i++)
        if (is_claimed(&items[i])) {
            claimed = true;
            finish = later(finish, take_event(ledger, items[i].taker)->stime);
        }
    return claimed ? finish : NEVER;
}

static inline void set_next_take(struct monitor *monitor, uint32_t session, uint32_t take)
{
    const struct ledger *ledger = monitor->ledger;
    uint32_t end = ledger->take_start[session + 1];
    while (monitor->lenient && take < end && !is_traced(ledger, &ledger->takes.at[take]))
        take++;
    monitor->next_take[session] = take;
    if (take + 4 * LOOKAHEAD < end) {
        __builtin_prefetch(&ledger->takes.at[take + 4 * LOOKAHEAD]);
        __builtin_prefetch(&take_event(ledger, take + LOOKAHEAD)->rtime);
    }
    const struct event *event = take < end ? take_event(ledger, take) : NULL;
    tournament_set(&monitor->take_ends, session, event ? event->rtime : NEVER);
    tournament_set(&monitor->empties, session, event && ledger->takes.at[take].value == EMPTY ? event->stime : NEVER);
}

static inline void set_next_batch(struct monitor *monitor, uint32_t session, uint32_t batch)
{
    const struct ledger *ledger = monitor->ledger;
    uint32_t end = ledger->batch_start[session + 1];
    while (monitor->lenient && batch < end && finish_of(ledger, batch) == NEVER)
        batch++;
    monitor->next_batch[session] = batch;
    if (batch + 4 * LOOKAHEAD < end) {
        __builtin_prefetch(&ledger->batches.at[batch + 4 * LOOKAHEAD]);
        __builtin_prefetch(&ledger->items.at[ledger->batches.at[batch + LOOKAHEAD].first]);
        __builtin_prefetch(&batch_event(ledger, batch + LOOKAHEAD)->rtime);
    }
    const struct event *event = batch < end ? batch_event(ledger, batch) : NULL;
    tournament_set(&monitor->batch_ends, session, event ? event->rtime : NEVER);
    tournament_set(&monitor->waiting, session, event ? event->stime : NEVER);
}

static inline void do_take(struct monitor *monitor, uint32_t index)
{
    const struct take *take = &monitor->ledger->takes.at[index];
    monitor->chains.dequeues[monitor->chains.dequeue_count++] = take->event;
    monitor->now = later(monitor->now, monitor->ledger->events[take->event].stime);
    set_next_take(monitor, take->session, index + 1);
}

/* The remaining take that returns first. There must be one. */
static uint32_t most_urgent_take(const struct monitor *monitor)
{
    return monitor->next_take[tournament_winner(&monitor->take_ends)];
}

static inline bool can_take(const struct monitor *monitor, const struct item *item, struct obstacle *obstacle)
{
    const struct ledger *ledger = monitor->ledger;
    if (!is_claimed(item)) {
        *obstacle = (struct obstacle){NONE, NONE};
        return monitor->lenient || tournament_least(&monitor->take_ends) == NEVER;
    }
    *obstacle = (struct obstacle){monitor->next_take[ledger->takes.at[item->taker].session], item->taker};
    if (take_event(ledger, item->taker)->stime > tournament_least(&monitor->take_ends))
        obstacle->take = most_urgent_take(monitor);
    return obstacle->take == item->taker;
}

bool glv_monitor_drain(struct monitor *monitor, const struct batch *batch, struct obstacle *obstacle)
{
    const struct ledger *ledger = monitor->ledger;
    int64_t before = monitor->now;
    int64_t start = batch->event == NONE ? INT64_MIN : ledger->events[batch->event].stime;
    if (start > tournament_least(&monitor->take_ends)) {
        *obstacle = (struct obstacle){most_urgent_take(monitor), NONE};
        return false;
    }
    monitor->now = later(before, start);
    uint32_t item = batch->first;
    for (; item < batch->first + batch->count && can_take(monitor, &ledger->items.at[item], obstacle); item++)
        if (is_claimed(&ledger->items.at[item]))
            do_take(monitor, ledger->items.at[item].taker);
    if (item == batch->first + batch->count)
        return true;
    while (item-- > batch->first)
        if (is_claimed(&ledger->items.at[item])) {
            uint32_t take = ledger->items.at[item].taker;
            set_next_take(monitor, ledger->takes.at[take].session, take);
            monitor->chains.dequeue_count--;
        }
    monitor->now = before;
    return false;
}

static bool do_empty_take(struct monitor *monitor)
{
    int64_t limit = earlier(tournament_least(&monitor->batch_ends), tournament_least(&monitor->take_ends));
    if (later(monitor->now, tournament_least(&monitor->empties)) > limit)
        return false;
    monitor->chains.batches[monitor->chains.batch_count++] = EMPTY;
    do_take(monitor, monitor->next_take[tournament_winner(&monitor->empties)]);
    return true;
}

static void release_batches(struct monitor *monitor)
{
    int64_t limit = earlier(tournament_least(&monitor->batch_ends), NEVER - 1);
    while (tournament_least(&monitor->waiting) <= limit) {
        uint32_t session = tournament_winner(&monitor->waiting);
        tournament_set(&monitor->waiting, session, NEVER);
        tournament_set(&monitor->ready, session, finish_of(monitor->ledger, monitor->next_batch[session]));
    }
}

/* Does the batch with the earliest finish among those that can go. Adds to the count of items tried. */
static bool do_batch(struct monitor *monitor, uint64_t *steps)
{
    const struct ledger *ledger = monitor->ledger;
    uint32_t skipped = 0;
    bool done = false;
    release_batches(monitor);
    while (!done && tournament_least(&monitor->ready) != NEVER) {
        uint32_t session = tournament_winner(&monitor->ready);
        uint32_t batch = monitor->next_batch[session];
        struct obstacle obstacle;
        tournament_set(&monitor->ready, session, NEVER);
        *steps += ledger->batches.at[batch].count;
        done = glv_monitor_drain(monitor, &ledger->batches.at[batch], &obstacle);
        if (done) {
            monitor->chains.batches[monitor->chains.batch_count++] = batch;
            set_next_batch(monitor, session, batch + 1);
        } else {
            monitor->skipped[skipped++] = session;
        }
    }
    while (skipped > 0) {
        uint32_t session = monitor->skipped[--skipped];
        tournament_set(&monitor->ready, session, finish_of(ledger, monitor->next_batch[session]));
    }
    return done;
}

/* The batches that nobody takes from only have to be published. */
static void publish_the_rest(struct monitor *monitor)
{
    while (tournament_least(&monitor->batch_ends) != NEVER) {
        uint32_t session = tournament_winner(&monitor->batch_ends);
        monitor->chains.batches[monitor->chains.batch_count++] = monitor->next_batch[session];
        set_next_batch(monitor, session, monitor->next_batch[session] + 1);
    }
}

static void restart(struct monitor *monitor, bool lenient)
{
    const struct ledger *ledger = monitor->ledger;
    monitor->lenient = lenient;
    monitor->now = INT64_MIN;
    monitor->chains.batch_count = monitor->chains.dequeue_count = 0;
    for (uint32_t session = 0; session < ledger->object->sessions; session++) {
        tournament_set(&monitor->ready, session, NEVER);
        set_next_batch(monitor, session, ledger->batch_start[session]);
        set_next_take(monitor, session, ledger->take_start[session]);
    }
}

static enum outcome run(struct monitor *monitor, struct attempt *attempt, bool lenient)
{
    struct obstacle obstacle;
    restart(monitor, lenient);
    monitor->started = glv_monitor_drain(monitor, &(struct batch){NONE, 0, monitor->ledger->initial}, &obstacle);
    while (monitor->started && tournament_least(&monitor->take_ends) != NEVER) {
        uint64_t steps = 1;
        if (!do_empty_take(monitor) && !do_batch(monitor, &steps))
            break;
        if (!effort_spend(attempt->effort, steps))
            return OUTCOME_STOPPED;
    }
    if (tournament_least(&monitor->take_ends) == NEVER)
        return OUTCOME_FOUND;
    attempt->reached = monitor->chains.batch_count + monitor->chains.dequeue_count;
    glv_monitor_blame(monitor, &attempt->blame);
    return OUTCOME_REFUTED;
}

static bool create(struct monitor *monitor, const struct ledger *ledger, struct pool *pool)
{
    uint32_t sessions = ledger->object->sessions;
    *monitor = (struct monitor){.ledger = ledger,
                                .next_batch = NEW(pool, uint32_t, sessions),
                                .next_take = NEW(pool, uint32_t, sessions),
                                .skipped = NEW(pool, uint32_t, sessions)};
    return monitor->next_batch && monitor->next_take && monitor->skipped &&
           tournament_create(&monitor->batch_ends, pool, sessions) &&
           tournament_create(&monitor->take_ends, pool, sessions) &&
           tournament_create(&monitor->waiting, pool, sessions) && tournament_create(&monitor->ready, pool, sessions) &&
           tournament_create(&monitor->empties, pool, sessions) && glv_chains_create(&monitor->chains, ledger, pool);
}

static enum outcome decide(struct monitor *monitor, struct attempt *attempt)
{
    const struct ledger *ledger = monitor->ledger;
    /* The strict run leaves the pending dequeues out, so it proves a violation only if there are none. */
    bool strict = !ledger->repeats && !ledger->blind && !ledger->weak_takes;
    if (strict) {
        enum outcome outcome = run(monitor, attempt, false);
        if (outcome == OUTCOME_FOUND) {
            publish_the_rest(monitor);
            return ledger->reads ? OUTCOME_PASS : glv_chains_weave(&monitor->chains, ledger, attempt);
        }
        if (outcome == OUTCOME_STOPPED || attempt->blame.suspect_count > 0)
            return outcome;
    }
    enum outcome outcome = run(monitor, attempt, true);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    return strict && ledger->pending.count == 0 ? OUTCOME_REFUTED : OUTCOME_PASS;
}

enum outcome glv_queue_monitor(const struct ledger *ledger, struct attempt *attempt)
{
    struct pool scratch = pool_of(attempt->pool->budget);
    struct monitor monitor;
    enum outcome outcome = create(&monitor, ledger, &scratch) ? decide(&monitor, attempt) : OUTCOME_STOPPED;
    glv_pool_release(&scratch);
    return outcome;
}
