/* Lays out a stack with distinct values and no peeks, in O(n log n).
 *
 * An execution gives the items lives that nest. An item without a critical span can be pushed and popped at one point,
 * so only the others matter. They are taken in the order of their pops' deadlines. Each is given a block: its critical
 * span, widened at both ends until it meets points that are inside no earlier block. An item whose whole push lies
 * inside the block is caught: it must be popped there, so the block widens to its critical span's end too. Any other
 * push that reaches into the block can take place before or after it. All that were caught are popped at the block's
 * end, the newest first, which is in time for them if it is for the item with the earliest deadline. An empty pop is an
 * item pushed before all time.
 *
 * If a block ends too late, no execution exists. The critical spans of the items in it, those of its inner blocks
 * included, cover it without a gap, so one of them has to be on the stack from its start to its end. But each was
 * either caught, and so pushed too late for that, or had its turn, and so is popped too early. */
#include "search/core/min_tree.h"
#include "search/monitor/container/cover.h"
#include "search/monitor/container/layout.h"

struct nesting {
    const struct container *box;
    struct layout *layout;
    struct arena *arena;
    struct index_set outside; /* the points that are inside no block */
    uint32_t *critical;       /* the items with a critical span, by in.first */
    uint32_t count;
    struct min_tree waiting; /* along `critical`: in.last of those that have no life yet */
    uint32_t placed;         /* how much of the precedence is filled */
    VECTOR(uint64_t) caught; /* the point of the push, above the item */
};

/* The first place in `critical`, from `low` on, whose push starts at or after the point. It is nearly always close. */
static uint32_t first_pushed_from(const struct nesting *nest, uint32_t low, uint32_t point)
{
    const struct item *items = nest->box->items;
    uint32_t high = low, at;
    for (uint32_t stride = 1; high < nest->count && items[nest->critical[high]].in.first < point; stride *= 2) {
        low = high + 1;
        high = MIN(high + stride, nest->count);
    }
    BISECT(at, low, high, items[nest->critical[at]].in.first < point);
    return at;
}

static void settle(struct nesting *nest, uint32_t item, struct span life)
{
    nest->layout->lives[item] = life;
    nest->layout->precedence[nest->placed++] = item;
}

/* Ends a block that starts before the pushes at `from` and later in `critical`, and whose own pop has the span `pop`.
 * Returns the point at which it ends, which may be too late. */
static uint32_t close_block(struct nesting *nest, uint32_t from, struct span pop)
{
    uint32_t end = glv_index_set_next(&nest->outside, pop.first);
    nest->caught.count = 0;
    for (uint32_t to = from; end <= pop.last;) {
        to = first_pushed_from(nest, to, end);
        uint32_t at = from < to ? min_tree_find(&nest->waiting, from, to, end) : NONE;
        if (at == NONE)
            break;
        const struct item *item = &nest->box->items[nest->critical[at]];
        uint64_t push = glv_index_set_previous(&nest->outside, item->in.last);
        APPEND(nest->arena, nest->caught, push << 32 | nest->critical[at]);
        min_tree_set(&nest->waiting, at, NONE);
        end = glv_index_set_next(&nest->outside, MAX(end, item->out.first));
    }
    glv_sort_descending(nest->caught.at, nest->caught.count);
    for (size_t i = 0; i < nest->caught.count; i++)
        settle(nest, (uint32_t)nest->caught.at[i], (struct span){(uint32_t)(nest->caught.at[i] >> 32), end});
    return end;
}

/* Whether the item cannot be on the stack both before and after the span. */
static bool is_trapped(const struct container *box, uint32_t item, const void *context)
{
    const struct span *span = context;
    return box->items[item].in.first >= span->first || box->items[item].out.last <= span->last;
}

/* The item's own push is often start enough, and gives a smaller core than the start of its block. */
static bool conflict_of_block(const struct container *box, const struct item *item, uint32_t start)
{
    for (int i = 0; i < 4; i++) {
        struct span span = {(i % 2 == 0 ? item->in.last : start) + 1, item->out.last};
        if (glv_try_cover(box, item->take, NONE, span, (struct item_filter){is_trapped, &span}, i >= 2))
            break;
    }
    return true;
}

static bool refute_item(struct nesting *nest, uint32_t at)
{
    if (min_tree_leaves(&nest->waiting)[at] == NONE)
        return false;
    min_tree_set(&nest->waiting, at, NONE);
    const struct item *item = &nest->box->items[nest->critical[at]];
    uint32_t start = glv_index_set_previous(&nest->outside, item->in.last);
    uint32_t end = close_block(nest, first_pushed_from(nest, at + 1, start + 1), item->out);
    if (end > item->out.last)
        return conflict_of_block(nest->box, item, start);
    settle(nest, nest->critical[at], (struct span){start, end});
    glv_index_set_clear_between(&nest->outside, start, end);
    return false;
}

static bool refute_look(struct nesting *nest, uint32_t look)
{
    uint32_t event = nest->box->looks.at[look].event;
    if (nest->box->roles[event] != ROLE_EMPTY)
        return false;
    struct span span = nest->box->spans[event];
    uint32_t end = nest->layout->points[look] = close_block(nest, 0, span);
    if (end > span.last)
        return glv_conflict_of_cover(nest->box, event, NONE, span, (struct item_filter){0});
    if (end > 0)
        index_set_remove(&nest->outside, 0);
    glv_index_set_clear_between(&nest->outside, 0, end);
    return false;
}

/* Places in `critical`, and above them the looks. Peeks come last, and get no block. */
static uint32_t *by_deadline(struct nesting *nest, uint32_t total)
{
    const struct container *box = nest->box;
    uint32_t *deadlines = ALLOC(nest->arena, uint32_t, total);
    for (uint32_t at = 0; at < total; at++)
        deadlines[at] = at < nest->count ? box->items[nest->critical[at]].out.last : box->end;
    FOR_LOOKS(look, box, box->first_empty)
        deadlines[nest->count + look] = look_span(box, look).last;
    uint32_t *sorted = glv_by_point(box, nest->arena, deadlines, sizeof *deadlines, total);
    release(nest->arena, deadlines);
    return sorted;
}

bool glv_refute_stack(const struct container *box, struct layout *layout)
{
    SCRATCH(scratch, box->search);
    struct nesting nest = {box, layout, &scratch, .critical = ALLOC(&scratch, uint32_t, (size_t)box->item_count + 1)};
    glv_index_set_init(&nest.outside, &scratch, box->end + 1, true);
    for (uint32_t item = 0; item < box->item_count; item++) {
        nest.critical[nest.count] = item;
        nest.count += has_critical_span(&box->items[item]);
        if (!has_critical_span(&box->items[item]))
            settle(&nest, item, (struct span){box->items[item].out.first, box->items[item].out.first});
    }
    min_tree_init(&nest.waiting, &scratch, nest.count);
    for (uint32_t at = 0; at < nest.count; at++)
        min_tree_leaves(&nest.waiting)[at] = box->items[nest.critical[at]].in.last;
    min_tree_build(&nest.waiting);

    uint32_t total = nest.count + (uint32_t)box->looks.count;
    const uint32_t *turns = by_deadline(&nest, total);
    for (uint32_t i = 0; i < total; i++) {
        spend(box->search, 2);
        if (turns[i] < nest.count ? refute_item(&nest, turns[i]) : refute_look(&nest, turns[i] - nest.count))
            return true;
    }
    return false;
}
