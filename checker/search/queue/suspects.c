/* Why the monitor is stuck, in a few results that are a violation even when all the others are forgotten.
 *
 * Every remaining unit has another that must come first, so following them leads to a cycle. That one batch precedes
 * another rests on no result; that a take precedes a batch or another take rests on those takes alone. The other ways
 * to be stuck are an empty take throughout which some item is certainly in the queue, and a lost item (lost.c). */
#include "search/queue/monitor.h"

enum { LONGEST_WALK = 4 * MAX_SUSPECTS };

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

static bool suspect_take(const struct ledger *ledger, struct blame *blame, uint32_t take)
{
    return take == NONE || add_suspect(blame, ledger->takes.at[take].event);
}

static void improve_cover(const struct ledger *ledger, const struct batch *batch, int64_t time, struct cover *best)
{
    bool published = batch->event == NONE || ledger->events[batch->event].rtime < time;
    uint32_t sibling = NONE;
    for (uint32_t i = batch->first; i < batch->first + batch->count; i++) {
        const struct item *item = &ledger->items.at[i];
        if (!is_claimed(item))
            continue;
        const struct event *take = take_event(ledger, item->taker);
        if (published && take->stime > (best->take == NONE ? time : take_event(ledger, best->take)->stime))
            *best = (struct cover){item->taker, sibling};
        if (!published && take->rtime < time) {
            published = true;
            sibling = item->taker;
        }
    }
}

static bool blame_cover(const struct ledger *ledger, uint32_t empty_take, struct blame *blame)
{
    const struct event *empty = take_event(ledger, empty_take);
    bool covered = suspect_take(ledger, blame, empty_take);
    for (int64_t time = empty->stime; covered && time <= empty->rtime;) {
        struct cover best = {NONE, NONE};
        improve_cover(ledger, &(struct batch){NONE, 0, ledger->initial}, time, &best);
        for (size_t batch = 0; batch < ledger->batches.count; batch++)
            improve_cover(ledger, &ledger->batches.at[batch], time, &best);
        covered =
            best.take != NONE && suspect_take(ledger, blame, best.take) && suspect_take(ledger, blame, best.sibling);
        if (covered)
            time = take_event(ledger, best.take)->stime;
    }
    if (covered)
        blame->culprit = ledger->takes.at[empty_take].event;
    else
        blame->suspect_count = 0;
    return covered;
}

static struct unit unit_of(const struct ledger *ledger, uint32_t take)
{
    uint32_t value = ledger->takes.at[take].value;
    return value == EMPTY ? (struct unit){NONE, take} : (struct unit){glv_ledger_batch(ledger, value), NONE};
}

static uint32_t session_of_batch(const struct ledger *ledger, uint32_t batch)
{
    uint32_t session = 0;
    /* Without the first test, clang 14 concludes from this loop that no caller's batch is ever NONE. */
    while (session + 1 < ledger->object->sessions && ledger->batch_start[session + 1] <= batch)
        session++;
    return session;
}

/* A remaining batch that precedes the event, or NONE. */
static uint32_t batch_before(const struct monitor *monitor, const struct event *event)
{
    if (tournament_least(&monitor->batch_ends) >= event->stime)
        return NONE;
    return monitor->next_batch[tournament_winner(&monitor->batch_ends)];
}

/* Moves to a unit that must come before this one, and says on which results that rests. False if there is none. */
static bool step_back(struct monitor *monitor, struct unit *unit, struct obstacle *reason)
{
    const struct ledger *ledger = monitor->ledger;
    bool empty = unit->batch == NONE;
    const struct event *event = empty ? take_event(ledger, unit->empty_take) : batch_event(ledger, unit->batch);
    uint32_t batch = batch_before(monitor, event);
    if (batch == NONE && !empty)
        batch = monitor->next_batch[session_of_batch(ledger, unit->batch)];
    *reason = (struct obstacle){NONE, NONE};
    if (batch != unit->batch) {
        *unit = (struct unit){batch, NONE};
        return true;
    }
    if (!empty)
        glv_monitor_drain(monitor, &ledger->batches.at[batch], reason);
    else if (monitor->next_take[ledger->takes.at[unit->empty_take].session] != unit->empty_take)
        reason->take = monitor->next_take[ledger->takes.at[unit->empty_take].session];
    else if (tournament_least(&monitor->take_ends) < event->stime)
        reason->take = monitor->next_take[tournament_winner(&monitor->take_ends)];
    if (reason->take == NONE)
        return false;
    *unit = unit_of(ledger, reason->take);
    return true;
}

/* The culprit is the suspect that returns first: it came out of turn. */
static void blame_reasons(const struct ledger *ledger, const struct obstacle *reasons, uint32_t count,
                          struct blame *blame)
{
    for (uint32_t i = 0; i < count; i++)
        if (!suspect_take(ledger, blame, reasons[i].take) || !suspect_take(ledger, blame, reasons[i].blocked))
            return;
    for (uint32_t i = 0; i < blame->suspect_count; i++)
        if (i == 0 || ledger->events[blame->suspects[i]].rtime < ledger->events[blame->culprit].rtime)
            blame->culprit = blame->suspects[i];
}

static void blame_cycle(struct monitor *monitor, struct unit unit, struct blame *blame)
{
    struct unit walk[LONGEST_WALK];
    struct obstacle reasons[LONGEST_WALK];
    bool cover_tried = false;
    for (uint32_t length = 0; length < LONGEST_WALK; length++) {
        for (uint32_t i = 0; i < length; i++)
            if (walk[i].batch == unit.batch && walk[i].empty_take == unit.empty_take) {
                blame_reasons(monitor->ledger, reasons + i, length - i, blame);
                return;
            }
        if (unit.batch == NONE && !cover_tried) {
            cover_tried = true;
            if (blame_cover(monitor->ledger, unit.empty_take, blame))
                return;
        }
        walk[length] = unit;
        if (step_back(monitor, &unit, &reasons[length]))
            continue;
        if (unit.batch != NONE && !monitor->lenient)
            glv_blame_lost_item(monitor->ledger, unit.batch, blame);
        return;
    }
}

void glv_monitor_blame(struct monitor *monitor, struct blame *blame)
{
    const struct ledger *ledger = monitor->ledger;
    uint32_t urgent = monitor->next_take[tournament_winner(&monitor->take_ends)];
    *blame = (struct blame){.culprit = ledger->takes.at[urgent].event};
    if (monitor->started) {
        blame_cycle(monitor, unit_of(ledger, urgent), blame);
        return;
    }
    struct obstacle reason;
    glv_monitor_drain(monitor, &(struct batch){NONE, 0, ledger->initial}, &reason);
    blame_reasons(ledger, &reason, 1, blame);
}
