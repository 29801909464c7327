/* What each sentence about counters and sizes claims. */
#include "facts.h"

CHECK(see_each_other)
{
    EACH_EXECUTION(execution)
        if (!sees(execution, E(0), E(1)) && !sees(execution, E(1), E(0)))
            return false;
    return true;
}

static int64_t initial_count(const struct world *world)
{
    const struct object *object = world->object;
    return atom_is_small(object->init) ? atom_small(object->init) : glv_atom_length(object->values, object->init);
}

static void add(struct range *sum, struct range amount, bool optional)
{
    sum->least += optional && amount.least > 0 ? 0 : amount.least;
    sum->most += optional && amount.most < 0 ? 0 : amount.most;
}

static bool same(struct range a, struct range b)
{
    return a.least == b.least && a.most == b.most;
}

static struct range result_in(const struct world *world, const struct execution *execution, uint32_t observer)
{
    struct range sum = {initial_count(world), initial_count(world)};
    EACH_EVENT(i)
        if (i == observer || (is_update(&world->events[i]) && sees(execution, observer, i)))
            add(&sum, amount_of(world, i), false);
    return sum;
}

/* At gl-literal an explanation knows less than the definition, so there its terms only have to add up. */
static bool terms_are_right(struct world *world, const struct gaps *gaps, bool optional)
{
    struct range sum = {0};
    struct range shown[2 * MAX_SHOWN] = {{0}};
    int64_t count = 0;
    int64_t rest = 0;
    EACH_EVENT(i) {
        size_t times = is_update(&world->events[i]) ? times_seen(world, E(0), i) : 0;
        if (!times || (times < world->count) != optional)
            continue;
        uint32_t term = 1;
        while (term < gaps->events && E(term) != i)
            term++;
        for (uint32_t other = 1; term == gaps->events && other < gaps->events; other++)
            term = E(other) == publisher_of(world, i) &&
                           !(weak_in(world, i) && CALL(other)->proc == CALL(0)->proc && E(other) > E(0))
                       ? other
                       : term;
        add(&shown[term], amount_of(world, i), optional);
        add(&sum, amount_of(world, i), optional);
        count++;
        rest += term == gaps->events;
    }
    bool exact = count == D(0) && same(sum, gaps->a[0]) && (gaps->events == 1 || rest == D(1));
    struct range total = {0};
    for (uint32_t term = 1; term < gaps->amounts; term++) {
        exact &= same(shown[term], gaps->a[term]);
        add(&total, gaps->a[term], false);
    }
    if ((gaps->amounts > 1 && !same(total, gaps->a[0])) || (!exact && world->level != LEVEL_LITERAL))
        return false;
    add(&world->told, gaps->a[0], false);
    return true;
}

CHECK(must_see)
{
    return terms_are_right(world, gaps, false);
}
CHECK(may_see)
{
    return terms_are_right(world, gaps, true);
}

CHECK(starts_at)
{
    EACH_EVENT(i)
        if (gaps->events && is_update(&world->events[i]) && times_seen(world, E(0), i))
            return false;
    add(&world->told, (struct range){D(0), D(0)}, false);
    return D(0) == initial_count(world);
}

CHECK(adds_itself)
{
    add(&world->told, (struct range){D(0), D(0)}, false);
    return D(0) == amount_of(world, E(0)).least;
}

/* The bound is what the reasons add up to, and holds in every execution. */
static bool is_bound(const struct world *world, const struct gaps *gaps, bool lower, bool upper)
{
    EACH_EXECUTION(execution)
        if ((lower && result_in(world, execution, E(0)).least < D(0)) ||
            (upper && result_in(world, execution, E(0)).most > D(0)))
            return false;
    return CALL(0)->oval == V(0) && (!lower || world->told.least == D(0)) && (!upper || world->told.most == D(0)) &&
           (atom_small(V(0)) < D(0) ? lower : atom_small(V(0)) > D(0) && upper);
}

CHECK(is_exactly)
{
    return is_bound(world, gaps, true, true);
}
CHECK(is_at_least)
{
    return is_bound(world, gaps, true, false);
}
CHECK(is_at_most)
{
    return is_bound(world, gaps, false, true);
}

CHECK(no_order_gives)
{
    EACH_EXECUTION(execution)
        if (result_in(world, execution, E(0)).least == atom_small(V(0)))
            return false;
    return CALL(0)->oval == V(0);
}

CHECK(as_if_torn)
{
    return CALL(0)->oval == V(0) && publisher_of(world, E(2)) == E(1) && publisher_of(world, E(3)) == E(1) &&
           E(2) < E(3);
}

/* What the call's own process has not merged before it. */
static int64_t unmerged(const struct world *world, uint32_t call)
{
    int64_t sum = 0;
    for (uint32_t i = 0; i < call && world->events[call].kind != GLV_STRONG_UPDATE; i++)
        if (weak_in(world, i) && world->events[i].proc == world->events[call].proc && publisher_of(world, i) > call)
            sum += amount_of(world, i).least;
    return sum;
}

static int64_t published_by(const struct world *world, uint32_t call)
{
    int64_t sum = 0;
    EACH_EVENT(i)
        sum += is_update(&world->events[i]) && publisher_of(world, i) == call ? amount_of(world, i).least : 0;
    return sum;
}

static int64_t global_count(const struct world *world, uint32_t call)
{
    return atom_small(world->events[call].oval) - unmerged(world, call) - amount_of(world, call).least;
}

static bool only_grows(const struct world *world)
{
    EACH_EVENT(i)
        if (is_update(&world->events[i]) && amount_of(world, i).least < 0)
            return false;
    return true;
}

/* Whether some marked result says that the call took the count from `from` to `to`. */
static bool raised(const struct world *world, uint32_t call, int64_t from, int64_t to)
{
    EACH_EVENT(i)
        if (is_checked(&world->events[i]) && snapshot_of(world, i) == call &&
            global_count(world, i) == (i == call ? from : to))
            return to - from == published_by(world, call);
    return false;
}

CHECK(unmerged_add)
{
    return D(0) == unmerged(world, E(0)) && E(1) < E(0) && publisher_of(world, E(1)) > E(0);
}
CHECK(includes_own)
{
    return CALL(0)->oval == V(0) && D(0) == atom_small(V(0)) - global_count(world, E(0));
}
CHECK(left_count_at)
{
    return snapshot_of(world, E(0)) == E(1) && D(0) == global_count(world, E(0)) && D(1) == published_by(world, E(1));
}
CHECK(nothing_counts_down)
{
    return (gaps->events < 2 || see_each_other(world, gaps)) && only_grows(world);
}
CHECK(saw_half_way)
{
    return global_count(world, E(0)) == D(0) && raised(world, E(1), D(1), D(2)) && D(1) < D(0) && D(0) < D(2);
}
CHECK(both_returned)
{
    return E(0) != E(1) && CALL(0)->oval == atom_of_small(D(0)) && CALL(1)->oval == CALL(0)->oval &&
           amount_of(world, E(0)).least > 0 && amount_of(world, E(1)).least > 0;
}
CHECK(both_started_from)
{
    return raised(world, E(0), D(0), D(0) + published_by(world, E(0))) &&
           raised(world, E(1), D(0), D(0) + published_by(world, E(1)));
}
CHECK(counted_over_each_other)
{
    return raised(world, E(0), D(0), D(1)) && raised(world, E(1), D(2), D(3)) && D(0) < D(3) && D(2) < D(1);
}
CHECK(count_fell)
{
    return D(0) == global_count(world, E(0)) && D(1) == global_count(world, E(1)) && D(0) < D(1) && only_grows(world);
}

#define TERMS " %d update(s|), which add(s|) %a"
#define SHOWN "[: %a from %e][, %a from %e](, and %a from %d other update|)(s|)."

const struct pattern count_patterns[] = {
    {"%e must see" TERMS SHOWN, must_see},
    {"%e may see" TERMS SHOWN, may_see},
    {"(The|%e can see no other update, and the) count starts at %d.", starts_at},
    {"%e itself adds %d.", adds_itself},
    {"%e returned %v, but the count must be exactly %d.", is_exactly},
    {"%e returned %v, but the count must be at least %d.", is_at_least},
    {"%e returned %v, but the count must be at most %d.", is_at_most},
    {"No order of whole merges lets %e return %v.", no_order_gives},
    {"%e returned %v, as if %e had published %e but not yet %e.", as_if_torn},
    {"The unmerged updates before %e in its process add %d, and the last of them is %e.", unmerged_add},
    {"%e returned %v, of which %d comes from (itself|the unmerged updates of its process).", includes_own},
    {"By the result of %e, %e left the global count at %d, and its updates add %d.", left_count_at},
    {"A call sees all of a merge or none of it%p, and nothing counts down.", nothing_counts_down},
    {"Whichever of %e and %e comes second sees the other%p, and nothing counts down.", nothing_counts_down},
    {"%e saw a global count of %d, but %e took it from %d to %d in one step.", saw_half_way},
    {"%e and %e both returned %d, although each adds to the count.", both_returned},
    {"%e and %e both counted up from %d.", both_started_from},
    {"%e counted up from %d to %d, and %e from %d to %d.", counted_over_each_other},
    {"%e saw a (global |)count of %d after %e had seen %d, and nothing counts down.", count_fell},
    {0},
};
