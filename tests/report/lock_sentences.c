/* What each sentence about locks claims. */
#include "facts.h"

CHECK(is_subject)
{
    return E(0) == SUBJECT && is_checked(CALL(0));
}

CHECK(nothing_comes_between)
{
    uint32_t last = E(gaps->events - 1);
    EACH_EXECUTION(execution)
        EACH_EVENT(i)
            if (is_update(&world->events[i]) && world->events[i].method != world->events[last].method &&
                sees(execution, last, i) != (gaps->events > 1 && sees(execution, E(0), i)))
                return false;
    return is_checked(CALL(0)) && is_checked(&world->events[last]) && CALL(0)->method == world->events[last].method;
}

/* Of the subject's kind, those that had succeeded when it returned; of the other, those that had begun. */
static bool counts(const struct world *world, uint32_t index, bool opposite)
{
    const struct event *subject = &world->events[SUBJECT];
    const struct event *event = &world->events[index];
    return is_update(event) && (event->method != subject->method) == opposite &&
           (opposite ? event->stime <= subject->rtime : is_checked(event) && event->rtime <= subject->rtime);
}

static int64_t count_calls(const struct world *world, bool opposite, bool only_pending)
{
    int64_t count = 0;
    EACH_EVENT(i)
        count += counts(world, i, opposite) && (!only_pending || is_pending(&world->events[i]));
    return count;
}

CHECK(is_out_of_balance)
{
    return E(0) == SUBJECT && D(0) == count_calls(world, false, false) && D(2) == count_calls(world, true, false) &&
           D(1) == D(0) - (CALL(0)->method == OP_ACQUIRE) && D(1) > D(2) && world->object->init != ATOM_TRUE;
}

CHECK(pair_off)
{
    world->paired = D(0);
    return D(0) == D(1) && D(2) == count_calls(world, true, true);
}

CHECK(are_the_rest)
{
    int64_t shown[2] = {world->paired, world->paired};
    for (uint32_t i = 0; i < gaps->events; i++)
        for (int opposite = 0; opposite < 2; opposite++)
            shown[opposite] += counts(world, E(i), opposite);
    return shown[0] == count_calls(world, false, false) && shown[1] == count_calls(world, true, false);
}

#define LOCK_CALLS "(acquire|release|acquires|releases)"

const struct pattern lock_patterns[] = {
    {"%e and %e both succeeded, and no " LOCK_CALLS " can take effect between them.", nothing_comes_between},
    {"%e succeeded, and no acquire can take effect before it.", nothing_comes_between},
    {"%e succeeded with no " LOCK_CALLS " left to allow it.", is_subject},
    {"When %e returned, %d " LOCK_CALLS " had succeeded. That takes %d " LOCK_CALLS ", and only %d had begun.",
     is_out_of_balance},
    {"Of those, %d " LOCK_CALLS " and %d " LOCK_CALLS " pair off at best(, counting the %d that never returned|).",
     pair_off},
    {"(That leaves|Those are) %e[, %e]( and %e|), against no " LOCK_CALLS ".", are_the_rest},
    {"(That leaves|Those are) %e[, %e]( and %e|), against only %e[, %e]( and %e|).", are_the_rest},
    {0},
};
