/* Lays out a priority queue or an unordered queue with distinct values.
 *
 * A poll or a peek needs a point at which no lesser item is there, and an empty one a point at which none is. So items
 * are placed from the least up, each with as short a life as the clear points allow, and the points inside that life
 * are then clear no more. A life is longer than the item's critical span only over points that were not clear before.
 * Hence a point is clear unless a lesser critical span holds it, and a call that finds no clear point has none in any
 * execution.
 *
 * In an unordered queue, items are in nobody's way but that of the empty dequeues. So each is there for its critical
 * span. */
#include "search/monitor/container/cover.h"
#include "search/monitor/container/layout.h"

static bool is_lesser(const struct container *box, uint32_t item, const void *context)
{
    return glv_atom_compare(box->object->values, item_value(box, item), *(const atom *)context) < 0;
}

static bool conflict_of_lesser(const struct container *box, uint32_t event, uint32_t item, struct span span)
{
    atom value = item_value(box, item);
    return glv_conflict_of_cover(box, event, item, span, (struct item_filter){is_lesser, &value});
}

/* The precedence jumps all over a long history. So what is needed of each item is first copied into its order, where
 * the waits for memory overlap. */
struct ranking {
    const struct container *box;
    const uint32_t *precedence;
    struct ranked {
        uint32_t in_by;
        struct span out;
    } * items;
};

static void copy_items(void *context, struct share share)
{
    const struct ranking ranking = *(const struct ranking *)context;
    for (uint32_t rank = share.from; rank < share.to; rank++) {
        const struct item *item = &ranking.box->items[ranking.precedence[rank]];
        ranking.items[rank] = (struct ranked){item->in.last, item->out};
    }
}

static bool refute_item(const struct container *box, struct layout *layout, struct index_set *clear, uint32_t number,
                        struct ranked ranked)
{
    const struct item *item = &box->items[number];
    uint32_t out = glv_index_set_next(clear, ranked.out.first), in = MIN(ranked.in_by, out);
    if (out > ranked.out.last)
        return conflict_of_lesser(box, item->take, number, item->out);
    FOR_PEEKS(look, box, number) {
        struct span span = peek_span(box, look, item);
        layout->points[look] = glv_index_set_next(clear, span.first);
        if (layout->points[look] > span.last)
            return conflict_of_lesser(box, box->looks.at[look].event, number, span);
        uint32_t latest = glv_index_set_previous(clear, span.last);
        in = MIN(in, latest);
    }
    FOR_PEEKS(look, box, number) {
        if (layout->points[look] < in)
            layout->points[look] = glv_index_set_next(clear, in);
    }
    layout->lives[number] = (struct span){in, out};
    glv_index_set_clear_between(clear, in, out);
    return false;
}

bool glv_refute_priority_queue(const struct container *box, struct layout *layout)
{
    SCRATCH(scratch, box->search);
    struct index_set clear;
    glv_index_set_init(&clear, &scratch, box->end + 1, true);
    spend(box->search, box->item_count + box->looks.count);
    struct ranking ranking = {box, layout->precedence, ALLOC(&scratch, struct ranked, box->item_count)};
    glv_run_shares(scratch.pool.budget, box->item_count, copy_items, &ranking);
    for (uint32_t rank = 0; rank < box->item_count; rank++) {
        __builtin_prefetch(&layout->lives[layout->precedence[MIN(rank + PREFETCH_AHEAD, box->item_count - 1)]], 1);
        if (refute_item(box, layout, &clear, layout->precedence[rank], ranking.items[rank]))
            return true;
    }
    return glv_refute_empties(box, layout, &clear);
}

bool glv_refute_unordered_queue(const struct container *box, struct layout *layout)
{
    SCRATCH(scratch, box->search);
    struct index_set clear;
    glv_index_set_init(&clear, &scratch, box->end + 1, true);
    spend(box->search, box->item_count + box->looks.count);
    for (uint32_t number = 0; number < box->item_count; number++) {
        const struct item *item = &box->items[number];
        layout->lives[number] = (struct span){MIN(item->in.last, item->out.first), item->out.first};
        glv_index_set_clear_between(&clear, item->in.last, item->out.first);
    }
    return glv_refute_empties(box, layout, &clear);
}
