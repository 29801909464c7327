#include "search/stack/stack.h"

/* A stray is in the way of a pop if its whole push falls within the life of the popped item. That life lies in a block
 * (see nest.c), whose outermost item is under the stray in every execution and is popped no later than this one must.
 */
static bool doom(const struct calls *calls, const struct layout *layout, struct dues *dues)
{
    uint32_t *by_birth =
        glv_by_point(calls, calls->pool, &layout->lives->first, sizeof(struct span), calls->item_count);
    if (!by_birth)
        return false;
    for (uint32_t item = 0, born = 0; item < calls->item_count; item++) {
        if (calls->items[item].in.first == calls->end)
            continue;
        for (; born < calls->item_count && layout->lives[by_birth[born]].first < calls->items[item].in.first; born++) {
            const struct item *under = &calls->items[by_birth[born]];
            if (under->take != NONE && has_core(under))
                glv_dues_add(dues, (struct span){layout->lives[by_birth[born]].last, under->out.last});
        }
        glv_dues_settle(dues, calls, item);
    }
    glv_free(calls->pool, by_birth);
    return true;
}

static enum outcome count(const struct calls *calls)
{
    return glv_check_heights(calls, true);
}

static const struct discipline stack = {
    .place = glv_stack_nest, .place_peeks = glv_stack_peel, .doom = doom, .count = count, .shelf = &glv_stack_shelf};

enum outcome glv_stack_monitor(struct attempt *attempt)
{
    return glv_container_monitor(attempt, &stack);
}

enum outcome glv_stack_search(struct attempt *attempt)
{
    return glv_container_search_window(attempt, &stack);
}
