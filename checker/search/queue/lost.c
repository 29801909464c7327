/* Explains an item that no take returns, although the queue has certainly moved past it.
 *
 * It is removed before the take of any item that is behind it, and before any empty take that its batch precedes. It is
 * removed after it is published, and after the take of any item that is ahead of it. So if every dequeue that could
 * come between those two limits returned something else, their results are a violation by themselves. */
#include "search/queue/monitor.h"

/* The takes that bound the removal; either may be NONE. */
struct limits {
    uint32_t after;
    uint32_t before;
};

static void tighten(const struct ledger *ledger, struct limits *limits, uint32_t take, bool ahead, bool behind)
{
    const struct event *event = take_event(ledger, take);
    if (ahead && (limits->after == NONE || event->stime > take_event(ledger, limits->after)->stime))
        limits->after = take;
    if (behind && (limits->before == NONE || event->rtime < take_event(ledger, limits->before)->rtime))
        limits->before = take;
}

static struct limits limits_of(const struct ledger *ledger, const struct batch *home, uint32_t lost)
{
    const struct event *published = &ledger->events[home->event];
    struct limits limits = {NONE, NONE};
    for (uint32_t item = 0; item < ledger->initial; item++)
        if (is_claimed(&ledger->items.at[item]))
            tighten(ledger, &limits, ledger->items.at[item].taker, true, false);
    for (const struct batch *batch = ledger->batches.at; batch < ledger->batches.at + ledger->batches.count; batch++) {
        const struct event *event = &ledger->events[batch->event];
        for (uint32_t item = batch->first; item < batch->first + batch->count; item++)
            if (is_claimed(&ledger->items.at[item]))
                tighten(ledger, &limits, ledger->items.at[item].taker,
                        batch == home ? item < lost : precedes(event, published),
                        batch == home ? item > lost : precedes(published, event));
    }
    for (uint32_t take = 0; take < ledger->takes.count; take++)
        if (ledger->takes.at[take].value == EMPTY)
            tighten(ledger, &limits, take, false, precedes(published, take_event(ledger, take)));
    return limits;
}

void glv_blame_lost_item(const struct ledger *ledger, uint32_t index, struct blame *blame)
{
    const struct batch *batch = &ledger->batches.at[index];
    uint32_t lost = batch->first;
    while (lost < batch->first + batch->count && ledger->items.at[lost].taker != NONE)
        lost++;
    if (lost == batch->first + batch->count)
        return;
    struct limits limits = limits_of(ledger, batch, lost);
    if (limits.before == NONE)
        return;
    const struct event *before = take_event(ledger, limits.before);
    const struct event *after = limits.after == NONE ? NULL : take_event(ledger, limits.after);
    if (ledger->pending.count > 0 && !returns_before(before, &ledger->events[ledger->pending.at[0]]))
        return;
    struct blame proof = {.culprit = ledger->takes.at[limits.before].event};
    for (uint32_t take = 0; take < ledger->takes.count; take++) {
        const struct event *event = take_event(ledger, take);
        bool between = !precedes(before, event) && !precedes(event, &ledger->events[batch->event]) &&
                       !(after && precedes(event, after));
        if ((between || event == before || event == after) &&
            !(is_checked(event) && add_suspect(&proof, ledger->takes.at[take].event)))
            return;
    }
    *blame = proof;
}
