/* LEVEL_EVENTUAL, where each query is judged alone. A collection's result says what was seen. A counter's needs a
 * subset sum, which is sought depth first over the distinct amounts, from the largest, and near to what the last query
 * saw. */
#include "search/exact/exact.h"

#include "verify/eventual.h"

__extension__ typedef unsigned __int128 wide;

/* The updates of one amount that the query is free to see. Leaving a negative one out is like putting its opposite in,
 * so all sizes are positive, and `taken` then counts those left out. */
struct amount {
    uint32_t group;
    uint64_t size;
    bool negative;
    struct bounds bounds;
    wide total;       /* of this amount and all later ones */
    uint64_t divisor; /* of those */

    wide remainder; /* for those to make */
    int64_t taken;
    int64_t below; /* the next counts to try, on either side of the first, */
    int64_t above;
    int64_t least; /* and their limits */
    int64_t most;
    struct table failed; /* remainders */
};

struct summer {
    struct problem *problem;
    struct updates *updates;
    struct amount *amounts; /* and one of size 0, to end them */
    uint32_t count;
    uint64_t sum; /* of what the last query saw; the tally has the counts */
    VECTOR(int64_t) seen;
};

static uint64_t common_divisor(uint64_t a, uint64_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

static void list_amounts(struct summer *summer, struct arena *arena)
{
    const struct updates *updates = summer->updates;
    size_t groups = updates->groups.count;
    int64_t *keys = ALLOC(arena, int64_t, groups);
    for (size_t i = 0; i < groups; i++) {
        int64_t amount = (int64_t)updates->groups.at[i].value;
        keys[i] = amount > 0 ? -amount : amount;
    }
    const uint32_t *order = SORTED_KEYS(arena, groups, keys);
    summer->amounts = ALLOC_ZEROED(arena, struct amount, groups + 1);
    for (size_t i = 0; i < groups && keys[order[i]]; i++)
        summer->amounts[summer->count++] = (struct amount){order[i], 0 - (uint64_t)keys[order[i]],
                                                           .negative = (int64_t)updates->groups.at[order[i]].value < 0};
}

/* Returns what is left of the sum when nothing is taken. */
static uint64_t set_bounds(struct summer *summer, const struct event *query, uint64_t sum)
{
    spend(summer->problem->search, 2 * (uint64_t)summer->count);
    for (uint32_t i = summer->count; i-- > 0;) {
        struct amount *amount = &summer->amounts[i];
        const struct update_group *group = &summer->updates->groups.at[amount->group];
        amount->bounds = glv_bounds(summer->updates, group, query);
        uint32_t free = amount->bounds.most - amount->bounds.least;
        amount->total = amount[1].total + (wide)amount->size * free;
        amount->divisor = free ? common_divisor(amount->size, amount[1].divisor) : amount[1].divisor;
        amount->failed = (struct table){0};
        sum -= group->value * (amount->negative ? amount->bounds.most : amount->bounds.least);
    }
    return sum;
}

/* False if the amounts from this one on plainly cannot make the remainder, which is at most their total. */
static bool enter(const struct summer *summer, struct amount *amount, wide remainder)
{
    if ((amount->divisor > 1 && remainder % amount->divisor) ||
        (remainder <= UINT64_MAX && glv_table_get(&amount->failed, (uint64_t)remainder) != NONE))
        return false;
    if (!amount->size)
        return true;
    int64_t seen = summer->updates->tally[amount->group];
    int64_t usual = amount->negative ? amount->bounds.most - seen : seen - amount->bounds.least;
    amount->remainder = remainder;
    amount->least = remainder > amount[1].total ? (int64_t)((remainder - amount[1].total - 1) / amount->size) + 1 : 0;
    amount->most = (int64_t)MIN(remainder / amount->size, amount->bounds.most - amount->bounds.least);
    amount->below = MIN(MAX(usual, amount->least), amount->most);
    amount->above = amount->below + 1;
    amount->taken = amount->above;
    return true;
}

static bool next_count(struct amount *amount)
{
    bool down = amount->below >= amount->least && (amount->taken > amount->below + 1 || amount->above > amount->most);
    if (!down && (amount->above > amount->most || amount->above < amount->least))
        return false;
    amount->taken = down ? amount->below-- : amount->above++;
    return true;
}

static bool find_counts(struct summer *summer, wide target, struct arena *arena)
{
    struct amount *amount = summer->amounts;
    if (!enter(summer, amount, target))
        return false;
    while (amount->size) {
        spend(arena->search, 2);
        if (next_count(amount)) {
            amount += enter(summer, amount + 1, amount->remainder - (wide)amount->size * (uint64_t)amount->taken);
            continue;
        }
        if (amount->remainder <= UINT64_MAX)
            *table_slot(arena, &amount->failed, (uint64_t)amount->remainder) = 0;
        if (amount == summer->amounts)
            return false;
        amount--;
    }
    return true;
}

static void see(struct summer *summer, size_t head, uint32_t group, uint32_t count)
{
    struct updates *updates = summer->updates;
    if (updates->tally[group] == count)
        return;
    updates->tally[group] = count;
    APPEND(summer->problem->lasting, summer->seen, (int64_t)updates->groups.at[group].value);
    APPEND(summer->problem->lasting, summer->seen, count);
    summer->seen.at[head]++;
}

/* The counter wraps, so any target that is right modulo 2^64 will do. */
static bool explain_sum(struct summer *summer, const struct event *query)
{
    struct updates *updates = summer->updates;
    uint64_t sum, last = summer->sum;
    size_t head = summer->seen.count;
    if (!glv_sum_sought(updates->object, query, &sum))
        return false;
    APPEND(summer->problem->lasting, summer->seen, 0);
    summer->sum = sum;
    if (sum == last && !is_final(updates, query))
        return true;
    SCRATCH(scratch, summer->problem->search);
    wide target = set_bounds(summer, query, sum);
    for (; target <= summer->amounts->total && !find_counts(summer, target, &scratch); target += (wide)1 << 64)
        spend(scratch.search, 1);
    if (target > summer->amounts->total)
        return false;
    for (const struct amount *amount = summer->amounts; amount->size; amount++)
        see(summer, head, amount->group,
            amount->negative ? amount->bounds.most - (uint32_t)amount->taken
                             : amount->bounds.least + (uint32_t)amount->taken);
    uint32_t zeros = glv_table_get(&updates->by_value, 0);
    if (zeros != NONE)
        see(summer, head, zeros, glv_bounds(updates, &updates->groups.at[zeros], query).least);
    return true;
}

enum outcome glv_decide_eventual(struct problem *problem, struct order *order, struct conflict *conflict)
{
    const struct object *object = problem->object;
    SCRATCH(scratch, problem->search);
    struct updates updates;
    must(problem->search, glv_group_updates(&updates, object, &scratch.pool, &problem->search->effort));
    struct summer summer = {problem, .updates = &updates};
    bool sums = object->model->shape == SHAPE_SUM;
    if (sums)
        list_amounts(&summer, &scratch);
    for (uint32_t event = 0; event < object->count; event++) {
        if (is_checked_query(&object->events[event]))
            order_append(order, event);
    }
    SORT(problem->search, order->events, order->count, object->events, rtime);
    for (uint32_t i = 0; i < order->count; i++) {
        const struct event *query = &object->events[order->events[i]];
        spend(problem->search, 1 + (uint64_t)glv_atom_length(object->values, query->oval));
        if (sums ? !explain_sum(&summer, query) : !glv_collection_allows(&updates, query)) {
            start_conflict(conflict, order->events[i]);
            return OUTCOME_REFUTED;
        }
    }
    problem->seen = summer.seen.at;
    problem->seen_count = summer.seen.count;
    return OUTCOME_WITNESS;
}
