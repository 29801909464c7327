#include "search/pace.h"

enum {
    LEAST_PATIENCE = 1000,
    PATIENCE_A_STEP = 200,
    LEAST_REFUTE_AT = 20000,
    STALLS_A_CYCLE = 4,
    STALLS_BEFORE_RETREAT = 20,
    LEAST_RETREAT_AT = 100000
};

struct pace glv_plain_pace(struct effort *effort, uint64_t patience)
{
    return (struct pace){effort, .since = effort->steps, .patience = patience, .credit = ANY_CREDIT};
}

/* Cutting out a part to refute takes a pass over the whole, so a long history waits longer for it. */
struct pace glv_pace_for(struct attempt *attempt, uint32_t steps)
{
    struct pace pace = glv_plain_pace(attempt->effort, LEAST_PATIENCE);
    pace.restarts = !(attempt->disabled & SHORTCUT_RESTART);
    pace.haste = attempt->disabled & SHORTCUT_PATIENCE ? 8 : 0;
    pace.refute_at = pace.least_refute_at = LEAST_REFUTE_AT + (uint64_t)steps;
    return pace;
}

static uint64_t doubled(uint64_t base, uint32_t times)
{
    return base << (times < 24 ? times : 24);
}

/* The distance goes round in cycles, since nothing says how far back the mistake was. */
static void plan(struct pace *pace)
{
    uint32_t cycles = pace->stalls / STALLS_A_CYCLE;
    uint64_t distance = doubled(pace->width + 2, (pace->stalls + 1) % STALLS_A_CYCLE + cycles / 2);
    pace->patience = doubled(LEAST_PATIENCE + (uint64_t)PATIENCE_A_STEP * pace->width, cycles / 2);
    pace->floor = distance < pace->furthest && cycles < 48 ? pace->furthest - (uint32_t)distance : 0;
    pace->credit = !pace->restarts || cycles > 10 ? ANY_CREDIT : pace->stalls ? UINT32_C(1) << cycles : 0;
    pace->noise = pace->restarts && pace->stalls > 1 ? hash_more(pace->wasted, pace->stalls) : 0;
    if (cycles >= 48)
        pace->patience = UNLIMITED;
}

uint32_t glv_pace_progress(struct pace *pace, uint32_t target, uint32_t width)
{
    pace->furthest = target;
    pace->since = pace->effort->steps;
    if (!pace->least_refute_at)
        return pace->credit;
    pace->width = width;
    pace->stalls = 0;
    if (target >= pace->record) {
        pace->record = target + 1;
        pace->retreats = 0;
        pace->wasted = 0;
        pace->refute_at = pace->least_refute_at;
        pace->retreat_at = LEAST_RETREAT_AT;
    }
    plan(pace);
    return pace->credit;
}

/* Each retreat allows more stalls before the next, so the plain search gets its turn in the end. */
static void retreat(struct pace *pace)
{
    uint64_t distance = doubled(4 * ((uint64_t)pace->width + 2), pace->retreats % 4 + pace->retreats / 4);
    pace->retreats++;
    pace->retreat_at = pace->wasted + LEAST_RETREAT_AT;
    pace->furthest = distance < pace->furthest ? pace->furthest - (uint32_t)distance : 0;
    pace->stalls = 2;
    plan(pace);
}

/* Doubling keeps the steps that go to either side within a constant factor of the other's. */
uint64_t glv_pace_stall(struct pace *pace)
{
    pace->wasted += (pace->effort->steps - pace->since) << pace->haste;
    pace->stalls++;
    plan(pace);
    if (pace->wasted >= pace->refute_at && pace->furthest + 1 == pace->record) {
        pace->refute_at = 2 * pace->wasted;
        return pace->wasted >> pace->haste;
    }
    if (pace->restarts && pace->stalls >= STALLS_BEFORE_RETREAT + 2 * pace->retreats &&
        pace->wasted >= pace->retreat_at)
        retreat(pace);
    return 0;
}

uint64_t glv_narrow_effort(struct effort *effort, uint64_t steps)
{
    uint64_t limit = effort->limit;
    if (effort->steps < limit && steps < limit - effort->steps)
        effort->limit = effort->steps + steps;
    effort->next_poll = 0;
    return limit;
}

bool glv_restore_effort(struct effort *effort, uint64_t limit)
{
    bool cut_short = effort->stop == STOP_STEPS && effort->limit < limit;
    effort->stop = cut_short ? STOP_NONE : effort->stop;
    effort->limit = limit;
    return cut_short;
}

void glv_note_progress(struct attempt *attempt, uint32_t furthest, uint32_t due)
{
    attempt->reached = (uint32_t)((uint64_t)attempt->object->count * furthest / ((uint64_t)due + 1));
    if (attempt->effort->done)
        atomic_store_explicit(attempt->effort->done, attempt->reached, memory_order_relaxed);
}
