/* The stack monitor, for distinct values and no peeks, in O(n log n).
 *
 * An execution gives the items lives that nest. An item without a core can be pushed and popped at one point, so only
 * the others matter. They are taken in the order of their pops' deadlines. Each is given a block: its core, widened at
 * both ends until it meets points that are inside no earlier block. An item whose whole push lies inside the block is
 * caught: it must be popped there, so the block widens to its core's end too. Any other push that reaches into the
 * block can take place before or after it. All that were caught are popped at the block's end, the newest first, which
 * is in time for them if it is for the item with the earliest deadline. An empty pop is an item pushed before all time.
 *
 * If a block ends too late, no execution exists. The cores of the items in it, those of its inner blocks included,
 * cover it without a gap, so one of them has to be on the stack from its start to its end. But each was either caught,
 * and so pushed too late for that, or had its turn, and so is popped too early. */
#include "search/container/blame.h"
#include "search/container/index_set.h"
#include "search/container/min_tree.h"
#include "search/stack/stack.h"

#include <stdlib.h>

struct nest {
    const struct calls *calls;
    struct layout *layout;
    struct pool pool;
    struct index_set outside; /* the points that are inside no block */
    uint32_t *cored;          /* the items with a core, by in.first */
    uint32_t count;
    struct min_tree waiting; /* along `cored`: in.last of those that have no life yet */
    uint32_t placed;         /* how much of the precedence is filled */
    VECTOR(uint64_t) caught; /* the point of the push, above the item */
};

/* The first place in `cored`, from `low` on, whose push starts at or after the point. It is nearly always close. */
static uint32_t first_pushed_from(const struct nest *nest, uint32_t low, uint32_t point)
{
    const struct item *items = nest->calls->items;
    uint32_t high = low;
    for (uint32_t stride = 1; high < nest->count && items[nest->cored[high]].in.first < point; stride *= 2) {
        low = high + 1;
        high = earlier(high + stride, nest->count);
    }
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (items[nest->cored[middle]].in.first < point)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int newest_first(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x < y) - (x > y);
}

static void settle(struct nest *nest, uint32_t item, struct span life)
{
    nest->layout->lives[item] = life;
    nest->layout->precedence[nest->placed++] = item;
}

/* Ends a block that starts before the pushes at `from` and later in `cored`, and whose own pop has the span `pop`.
 * Returns the point at which it ends, which may be too late; NONE if memory is refused. */
static uint32_t close_block(struct nest *nest, uint32_t from, struct span pop)
{
    uint32_t end = glv_index_set_next(&nest->outside, pop.first);
    nest->caught.count = 0;
    for (uint32_t to = from; end <= pop.last;) {
        to = first_pushed_from(nest, to, end);
        uint32_t at = from < to ? min_tree_find(&nest->waiting, from, to, end) : NONE;
        if (at == NONE)
            break;
        const struct item *item = &nest->calls->items[nest->cored[at]];
        uint64_t push = glv_index_set_previous(&nest->outside, item->in.last);
        if (!PUSH(&nest->pool, nest->caught, push << 32 | nest->cored[at]))
            return NONE;
        min_tree_set(&nest->waiting, at, NONE);
        end = glv_index_set_next(&nest->outside, later(end, item->out.first));
    }
    if (nest->caught.count > 1)
        qsort(nest->caught.at, nest->caught.count, sizeof *nest->caught.at, newest_first);
    for (size_t i = 0; i < nest->caught.count; i++)
        settle(nest, (uint32_t)nest->caught.at[i], (struct span){(uint32_t)(nest->caught.at[i] >> 32), end});
    return end;
}

/* Whether the item cannot be on the stack both before and after the span. */
static bool is_trapped(const struct calls *calls, uint32_t item, const void *context)
{
    const struct span *span = context;
    return calls->items[item].in.first >= span->first || calls->items[item].out.last <= span->last;
}

/* The item's own push is often start enough, and gives fewer suspects than the start of its block. */
static enum outcome blame_block(const struct calls *calls, uint32_t number, uint32_t start)
{
    const struct item *item = &calls->items[number];
    for (int i = 0; i < 4; i++) {
        struct span span = {(i % 2 == 0 ? item->in.last : start) + 1, item->out.last};
        if (glv_blame_cover(calls, item->take, NONE, span, (struct hindrance){is_trapped, &span}, i >= 2))
            break;
    }
    return OUTCOME_REFUTED;
}

static enum outcome place_item(struct nest *nest, uint32_t at)
{
    if (min_tree_leaves(&nest->waiting)[at] == NONE)
        return OUTCOME_FOUND;
    min_tree_set(&nest->waiting, at, NONE);
    const struct item *item = &nest->calls->items[nest->cored[at]];
    uint32_t start = glv_index_set_previous(&nest->outside, item->in.last);
    uint32_t end = close_block(nest, first_pushed_from(nest, at + 1, start + 1), item->out);
    if (end > item->out.last)
        return end == NONE ? OUTCOME_STOPPED : blame_block(nest->calls, nest->cored[at], start);
    settle(nest, nest->cored[at], (struct span){start, end});
    glv_index_set_clear_between(&nest->outside, start, end);
    return OUTCOME_FOUND;
}

static enum outcome place_empty(struct nest *nest, uint32_t look)
{
    struct span span = look_span(nest->calls, look);
    uint32_t end = close_block(nest, 0, span);
    if (end == NONE)
        return OUTCOME_STOPPED;
    if (end > span.last)
        return glv_blame_hindered(nest->calls, nest->calls->looks.at[look].event, NONE, span, (struct hindrance){0});
    nest->layout->points[look] = end;
    if (end > 0)
        index_set_remove(&nest->outside, 0);
    glv_index_set_clear_between(&nest->outside, 0, end);
    return OUTCOME_FOUND;
}

static bool prepare(struct nest *nest)
{
    const struct calls *calls = nest->calls;
    nest->cored = NEW(&nest->pool, uint32_t, (size_t)calls->item_count + 1);
    if (!nest->cored || !glv_index_set_init(&nest->outside, &nest->pool, calls->end + 1, true))
        return false;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        nest->cored[nest->count] = item;
        nest->count += has_core(&calls->items[item]);
        if (!has_core(&calls->items[item]))
            settle(nest, item, (struct span){calls->items[item].out.first, calls->items[item].out.first});
    }
    if (!min_tree_init(&nest->waiting, &nest->pool, nest->count))
        return false;
    for (uint32_t at = 0; at < nest->count; at++)
        min_tree_leaves(&nest->waiting)[at] = calls->items[nest->cored[at]].in.last;
    min_tree_build(&nest->waiting);
    return true;
}

/* Places in `cored`, and above them the looks. Peeks come last, and get no block. */
static uint32_t *by_deadline(struct nest *nest, uint32_t total)
{
    const struct calls *calls = nest->calls;
    uint32_t *deadlines = NEW(&nest->pool, uint32_t, total);
    if (!deadlines)
        return NULL;
    for (uint32_t at = 0; at < total; at++)
        deadlines[at] = at < nest->count ? calls->items[nest->cored[at]].out.last : calls->end;
    for (uint32_t look = calls->first_empty; look != NONE; look = next_look(calls, look))
        deadlines[nest->count + look] = look_span(calls, look).last;
    uint32_t *sorted = glv_by_point(calls, &nest->pool, deadlines, sizeof *deadlines, total);
    glv_free(&nest->pool, deadlines);
    return sorted;
}

static enum outcome place_blocks(struct nest *nest)
{
    const struct calls *calls = nest->calls;
    uint32_t total = nest->count + (uint32_t)calls->looks.count;
    const uint32_t *turns = by_deadline(nest, total);
    enum outcome outcome = turns ? OUTCOME_FOUND : OUTCOME_STOPPED;
    for (uint32_t i = 0; i < total && outcome == OUTCOME_FOUND; i++) {
        if (!effort_spend(calls->attempt->effort, 2))
            return OUTCOME_STOPPED;
        if (turns[i] < nest->count)
            outcome = place_item(nest, turns[i]);
        else if (calls->roles[calls->looks.at[turns[i] - nest->count].event] == ROLE_EMPTY)
            outcome = place_empty(nest, turns[i] - nest->count);
    }
    return outcome;
}

enum outcome glv_stack_nest(const struct calls *calls, struct layout *layout)
{
    struct nest nest = {.calls = calls, .layout = layout, .pool = pool_of(calls->pool->budget)};
    enum outcome outcome = prepare(&nest) ? place_blocks(&nest) : OUTCOME_STOPPED;
    glv_pool_release(&nest.pool);
    return outcome;
}
