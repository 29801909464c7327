/* Refutes one result by counting. When most others are forgotten, as they are while a violation is being explained,
 * the search would have to try every way for the earlier dequeues to have found the queue empty.
 *
 * Too soon. The items that are certainly ahead of the one returned (for an empty take, those certainly published) must
 * all have been removed. That cannot be if, from some time on, more of them start to be published than there are
 * dequeues which have not returned yet and can come before the take.
 *
 * Too late. Consider the last time, before the item is published, at which a dequeue finds the queue empty. Every
 * dequeue that starts later and precedes the take removes an item that is ahead and was published after that time.
 * That cannot be if, for every such time, there are too few of those items. */
#include "base/sort.h"
#include "search/queue/parts.h"

/* A batch or a strong dequeue. */
struct change {
    int64_t time;
    uint32_t event;
    uint32_t items; /* 0 for a dequeue */
};

struct census {
    const struct ledger *ledger;
    struct change *changes;
    uint32_t *order;
    uint32_t count;
};

/* A checked take, and where its item stands. */
struct claim {
    const struct event *take;
    const struct event *batch; /* NULL for an initial item; the take itself if it found the queue empty */
    uint32_t ahead;            /* in that batch */
};

static void add_batches(struct census *census, bool by_start)
{
    const struct ledger *ledger = census->ledger;
    for (uint32_t i = 0; i < ledger->batches.count; i++) {
        const struct event *event = batch_event(ledger, i);
        census->changes[census->count++] = (struct change){by_start ? event->stime : event->rtime,
                                                           ledger->batches.at[i].event, ledger->batches.at[i].count};
    }
}

static void add_dequeues(struct census *census, bool by_start)
{
    const struct ledger *ledger = census->ledger;
    for (size_t i = 0; i < ledger->takes.count + ledger->pending.count; i++) {
        uint32_t index =
            i < ledger->takes.count ? ledger->takes.at[i].event : ledger->pending.at[i - ledger->takes.count];
        const struct event *event = &ledger->events[index];
        census->changes[census->count++] = (struct change){by_start ? event->stime : event->rtime, index, 0};
    }
}

/* Orders the changes so as to keep the queue as short, or as long, as it can be. */
static bool take_census(struct census *census, struct budget *budget, bool shortest)
{
    census->count = 0;
    (shortest ? add_batches : add_dequeues)(census, true);
    (shortest ? add_dequeues : add_batches)(census, false);
    for (uint32_t i = 0; i < census->count; i++)
        census->order[i] = i;
    return SORT_BY(budget, census->order, census->count, census->changes, time);
}

static bool is_too_soon(const struct census *census, const struct claim *claim)
{
    int64_t left = 0;
    for (uint32_t i = census->count; i-- > 0 && left <= 0;) {
        const struct change *change = &census->changes[census->order[i]];
        const struct event *event = &census->ledger->events[change->event];
        if (event == claim->batch)
            left += claim->ahead;
        else if (change->items == 0)
            left -= event != claim->take && !precedes(claim->take, event);
        else if (claim->batch && precedes(event, claim->batch))
            left += change->items;
    }
    return left + (left > 0 ? 0 : claim->batch ? census->ledger->initial : claim->ahead) > 0;
}

static bool is_too_late(const struct census *census, const struct claim *claim)
{
    if (claim->batch == claim->take)
        return false;
    int64_t left = 0;
    for (uint32_t i = census->count; i-- > 0;) {
        const struct change *change = &census->changes[census->order[i]];
        const struct event *event = &census->ledger->events[change->event];
        if (left >= 0 && claim->batch && change->time <= earlier(claim->batch->rtime, claim->take->rtime))
            return false;
        if (event == claim->batch)
            left += claim->ahead;
        else if (change->items == 0)
            left -= precedes(event, claim->take);
        else if (claim->batch && !precedes(claim->batch, event) && !precedes(claim->take, event))
            left += change->items;
    }
    return left + (claim->batch ? census->ledger->initial : claim->ahead) < 0;
}

/* False if the result does not say which item it took. */
static bool claim_of(const struct ledger *ledger, uint32_t take, struct claim *claim)
{
    uint32_t value = ledger->takes.at[take].value;
    *claim = (struct claim){take_event(ledger, take), take_event(ledger, take), 0};
    if (value == EMPTY || value == ANY || !is_claimed(&ledger->items.at[value]))
        return value == EMPTY;
    const struct batch *batch = value < ledger->initial ? NULL : &ledger->batches.at[glv_ledger_batch(ledger, value)];
    claim->batch = batch ? &ledger->events[batch->event] : NULL;
    claim->ahead = batch ? value - batch->first : value;
    return true;
}

static enum outcome judge(struct census *census, const uint32_t *takes, uint32_t count, struct attempt *attempt)
{
    for (int shortest = 0; shortest < 2; shortest++) {
        if (!take_census(census, attempt->pool->budget, shortest) || !effort_spend(attempt->effort, census->count))
            return OUTCOME_STOPPED;
        for (uint32_t i = 0; i < count; i++) {
            struct claim claim;
            if (!claim_of(census->ledger, takes[i], &claim))
                continue;
            if ((shortest ? is_too_soon : is_too_late)(census, &claim))
                return refuted_by_one(attempt, census->ledger->takes.at[takes[i]].event);
            if (!effort_spend(attempt->effort, census->count / 2))
                return OUTCOME_STOPPED;
        }
    }
    return OUTCOME_PASS;
}

enum outcome glv_queue_count(const struct ledger *ledger, const uint32_t *takes, uint32_t count,
                             struct attempt *attempt)
{
    if (ledger->weak_takes || count == 0)
        return OUTCOME_PASS;
    struct pool scratch = pool_of(attempt->pool->budget);
    size_t size = ledger->batches.count + ledger->takes.count + ledger->pending.count;
    struct census census = {ledger, NEW(&scratch, struct change, size), NEW(&scratch, uint32_t, size), 0};
    enum outcome outcome = census.changes && census.order ? judge(&census, takes, count, attempt) : OUTCOME_STOPPED;
    glv_pool_release(&scratch);
    return outcome;
}
