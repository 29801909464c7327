#include "search/stack/stack.h"

/* The items in the order in which they come to be under every push that starts later. */
struct sweep {
    uint32_t *items;
    uint32_t passed;
};

/* A stray is in the way of a pop if its whole push falls within the life of the popped item. That life lies in a block
 * (see nest.c), whose outermost item is under the stray in every execution and is popped no later than this one must.
 */
static void add_pops_before(const struct calls *calls, const struct layout *layout, struct dues *dues,
                            struct sweep *sweep, uint32_t point)
{
    for (; sweep->passed < calls->item_count && layout->lives[sweep->items[sweep->passed]].first < point;
         sweep->passed++) {
        uint32_t under = sweep->items[sweep->passed];
        if (calls->items[under].take != NONE && has_core(&calls->items[under]))
            glv_dues_add(dues, (struct span){layout->lives[under].last, calls->items[under].out.last});
    }
}

/* It is in the way of a peek if its whole push falls between that and the push of the item seen. */
static void add_peeks_before(const struct calls *calls, struct dues *dues, struct sweep *sweep, uint32_t point)
{
    for (; sweep->passed < calls->item_count && calls->items[sweep->items[sweep->passed]].in.last < point;
         sweep->passed++) {
        uint32_t under = sweep->items[sweep->passed];
        for (uint32_t look = first_peek(calls, under); look != NONE; look = next_look(calls, look))
            glv_dues_add(dues, peek_span(calls, look, &calls->items[under]));
    }
}

static bool doom(const struct calls *calls, const struct layout *layout, struct dues *dues)
{
    uint32_t count = calls->item_count;
    struct sweep pops = {glv_by_point(calls, calls->pool, &layout->lives->first, sizeof(struct span), count), 0};
    struct sweep peeks = {NULL, count};
    if (calls->first_peek)
        peeks = (struct sweep){glv_by_point(calls, calls->pool, &calls->items->in.last, sizeof(struct item), count), 0};
    if (!pops.items || (calls->first_peek && !peeks.items))
        return false;
    for (uint32_t item = 0; item < count; item++) {
        if (is_repeated(calls, item))
            continue;
        add_pops_before(calls, layout, dues, &pops, calls->items[item].in.first);
        add_peeks_before(calls, dues, &peeks, calls->items[item].in.first);
        glv_dues_settle(dues, calls, item);
    }
    glv_free(calls->pool, pops.items);
    glv_free(calls->pool, peeks.items);
    return true;
}

static enum outcome count(const struct calls *calls)
{
    return glv_check_heights(calls, true);
}

static const struct discipline stack = {.place = glv_stack_nest,
                                        .place_peeks = glv_stack_peel,
                                        .place_copies = glv_place_in_any_order,
                                        .doom = doom,
                                        .count = count,
                                        .count_copies = glv_check_barriers,
                                        .shelf = &glv_stack_shelf};

enum outcome glv_stack_monitor(struct attempt *attempt)
{
    return glv_container_monitor(attempt, &stack);
}

enum outcome glv_stack_search(struct attempt *attempt)
{
    return glv_container_search_window(attempt, &stack);
}
