#include "search/pace.h"

enum { LEAST_PATIENCE = 1000, PATIENCE_A_STEP = 200, LEAST_REFUTE_AT = 20000, STALLS_A_CYCLE = 4 };

struct pace glv_plain_pace(struct effort *effort, uint64_t patience)
{
    return (struct pace){effort, .since = effort->steps, .patience = patience, .credit = ANY_CREDIT};
}

/* Cutting out a part to refute takes a pass over the whole, so a long history waits longer for it. */
struct pace glv_pace_for(struct attempt *attempt, uint32_t steps)
{
    struct pace pace = glv_plain_pace(attempt->effort, LEAST_PATIENCE);
    pace.restarts = !(attempt->disabled & SHORTCUT_RESTART);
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
    pace->noise = pace->restarts && pace->stalls > 1 ? hash_more(pace->furthest, pace->stalls) : 0;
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
    pace->wasted = 0;
    pace->refute_at = pace->least_refute_at;
    plan(pace);
    return pace->credit;
}

/* Doubling keeps the steps that go to either side within a constant factor of the other's. */
uint64_t glv_pace_stall(struct pace *pace)
{
    pace->wasted += pace->effort->steps - pace->since;
    pace->stalls++;
    plan(pace);
    if (pace->wasted < pace->refute_at)
        return 0;
    pace->refute_at = 2 * pace->wasted;
    return pace->wasted;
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
