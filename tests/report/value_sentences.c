/* What each sentence about order and values claims. */
#include "facts.h"

/* Order and visibility. */

CHECK(comes_first)
{
    EACH_EXECUTION(execution)
        if (!weak_in(world, E(0)) && !weak_in(world, E(1)) && execution->position[E(0)] > execution->position[E(1)])
            return false;
    return true;
}

CHECK(later_sees_earlier)
{
    return always_sees(world, E(1), E(0));
}
CHECK(first_misses_second)
{
    return !times_seen(world, E(0), E(1));
}
CHECK(is_published_by)
{
    return weak_in(world, E(0)) && is_update(CALL(0)) && publisher_of(world, E(0)) == E(1);
}
CHECK(publishes_both)
{
    return publisher_of(world, E(1)) == E(0) && publisher_of(world, E(2)) == E(0) && E(1) < E(2);
}
CHECK(reads_snapshot)
{
    return weak_in(world, E(0)) && snapshot_of(world, E(0)) == (gaps->events > 1 ? E(1) : NONE);
}
CHECK(is_never_merged)
{
    return publisher_of(world, E(0)) == NONE && !times_seen(world, E(1), E(0));
}
CHECK(is_not_merged_yet)
{
    return publisher_of(world, E(0)) > SUBJECT && !can_follow(world, SUBJECT, E(0), E(1));
}

CHECK(overlap)
{
    for (uint32_t i = 1; i < gaps->events; i++)
        if (E(i) == E(0) || precedes(CALL(0), CALL(i)) || precedes(CALL(i), CALL(0)))
            return false;
    return true;
}

/* Values. */

CHECK(saw)
{
    return shows(world, E(0), gaps->key, V(0));
}

CHECK(saw_only_source)
{
    EACH_EVENT(i)
        if (value_left(world, i, gaps->key) == V(0) ? i != E(1) && times_seen(world, E(0), i) : i == E(1))
            return false;
    if (!saw(world, gaps) || initial_copies(world, gaps->key, V(0)))
        return false;
    size_t kept = 0;
    EACH_EXECUTION(execution)
        if (sees(execution, E(0), E(1)))
            world->executions[kept++] = *execution;
    world->count = kept;
    return gaps->events == 2 || always_sees(world, E(0), E(2));
}

CHECK(saw_from_same_call)
{
    EACH_EVENT(i)
        if (value_left(world, i, gaps->key) == V(0) && publisher_of(world, i) == E(1))
            return saw(world, gaps);
    return false;
}

CHECK(has_no_source)
{
    return !initial_copies(world, gaps->key, V(0)) && !suppliers(world, gaps->key, V(0), SUBJECT);
}

CHECK(saw_unwritten)
{
    EACH_EVENT(i)
        if (i != E(0) && CALL(0)->method == OP_TXN &&
            has_step(world, world->events[i].ival, TXN_WRITE, gaps->key, V(0)))
            return false;
    return saw(world, gaps) && has_no_source(world, gaps);
}

CHECK(saw_intermediate)
{
    return saw(world, gaps) && has_step(world, CALL(1)->ival, TXN_WRITE, gaps->key, V(0)) && V(1) != V(0) &&
           value_left(world, E(1), gaps->key) == V(1);
}

CHECK(saw_invisible)
{
    return saw(world, gaps) && value_left(world, E(1), gaps->key) == V(0) && first_misses_second(world, gaps);
}

CHECK(no_source_is_visible)
{
    EACH_EVENT(i)
        if (value_left(world, i, gaps->key) == V(0) && times_seen(world, E(0), i))
            return false;
    return D(0) == suppliers(world, gaps->key, V(0), E(0));
}

CHECK(saw_overwritten)
{
    atom left = value_left(world, E(1), gaps->key);
    return saw(world, gaps) && left != ATOM_NONE && left != V(0) && always_sees(world, E(0), E(1));
}

static bool removes(const struct world *world, uint32_t index, atom value)
{
    const struct event *event = &world->events[index];
    if (event->method == OP_TAKE_MANY)
        return shows(world, index, ATOM_NULL, value);
    return event->method == OP_REMOVE ? event->ival == value
                                      : event->method == OP_TAKE && is_checked(event) && event->oval == value;
}

CHECK(saw_removed)
{
    return saw(world, gaps) && removes(world, E(1), V(0)) && always_sees(world, E(0), E(1));
}
CHECK(saw_initial)
{
    return initial_copies(world, gaps->key, V(0)) && (saw_overwritten(world, gaps) || saw_removed(world, gaps));
}

CHECK(is_not_supplied_between)
{
    EACH_EVENT(i)
        if (value_left(world, i, gaps->key) == V(0) && can_follow(world, E(1), E(0), i))
            return false;
    return true;
}

CHECK(is_not_removed_between)
{
    EACH_EVENT(i)
        if (removes(world, i, V(0)) && can_follow(world, E(1), E(0), i))
            return false;
    return value_left(world, E(0), ATOM_NULL) == V(0);
}

CHECK(could_bring_back)
{
    return value_left(world, E(0), ATOM_NULL) == V(0) && D(0) <= suppliers(world, ATOM_NULL, V(0), NONE);
}
CHECK(is_only_source)
{
    return value_left(world, E(0), ATOM_NULL) == V(0) && !suppliers(world, ATOM_NULL, V(0), E(0)) &&
           !initial_copies(world, ATOM_NULL, V(0));
}
CHECK(both_used)
{
    return E(0) != E(1) && saw(world, gaps) && shows(world, E(1), ATOM_NULL, V(0)) && is_update(CALL(0)) &&
           is_update(CALL(1));
}
CHECK(stays_until_taken)
{
    return removes(world, E(0), V(0)) && suppliers(world, ATOM_NULL, V(0), NONE) == 1;
}

CHECK(was_used_too_often)
{
    int64_t uses = 0;
    EACH_EVENT(i)
        uses += (world->events[i].method == CALL(0)->method || removes(world, i, V(0))) && !weak_in(world, i) &&
                shows(world, i, ATOM_NULL, V(0)) && world->events[i].rtime <= CALL(0)->rtime;
    return D(0) == uses && D(0) > D(1) &&
           D(1) == suppliers(world, ATOM_NULL, V(0), NONE) + initial_copies(world, ATOM_NULL, V(0));
}

/* The first item that a take or a peek returned; null for none. */
static atom first_returned(const struct world *world, const struct event *call)
{
    if (call->method != OP_TAKE_MANY)
        return call->oval;
    return glv_atom_length(world->object->values, call->oval) ? item(world, call->oval, 0) : ATOM_NULL;
}

/* Some add of V(1) stands in front of every add of V(0), wherever the call sees that. */
CHECK(passed_over)
{
    enum takes takes = world->object->model->takes;
    EACH_EVENT(add) {
        bool in_front = value_left(world, add, ATOM_NULL) == V(1);
        EACH_EVENT(rival)
            if (value_left(world, rival, ATOM_NULL) == V(0) && takes != TAKES_LEAST)
                in_front &=
                    takes == TAKES_OLDEST ? !can_follow(world, E(0), rival, add) : !can_follow(world, E(0), add, rival);
        if (in_front && (takes == TAKES_OLDEST || always_sees(world, E(0), add)))
            return first_returned(world, CALL(0)) == V(0) &&
                   (takes != TAKES_LEAST || glv_atom_compare(world->object->values, V(1), V(0)) < 0);
    }
    return false;
}

CHECK(missed)
{
    return !saw(world, gaps) && value_left(world, E(1), ATOM_NULL) == V(0) && always_sees(world, E(0), E(1));
}
CHECK(found_nothing)
{
    return first_returned(world, CALL(0)) == ATOM_NULL && missed(world, gaps);
}

CHECK(split_a_batch)
{
    int before = 0;
    int later = 0;
    EACH_EVENT(add)
        EACH_EVENT(take)
            if (publisher_of(world, add) == E(1) && add != E(1) &&
                removes(world, take, value_left(world, add, ATOM_NULL))) {
                before += precedes(&world->events[take], CALL(0));
                later += precedes(CALL(0), &world->events[take]);
            }
    return removes(world, E(0), V(0)) && before && later;
}

static bool lists_in_a_row(const struct world *world, const struct event *call, atom first, atom second)
{
    for (uint32_t i = 1; i < glv_atom_length(world->object->values, call->oval); i++)
        if (item(world, call->oval, i - 1) == first && item(world, call->oval, i) == second)
            return true;
    return false;
}

/* Some add of `ahead` stands in front of every copy of `behind`, wherever the observer sees that. */
static bool stands_ahead(const struct world *world, uint32_t observer, atom ahead, atom behind)
{
    EACH_EVENT(add) {
        bool in_front = value_left(world, add, ATOM_NULL) == ahead;
        EACH_EVENT(rival)
            in_front &= value_left(world, rival, ATOM_NULL) != behind || !can_follow(world, observer, rival, add);
        if (in_front)
            return !initial_copies(world, ATOM_NULL, behind);
    }
    return false;
}

CHECK(listed_twice)
{
    return lists_in_a_row(world, CALL(0), V(0), V(0)) && value_left(world, E(1), ATOM_NULL) == V(0) &&
           !suppliers(world, ATOM_NULL, V(0), E(1)) && !initial_copies(world, ATOM_NULL, V(0));
}

CHECK(listed_out_of_order)
{
    return lists_in_a_row(world, CALL(0), V(0), V(1)) && stands_ahead(world, E(0), V(1), V(0));
}

CHECK(listed_with_a_gap)
{
    bool between = false;
    EACH_EVENT(add) {
        bool behind_first = value_left(world, add, ATOM_NULL) == V(2);
        EACH_EVENT(first)
            behind_first &= value_left(world, first, ATOM_NULL) != V(0) || !can_follow(world, E(0), add, first);
        between |= behind_first;
    }
    return lists_in_a_row(world, CALL(0), V(0), V(1)) && between && stands_ahead(world, E(0), V(2), V(1));
}

CHECK(listed_too_many)
{
    return D(0) == glv_atom_length(world->object->values, CALL(0)->oval) && V(0) == CALL(0)->ival &&
           D(0) > atom_small(V(0));
}

CHECK(reply_differs)
{
    return CALL(0)->ival == V(0) && CALL(0)->oval == V(1) && !glv_txn_echoes(world->object->values, CALL(0));
}
CHECK(missed_own_write)
{
    return saw(world, gaps) && V(0) != V(1) && has_step(world, CALL(0)->oval, TXN_WRITE, gaps->key, V(1));
}

static const char *string_of(const struct world *world, atom value)
{
    return glv_atom_string(world->object->values, value);
}

static bool starts_with(const struct world *world, atom whole, atom part)
{
    return strncmp(string_of(world, whole), string_of(world, part), strlen(string_of(world, part))) == 0;
}

CHECK(lacks_start)
{
    return CALL(1)->ival == V(0) && !starts_with(world, CALL(0)->oval, V(0));
}
CHECK(lacks_part)
{
    return CALL(1)->ival == V(0) && !strstr(string_of(world, CALL(0)->oval), string_of(world, V(0)));
}

CHECK(starts_with_no_later_put)
{
    EACH_EVENT(i)
        if (world->events[i].method == OP_WRITE && can_follow(world, E(0), E(1), i) &&
            starts_with(world, CALL(0)->oval, world->events[i].ival))
            return false;
    return true;
}

/* The property test itself holds the marked results to brute force. */
CHECK(is_the_subject)
{
    return E(0) == SUBJECT && (!gaps->values || CALL(0)->oval == V(0));
}

const struct pattern value_patterns[] = {
    {"%e%o(|, so it takes effect first|, so the later call sees that too%p|, so the later call sees at least as "
     "much%p).",
     comes_first},
    {"%e%o, so the later call sees it%p.", later_sees_earlier},
    {"%e%o, so the earlier call cannot see the later%p.", first_misses_second},
    {"The weak %e is published by %e%p.", is_published_by},
    {"%e publishes %e and then %e, in one step%p.", publishes_both},
    {"The weak %e reads the initial snapshot: its process has not pulled or merged.", reads_snapshot},
    {"The weak %e reads the snapshot that %e took%p.", reads_snapshot},
    {"The weak %e is never merged, so it is not visible to %e%p.", is_never_merged},
    {"%e is not merged yet, so for its process it comes after %e%p.", is_not_merged_yet},
    {"%e cannot count %e.", first_misses_second},
    {"%e overlaps %e[, %e]( and %e|) in time, so one may have overwritten another.", overlap},

    {"%e (saw %c|met %v), which can only come from %e(, so %e is visible to it|).", saw_only_source},
    {"Yet %e saw %c from the same %e.", saw_from_same_call},
    {"%e saw %c, which was not there at the start and which no other call put there.", saw_unwritten},
    {"%e saw %c, an intermediate value: %e wrote it, and then overwrote it with %v.", saw_intermediate},
    {"A transaction takes effect in one step, and no other one leaves %c.", has_no_source},
    {"%e saw %c, but %e, which supplies it, cannot be visible to it.", saw_invisible},
    {"Of the %d other calls that supply %c, none can be visible to %e.", no_source_is_visible},
    {"%e saw %c, which %e had already overwritten.", saw_overwritten},
    {"%e saw %c, which %e had already removed.", saw_removed},
    {"%e saw the initial %c, which %e had already (overwritten|removed).", saw_initial},
    {"No call that supplies %c can take effect between %e and %e.", is_not_supplied_between},
    {"No call that removes %v can take effect between %e and %e.", is_not_removed_between},
    {"(%e|%d other calls, such as %e,) could bring %v back, but no order %*.", could_bring_back},
    {"Only %e supplies %v, so it was gone for whichever came second.", is_only_source},
    {"%e and %e both (took|replaced) %v.", both_used},
    {"When %e returned, %d calls had done so, but the object held %v at most %d time(s|).", was_used_too_often},
    {"%v stays until %e takes it.", stays_until_taken},
    {"%e returned %v while %v, which (was ahead of it|lay on top of it|is less), was still there.", passed_over},
    {"%e missed the %v of %e.", missed},
    {"%e found nothing, although %v had been put there by %e.", found_nothing},
    {"%e took %v from between two items that %e published in one step.", split_a_batch},
    {"%e took %v twice, although only %e supplies it.", listed_twice},
    {"%e took %v before %v, which was ahead of it.", listed_out_of_order},
    {"%e took %v and %v in one step, but %v stood between them.", listed_with_a_gap},
    {"%e took %d items, although its limit was %v.", listed_too_many},
    {"%e was asked for the steps %v, but its reply has others: %v.", reply_differs},
    {"%e saw %c, although it had itself written %v there.", missed_own_write},
    {"The result of %e does not start with the %v of %e.", lacks_start},
    {"The result of %e does not contain the %v of %e.", lacks_part},
    {"The result of %e does not start with the value of any put that can come after %e.", starts_with_no_later_put},
    {"No order of the calls lets %e (return %v|succeed|find %*)(| and also explains the other marked results).",
     is_the_subject},
    {0},
};
