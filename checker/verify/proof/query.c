/* Checks that one query cannot be explained at LEVEL_EVENTUAL. That level judges each query alone, so one is enough.
 *
 * For each element or amount, ../eventual.h gives the least and the most of its updates that the query may see. A
 * collection's result is compared with those bounds. A counter's must be a sum with so many of each amount: that is a
 * subset sum, and every way to make it is tried. */
#include "verify/eventual.h"
#include "verify/proof/proof.h"

#include <stdlib.h>

__extension__ typedef unsigned __int128 wide;

/* Any number from 0 to n is a sum of some of 1, 2, 4, ... and a rest, so n equal amounts become a few items. */
struct item {
    wide size;
    wide total;   /* of this item and all later ones */
    wide divisor; /* of those */
};

typedef VECTOR(struct item) items;
typedef VECTOR(wide) sums;

static int larger_first(const void *a, const void *b)
{
    wide x = ((const struct item *)a)->size, y = ((const struct item *)b)->size;
    return (x < y) - (x > y);
}

static wide common_divisor(wide a, wide b)
{
    while (b) {
        wide rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Takes what must be seen off the sum. Leaving a negative amount out is like putting its opposite in. */
static bool list_items(struct updates *updates, const struct event *query, uint64_t *sum, items *list)
{
    for (size_t i = 0; i < updates->groups.count; i++) {
        uint64_t amount = updates->groups.at[i].value;
        struct bounds bounds = glv_bounds(updates, &updates->groups.at[i], query);
        bool negative = (int64_t)amount < 0;
        *sum -= amount * (negative ? bounds.most : bounds.least);
        for (uint64_t left = bounds.most - bounds.least, count = 1; amount && left; left -= count, count *= 2) {
            count = count < left ? count : left;
            if (!PUSH(updates->pool, *list, (struct item){.size = (wide)(negative ? 0 - amount : amount) * count}))
                return false;
        }
    }
    if (list->count)
        qsort(list->at, list->count, sizeof *list->at, larger_first);
    if (!PUSH(updates->pool, *list, (struct item){0}))
        return false;
    for (size_t i = list->count - 1; i-- > 0;) {
        list->at[i].total = list->at[i].size + list->at[i + 1].total;
        list->at[i].divisor = common_divisor(list->at[i].size, list->at[i + 1].divisor);
    }
    return true;
}

/* Keeps a remainder, once, unless the items from `next` on plainly cannot make it. Remainders come in rising order. */
static bool keep(struct pool *pool, sums *kept, wide remainder, const struct item *next)
{
    bool hopeless = remainder > next->total || (next->divisor && remainder % next->divisor);
    return hopeless || (kept->count && kept->at[kept->count - 1] == remainder) || PUSH(pool, *kept, remainder);
}

/* Follows every remainder that taking or leaving each item can leave. The counter wraps, so any that is right modulo
 * 2^64 will do at the start. */
static enum fit no_subset_fits(struct pool *pool, const items *list, uint64_t sum, struct effort *effort)
{
    sums now = {0}, next = {0};
    for (wide target = sum; target <= list->at[0].total; target += (wide)1 << 64) {
        if (!keep(pool, &now, target, &list->at[0]) || !effort_spend(effort, 1))
            return FIT_NO_MEMORY;
    }
    for (const struct item *item = list->at; now.count && item->size; item++) {
        size_t left = 0, taken = 0;
        while (taken < now.count && now.at[taken] < item->size)
            taken++;
        for (next.count = 0; left < now.count;) {
            bool takes = taken < now.count && now.at[taken] - item->size < now.at[left];
            if (!keep(pool, &next, takes ? now.at[taken++] - item->size : now.at[left++], item + 1) ||
                !effort_spend(effort, 1))
                return FIT_NO_MEMORY;
        }
        sums spare = now;
        now = next;
        next = spare;
    }
    return now.count ? FIT_NO : FIT_YES;
}

static enum fit judge(struct updates *updates, const struct event *query, struct effort *effort)
{
    if (updates->object->model->shape != SHAPE_SUM)
        return glv_collection_allows(updates, query) ? FIT_NO : FIT_YES;
    uint64_t sum;
    items list = {0};
    if (!glv_sum_sought(updates->object, query, &sum))
        return FIT_YES;
    return list_items(updates, query, &sum, &list) ? no_subset_fits(updates->pool, &list, sum, effort) : FIT_NO_MEMORY;
}

enum fit glv_refutes_query(const struct object *object, uint32_t query, struct effort *effort)
{
    uint32_t unsuited;
    if (query >= object->count || !is_checked_query(&object->events[query]) ||
        glv_level_objection(object, LEVEL_EVENTUAL, &unsuited))
        return FIT_NO;
    struct pool pool = pool_of(effort->budget);
    struct updates updates;
    enum fit fit = glv_group_updates(&updates, object, &pool, effort) ? judge(&updates, &object->events[query], effort)
                                                                      : FIT_NO_MEMORY;
    glv_pool_release(&pool);
    return fit;
}
