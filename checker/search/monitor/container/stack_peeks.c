/* Lays out a stack with distinct values and peeks, in O(n log n). The idea is that of "Efficient Decrease-and-Conquer
 * Linearizability Monitoring" by Zheng Han Lee and Umang Mathur.
 *
 * An item can be a bottom one if each of its calls has a point in no other item's critical span. Some item of every
 * execution is, so a history without one is refuted. And such an item can be peeled off: no critical span holds any of
 * those points, so the items that remain can be fitted in between them. Each call takes the clear point nearest to its
 * item's critical span, and as points only ever become clear, the lives of later items stay within those of earlier
 * ones. */
#include "search/core/min_tree.h"
#include "search/monitor/container/cover.h"
#include "search/monitor/container/depths.h"
#include "search/monitor/container/layout.h"

/* A call that waits for a clear point. */
struct need {
    uint32_t item;
    uint32_t look; /* NONE for the push and the pop */
    bool met;
};

/* A span in which a point at some depth would meet a need. */
struct watch {
    struct span span;
    uint32_t need;
};

/* All that concerns the points that at most 0, or at most 1, remaining critical spans hold. The second kind is clear
 * for the peeks of the item whose critical span it is. */
struct shallows {
    struct index_set points;
    VECTOR(struct watch) watches;
    uint32_t *by_last;
    struct min_tree firsts; /* along `by_last`, of the watches that have not fired */
    uint32_t *ending_from;  /* by point: the first place in `by_last` that does not end before it */
};

struct peeling {
    const struct container *box;
    struct layout *layout;
    struct arena *arena;
    struct depths depths;
    struct shallows at_depth[2];
    VECTOR(struct need) needs;
    uint32_t *unmet; /* by item */
    uint32_t ready;  /* the precedence fills from its end, and from here on holds the items with no unmet need */
};

/* For the latest need. */
static void watch(struct peeling *peel, unsigned depth, struct span span)
{
    if (span.first <= span.last)
        APPEND(peel->arena, peel->at_depth[depth].watches, (struct watch){span, (uint32_t)peel->needs.count - 1});
}

static void add_need(struct peeling *peel, uint32_t item, uint32_t look, struct span span)
{
    peel->unmet[item]++;
    APPEND(peel->arena, peel->needs, (struct need){item, look, false});
    watch(peel, 0, span);
}

static void add_needs(struct peeling *peel, uint32_t number)
{
    const struct item *item = &peel->box->items[number];
    add_need(peel, number, NONE, item->in);
    add_need(peel, number, NONE, item->out);
    FOR_PEEKS(look, peel->box, number) {
        struct span span = peek_span(peel->box, look, item);
        add_need(peel, number, look, span);
        watch(peel, 1, (struct span){MAX(span.first, item->in.last + 1), MIN(span.last, item->out.first - 1)});
    }
}

static void index_watches(const struct container *box, struct arena *arena, struct shallows *shallows)
{
    uint32_t count = (uint32_t)shallows->watches.count;
    MAKE_ROOM(arena, shallows->watches, (size_t)1);
    shallows->by_last = BY_POINT(box, arena, count, shallows->watches.at, span.last);
    shallows->ending_from = ALLOC(arena, uint32_t, (size_t)box->end + 1);
    glv_index_set_init(&shallows->points, arena, box->end + 1, false);
    min_tree_init(&shallows->firsts, arena, count);
    for (uint32_t at = 0; at < count; at++)
        min_tree_leaves(&shallows->firsts)[at] = shallows->watches.at[shallows->by_last[at]].span.first;
    min_tree_build(&shallows->firsts);
    for (uint32_t point = 0, at = 0; point <= box->end; point++) {
        while (at < count && shallows->watches.at[shallows->by_last[at]].span.last < point)
            at++;
        shallows->ending_from[point] = at;
    }
}

static void fire_watches(void *context, uint32_t point, unsigned depth)
{
    struct peeling *peel = context;
    struct shallows *shallows = &peel->at_depth[depth];
    index_set_add(&shallows->points, point);
    uint32_t at = shallows->ending_from[point];
    while ((at = min_tree_find(&shallows->firsts, at, (uint32_t)shallows->watches.count, point + 1)) != NONE) {
        min_tree_set(&shallows->firsts, at, NONE);
        struct need *need = &peel->needs.at[shallows->watches.at[shallows->by_last[at]].need];
        if (!need->met && --peel->unmet[need->item] == 0)
            peel->layout->precedence[--peel->ready] = need->item;
        need->met = true;
    }
}

static void peel_off(struct peeling *peel, uint32_t number)
{
    const struct item *item = &peel->box->items[number];
    struct span life = {item->out.first, item->out.first};
    if (has_critical_span(item))
        life = (struct span){glv_index_set_previous(&peel->at_depth[0].points, item->in.last),
                             glv_index_set_next(&peel->at_depth[0].points, item->out.first)};
    peel->layout->lives[number] = life;
    FOR_PEEKS(look, peel->box, number) {
        struct span span = look_span(peel->box, look);
        uint32_t *point = &peel->layout->points[look];
        if (span.first <= life.first)
            *point = life.first;
        else if (span.last >= life.last)
            *point = life.last;
        else
            *point = glv_index_set_next(&peel->at_depth[1].points, MAX(span.first, item->in.last + 1));
    }
    if (has_critical_span(item))
        glv_lower_depths(&peel->depths, item->in.last + 1, item->out.first);
}

/* Items that remain, each with a call that the others keep from any clear point: none of them can be a bottom one. */
struct deadlock {
    const struct peeling *peel;
    uint32_t members[MAX_CORE];
    uint32_t count;
    uint32_t current;
    bool members_only;
};

static bool is_member(const struct deadlock *deadlock, uint32_t item)
{
    bool found = false;
    for (uint32_t i = 0; !found && i < deadlock->count; i++)
        found = deadlock->members[i] == item;
    return found;
}

static bool may_cover(const struct container *box, uint32_t item, const void *context)
{
    (void)box;
    const struct deadlock *deadlock = context;
    return item != deadlock->current && deadlock->peel->unmet[item] > 0 &&
           (!deadlock->members_only || is_member(deadlock, item));
}

/* Adds the items that cover the span to the deadlock and to the core. False if they do not fit. */
static bool add_covers(struct deadlock *deadlock, struct span span)
{
    const struct container *box = deadlock->peel->box;
    for (uint32_t point = span.first; point <= span.last;) {
        uint32_t cover = NONE;
        for (int choice = 0; choice < 3 && cover == NONE; choice++) {
            deadlock->members_only = choice == 0;
            cover = glv_longest_core(box, point, (struct item_filter){may_cover, deadlock}, choice != 1);
        }
        if (!is_member(deadlock, cover)) {
            if (deadlock->count == MAX_CORE)
                return false;
            deadlock->members[deadlock->count++] = cover;
        }
        if (!glv_add_item_to_core(box, cover, MIN(span.last, box->items[cover].out.first - 1)))
            return false;
        point = box->items[cover].out.first;
    }
    return true;
}

/* Covers one of the item's calls that has no clear point: its push if possible, which involves no further result. */
static bool cover_item(struct deadlock *deadlock, uint32_t number)
{
    const struct peeling *peel = deadlock->peel;
    const struct container *box = peel->box;
    const struct item *item = &box->items[number];
    deadlock->current = number;
    if (glv_index_set_next(&peel->at_depth[0].points, item->in.first) > item->in.last)
        return add_covers(deadlock, item->in);
    for (const struct need *need = peel->needs.at; need < peel->needs.at + peel->needs.count; need++) {
        if (need->item == number && !need->met && need->look != NONE)
            return glv_add_to_core(box->conflict, box->looks.at[need->look].event) &&
                   add_covers(deadlock, peek_span(box, need->look, item));
    }
    return add_covers(deadlock, item->out);
}

/* Starts from the peek without a clear point that returns first, or else from any call without one. */
static bool conflict_of_deadlock(const struct peeling *peel)
{
    const struct container *box = peel->box;
    const struct need *first = NULL;
    for (const struct need *need = peel->needs.at; need < peel->needs.at + peel->needs.count; need++) {
        if (!need->met && need->look != NONE &&
            (!first || look_span(box, need->look).last < look_span(box, first->look).last))
            first = need;
    }
    if (!first) { /* only after a guess, since otherwise glv_refute_stack() has been tried */
        *box->conflict = (struct conflict){.culprit = box->looks.at[0].event};
        return true;
    }
    struct deadlock deadlock = {.peel = peel, .members = {first->item}, .count = 1};
    glv_conflict_of_call(box, box->looks.at[first->look].event, first->item);
    for (uint32_t i = 0; i < deadlock.count && !box->conflict->abandoned; i++) {
        if (!cover_item(&deadlock, deadlock.members[i]))
            abandon_core(box->conflict);
    }
    return true;
}

bool glv_refute_stack_with_peeks(const struct container *box, struct layout *layout)
{
    SCRATCH(scratch, box->search);
    struct peeling peel = {box, layout, &scratch, .unmet = ALLOC_ZEROED(&scratch, uint32_t, box->item_count),
                           .ready = box->item_count};
    for (uint32_t item = 0; item < box->item_count; item++) {
        if (has_critical_span(&box->items[item]))
            add_needs(&peel, item);
        else
            layout->precedence[--peel.ready] = item;
    }
    index_watches(box, &scratch, &peel.at_depth[0]);
    index_watches(box, &scratch, &peel.at_depth[1]);
    peel.depths = glv_depths(box, &scratch, fire_watches, &peel);
    if (glv_refute_empties(box, layout, &peel.at_depth[0].points))
        return true;
    for (uint32_t left = box->item_count; left > 0; left--) {
        if (left == peel.ready)
            return conflict_of_deadlock(&peel);
        spend(box->search, 10);
        peel_off(&peel, layout->precedence[left - 1]);
    }
    return false;
}
