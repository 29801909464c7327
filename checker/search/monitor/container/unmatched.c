/* An item that no checked removal returns can only leave through an unchecked one. If it would otherwise stand in the
 * way of some result, it must have left by that call's return: that is its deadline.
 *
 * It then needs a removal to itself that starts by the deadline, and has not returned before the item was last seen.
 * That is a bipartite matching, and greedy finds one if there is any: serve the items by deadline, each with the
 * suitable removal that returns first. Whatever starts in time for one item does so for all later ones, and of two such
 * removals the longer suits more. */
#include "search/monitor/container/layout.h"

void glv_release_unmatched(struct container *box)
{
    SCRATCH(scratch, box->search);
    /* By point: the first start among the unchecked removals that have not returned by then. */
    uint32_t *soonest = glv_alloc_none(&scratch, (size_t)box->end + 1);
    soonest[box->end] = box->end;
    for (size_t i = 0; i < box->unchecked.count; i++) {
        struct span span = box->spans[box->unchecked.at[i]];
        soonest[span.last] = MIN(soonest[span.last], span.first);
    }
    for (uint32_t point = box->end; point-- > 0;)
        soonest[point] = MIN(soonest[point], soonest[point + 1]);
    for (uint32_t item = 0; item < box->item_count; item++) {
        if (box->items[item].take == NONE) {
            uint32_t seen = last_seen(box, item);
            box->items[item].out.first = MAX(seen, soonest[seen]);
        }
    }
}

/* Collects calls, and gives an item the earliest return among those so far that cannot take effect until it is in. */
struct deadlines {
    const struct container *box;
    const struct layout *layout;
    uint32_t *tree;    /* a Fenwick tree of returns, over the points from the end back */
    uint32_t *by_item; /* `end` if it may stay */
};

/* A call that cannot take effect before the first point of `span`, and must by the last. */
static void add_call(struct deadlines *deadlines, struct span span)
{
    uint32_t end = deadlines->box->end;
    for (uint32_t node = end - span.first + 1; node <= end; node += node & -node)
        deadlines->tree[node] = MIN(deadlines->tree[node], span.last);
}

static void add_take(struct deadlines *deadlines, uint32_t item)
{
    if (deadlines->box->items[item].take != NONE)
        add_call(deadlines, (struct span){deadlines->layout->lives[item].last, deadlines->box->items[item].out.last});
}

/* A peek's point may be later than it has to be, so its span stands for it. */
static void add_peeks(struct deadlines *deadlines, uint32_t item)
{
    FOR_PEEKS(look, deadlines->box, item)
        add_call(deadlines, peek_span(deadlines->box, look, &deadlines->box->items[item]));
}

static void set_deadline(struct deadlines *deadlines, uint32_t number)
{
    const struct item *item = &deadlines->box->items[number];
    for (uint32_t node = item->take == NONE ? deadlines->box->end - item->in.last : 0; node > 0; node &= node - 1)
        deadlines->by_item[number] = MIN(deadlines->by_item[number], deadlines->tree[node]);
}

/* On a stack, an item is in the way of a pop if its whole push falls within the life of the popped item. That life lies
 * in a block (see stack.c), whose outermost item is under it in every execution and is popped no later than this one
 * must. It is in the way of a peek if its whole push falls between that and the push of the item seen. */
static void sweep_stack(struct deadlines *deadlines, struct arena *arena)
{
    const struct container *box = deadlines->box;
    const struct span *lives = deadlines->layout->lives;
    uint32_t count = box->item_count;
    const uint32_t *by_life = BY_POINT(box, arena, count, lives, first);
    const uint32_t *by_push = box->first_peek ? BY_POINT(box, arena, count, box->items, in.last) : NULL;
    for (uint32_t item = 0, pops = 0, peeks = 0; item < count; item++) {
        if (is_repeated(box, item))
            continue;
        for (; pops < count && lives[by_life[pops]].first < box->items[item].in.first; pops++) {
            if (has_critical_span(&box->items[by_life[pops]]))
                add_take(deadlines, by_life[pops]);
        }
        while (by_push && peeks < count && box->items[by_push[peeks]].in.last < box->items[item].in.first)
            add_peeks(deadlines, by_push[peeks++]);
        set_deadline(deadlines, item);
    }
}

/* Every item is in the way of the empty calls, and in a priority queue also of those that return something greater. */
static uint32_t *find_deadlines(const struct container *box, const struct layout *layout, struct arena *arena)
{
    SCRATCH(scratch, box->search);
    struct deadlines deadlines = {box, layout, glv_alloc_none(&scratch, (size_t)box->end + 1),
                                  ALLOC(arena, uint32_t, box->item_count)};
    for (uint32_t item = 0; item < box->item_count; item++)
        deadlines.by_item[item] = box->end;
    FOR_LOOKS(look, box, box->first_empty)
        add_call(&deadlines, (struct span){layout->points[look], look_span(box, look).last});
    enum takes takes = box->object->model->takes;
    if (takes == TAKES_NEWEST)
        sweep_stack(&deadlines, &scratch);
    for (uint32_t rank = box->item_count; takes != TAKES_NEWEST && rank-- > 0;) {
        set_deadline(&deadlines, layout->precedence[rank]);
        if (takes == TAKES_LEAST) {
            add_take(&deadlines, layout->precedence[rank]);
            add_peeks(&deadlines, layout->precedence[rank]);
        }
    }
    return deadlines.by_item;
}

/* The culprit is a checked call that returns at the point. The whole shortage rests on too many results to list. */
static bool conflict_of_shortage(const struct container *box, uint32_t deadline)
{
    *box->conflict = (struct conflict){.culprit = 0};
    for (uint32_t event = 0; event < box->object->count; event++) {
        if (box->roles[event] != ROLE_NONE && is_checked(&box->object->events[event]) &&
            box->spans[event].last == deadline)
            box->conflict->culprit = event;
    }
    return true;
}

bool glv_refute_by_matching(const struct container *box, const struct layout *layout, uint32_t *takers)
{
    SCRATCH(scratch, box->search);
    spend(box->search, box->object->count);
    const uint32_t *deadlines = find_deadlines(box, layout, &scratch);
    const uint32_t *by_deadline = glv_by_point(box, &scratch, deadlines, sizeof *deadlines, box->item_count);

    /* The removals are numbered by last point and then by first. */
    uint32_t count = (uint32_t)box->unchecked.count;
    int64_t *keys = ALLOC(&scratch, int64_t, count);
    for (uint32_t i = 0; i < count; i++)
        keys[i] = (int64_t)box->spans[box->unchecked.at[i]].last << 31 | box->spans[box->unchecked.at[i]].first;
    uint32_t *removals = SORTED_KEYS(&scratch, count, keys);
    struct span *spans = ALLOC(&scratch, struct span, count);
    for (uint32_t i = 0; i < count; i++)
        spans[i] = box->spans[removals[i] = box->unchecked.at[removals[i]]];
    const uint32_t *by_first = BY_POINT(box, &scratch, count, spans, first);
    struct index_set available;
    glv_index_set_init(&available, &scratch, count, false);

    for (uint32_t i = 0, started = 0; i < box->item_count; i++) {
        uint32_t item = by_deadline[i], lasting;
        takers[item] = NONE;
        if (deadlines[item] == box->end)
            continue;
        while (started < count && spans[by_first[started]].first <= deadlines[item])
            index_set_add(&available, by_first[started++]);
        uint32_t seen = last_seen(box, item);
        BISECT(lasting, 0, count, spans[lasting].last < seen);
        uint32_t removal = glv_index_set_next(&available, lasting);
        if (removal == NONE)
            return conflict_of_shortage(box, deadlines[item]);
        index_set_remove(&available, removal);
        takers[item] = removals[removal];
    }
    return false;
}
