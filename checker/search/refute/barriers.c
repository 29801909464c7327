/* Refutes a stack whose values repeat, in O(n log n) for a bounded number of overlapping calls.
 *
 * Suppose that, of one value, more pushes lie wholly in the points from u to just before t than there are pops which
 * can take effect in the points from u to t. Then one of those copies is still there at t, whichever copies the pops
 * took, and whatever is popped at t was pushed after it. The last such u, over all values, is the barrier of t. An
 * unchecked removal could take any value, so u counts only if all those that start by t return before it.
 *
 * So each pop needs a push of its value, to itself, that starts before the pop returns and does not return before the
 * least barrier in the pop's span. Serving the pops by deadline, each with the push that returns first among those,
 * serves all if any way does, as in monitor/container/unmatched.c. */
#include "search/refute/barriers.h"

#include "search/core/index_set.h"
#include "search/core/min_tree.h"

/* Of some of a value's calls, counting 1 for a push and -1 for a pop. */
struct balance {
    int32_t sum;
    int32_t peak; /* the greatest sum of a suffix, which may be empty */
};

/* A push or a pop. */
struct stack_call {
    struct span span;
    uint32_t value;   /* its first item */
    uint32_t leaf;    /* in the value's tree; later a push's place in `sorted` */
    uint32_t event;   /* of a pop; NONE for a push */
    uint32_t barrier; /* of the pop that a push has served, or NONE */
};

/* A value's calls, pushes by first point and pops by last, are the leaves of a segment tree of balances. */
struct value_tree {
    uint32_t first; /* of its calls in `sorted` */
    uint32_t count;
    uint32_t width;
    size_t base; /* node n is balances[base + n] */
};

struct barriers {
    const struct container *box;
    struct arena *arena;
    struct stack_call *calls; /* the pushes, as items, and then the pops */
    uint32_t count;
    int64_t *keys;
    uint32_t *sorted;
    struct value_tree *trees; /* by value */
    struct balance *balances;
    struct min_tree latest; /* by value: `end` less its u */
    uint32_t *by_point;
};

static int64_t key_of(uint32_t value, uint32_t point)
{
    return (int64_t)value << 32 | point;
}

static void list_calls(struct barriers *all)
{
    const struct container *box = all->box;
    all->calls = ALLOC(all->arena, struct stack_call, (size_t)box->item_count + box->take_count);
    all->keys = ALLOC(all->arena, int64_t, (size_t)box->item_count + box->take_count);
    for (uint32_t item = 0; item < box->item_count; item++) {
        all->keys[item] = key_of(first_copy(box, item), add_span(box, item).first);
        all->calls[all->count++] =
            (struct stack_call){add_span(box, item), first_copy(box, item), .event = NONE, .barrier = NONE};
    }
    for (uint32_t event = 0; event < box->object->count; event++) {
        if (box->roles[event] == ROLE_TAKE) {
            all->keys[all->count] = key_of(box->subjects[event], box->spans[event].last);
            all->calls[all->count++] = (struct stack_call){box->spans[event], box->subjects[event], .event = event};
        }
    }
    all->sorted = SORTED_KEYS(all->arena, all->count, all->keys);
}

static void plant_trees(struct barriers *all)
{
    uint32_t values = all->box->item_count;
    all->trees = ALLOC_ZEROED(all->arena, struct value_tree, values);
    for (uint32_t i = 0; i < all->count; i++) {
        struct stack_call *call = &all->calls[all->sorted[i]];
        call->leaf = all->trees[call->value].count++;
        all->trees[call->value].first = i - call->leaf;
    }
    size_t nodes = 0;
    for (struct value_tree *tree = all->trees; tree < all->trees + values; tree++) {
        for (tree->width = tree->count > 0; tree->width < tree->count;)
            tree->width *= 2;
        tree->base = nodes;
        nodes += 2 * (size_t)tree->width;
    }
    all->balances = ALLOC_ZEROED(all->arena, struct balance, nodes);
    min_tree_init(&all->latest, all->arena, values);
}

static void count_in(struct barriers *all, const struct stack_call *call)
{
    const struct value_tree *tree = &all->trees[call->value];
    struct balance *nodes = all->balances + tree->base;
    size_t node = tree->width + call->leaf;
    nodes[node] = call->event == NONE ? (struct balance){1, 1} : (struct balance){-1, 0};
    while ((node /= 2) > 0) {
        struct balance left = nodes[2 * node], right = nodes[2 * node + 1];
        nodes[node] = (struct balance){left.sum + right.sum, MAX(left.peak + right.sum, right.peak)};
    }
    uint32_t age = NONE;
    if (nodes[1].peak > 0) {
        int32_t sum = 0;
        for (node = 1; node < tree->width;) {
            node = 2 * node + 1;
            if (sum + nodes[node].peak <= 0)
                sum += nodes[node--].sum;
        }
        age = all->box->end - all->calls[all->sorted[tree->first + node - tree->width]].span.first;
    }
    min_tree_set(&all->latest, call->value, age);
}

static struct barriers find_barriers(const struct container *box, struct arena *arena)
{
    struct barriers all = {box, arena, .by_point = ALLOC_ZEROED(arena, uint32_t, box->end)};
    list_calls(&all);
    plant_trees(&all);
    uint32_t *counts_from = ALLOC(arena, uint32_t, all.count);
    for (uint32_t i = 0; i < all.count; i++)
        counts_from[i] = i < box->item_count ? MIN(all.calls[i].span.last + 1, box->end) : all.calls[i].span.first;
    const uint32_t *in_turn = glv_by_point(box, arena, counts_from, sizeof *counts_from, all.count);
    /* Until its turn, a point holds the first u that is past the unchecked removals which start there. */
    for (size_t i = 0; i < box->unchecked.count; i++) {
        struct span span = box->spans[box->unchecked.at[i]];
        all.by_point[span.first] = MAX(all.by_point[span.first], span.last + 1);
    }
    for (uint32_t point = 0, next = 0, least = 0; point < box->end; point++) {
        while (next < all.count && counts_from[in_turn[next]] == point)
            count_in(&all, &all.calls[in_turn[next++]]);
        least = MAX(least, all.by_point[point]);
        uint32_t barrier = box->end - MIN(all.latest.nodes[1], box->end);
        all.by_point[point] = barrier >= least ? barrier : 0;
    }
    return all;
}

static uint32_t barrier_of(const struct barriers *all, const struct stack_call *pop)
{
    uint32_t barrier = NONE;
    for (uint32_t point = pop->span.first; point <= pop->span.last; point++)
        barrier = MIN(barrier, all->by_point[point]);
    return barrier;
}

/* Among the pushes, sorted by value and last point. */
static uint32_t first_place_from(const struct barriers *all, int64_t key)
{
    uint32_t place;
    BISECT(place, 0, all->box->item_count, all->keys[all->sorted[place]] < key);
    return place;
}

/* The pushes that the pop could have went to other pops, and so did those that these could have. Their barriers rest
 * only on the removals between the least of them and the pop's return. */
static bool conflict_of_stretch(const struct barriers *all, const struct stack_call *pop, uint32_t barrier)
{
    const struct container *box = all->box;
    for (uint32_t place = first_place_from(all, key_of(pop->value, NONE));
         place-- > 0 && all->keys[all->sorted[place]] >= key_of(pop->value, barrier);)
        barrier = MIN(barrier, all->calls[all->sorted[place]].barrier);
    start_conflict(box->conflict, pop->event);
    for (uint32_t event = 0; event < box->object->count && !box->conflict->abandoned; event++) {
        bool removes = box->object->events[event].method == OP_TAKE && box->roles[event] != ROLE_UNCHECKED;
        if (removes && box->spans[event].last >= barrier && box->spans[event].first <= pop->span.last)
            glv_add_to_core(box->conflict, event);
    }
    return true;
}

bool glv_refute_by_barriers(const struct container *box)
{
    if (box->take_count == 0)
        return false;
    SCRATCH(scratch, box->search);
    spend(box->search, 2 * (uint64_t)box->object->count);
    struct barriers all = find_barriers(box, &scratch);
    struct stack_call *pushes = all.calls, *pops = pushes + box->item_count;
    for (uint32_t item = 0; item < box->item_count; item++)
        all.keys[item] = key_of(pushes[item].value, pushes[item].span.last);
    all.sorted = SORTED_KEYS(&scratch, box->item_count, all.keys);
    for (uint32_t place = 0; place < box->item_count; place++)
        pushes[all.sorted[place]].leaf = place;
    const uint32_t *by_last = BY_POINT(box, &scratch, box->take_count, pops, span.last);
    struct index_set available;
    glv_index_set_init(&available, &scratch, box->item_count, false);
    for (uint32_t i = 0, started = 0; i < box->take_count; i++) {
        const struct stack_call *pop = &pops[by_last[i]];
        spend(box->search, 1 + (pop->span.last - pop->span.first) / 32);
        while (started < box->item_count && pushes[started].span.first <= pop->span.last)
            index_set_add(&available, pushes[started++].leaf);
        uint32_t barrier = barrier_of(&all, pop);
        uint32_t place = glv_index_set_next(&available, first_place_from(&all, key_of(pop->value, barrier)));
        if (place == NONE || pushes[all.sorted[place]].value != pop->value)
            return conflict_of_stretch(&all, pop, barrier);
        pushes[all.sorted[place]].barrier = barrier;
        index_set_remove(&available, place);
    }
    return false;
}

uint32_t *glv_pop_barriers(const struct container *box)
{
    SCRATCH(scratch, box->search);
    uint32_t *barriers = ALLOC_ZEROED(box->arena, uint32_t, box->object->count);
    struct barriers all = find_barriers(box, &scratch);
    for (uint32_t i = box->item_count; i < all.count; i++)
        barriers[all.calls[i].event] = barrier_of(&all, &all.calls[i]);
    return barriers;
}
