/* The monitor of an unordered queue, for distinct values, in O(n).
 *
 * Items are in nobody's way but that of the empty dequeues. So each is there for its core and no longer, and an empty
 * dequeue is possible exactly if it has a point in no core. */
#include "base/sort.h"
#include "search/container/container.h"

/* Any order would do for the monitor. A schedule needs copies together, and finds strays sooner if they come first. */
static bool rank(const struct calls *calls, uint32_t *precedence)
{
    int64_t *keys = NEW(calls->pool, int64_t, calls->item_count);
    if (!keys)
        return false;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        keys[item] = (calls->items[item].take != NONE ? calls->item_count : 0) + first_twin(calls, item);
        precedence[item] = item;
    }
    bool sorted = glv_sort(calls->pool->budget, precedence, calls->item_count, keys, sizeof *keys);
    glv_free(calls->pool, keys);
    return sorted;
}

enum outcome glv_place_in_any_order(const struct calls *calls, struct layout *layout)
{
    struct index_set clear;
    if (!glv_index_set_init(&clear, calls->pool, calls->end + 1, true) ||
        !effort_spend(calls->attempt->effort, calls->item_count + calls->looks.count))
        return OUTCOME_STOPPED;
    for (uint32_t number = 0; number < calls->item_count; number++) {
        const struct item *item = &calls->items[number];
        layout->lives[number] = (struct span){earlier(item->in.last, item->out.first), item->out.first};
        glv_index_set_clear_between(&clear, item->in.last, item->out.first);
    }
    return glv_place_empties(calls, layout, &clear);
}

static bool doom(const struct calls *calls, const struct layout *layout, struct dues *dues)
{
    (void)layout;
    for (uint32_t item = 0; item < calls->item_count; item++)
        glv_dues_settle(dues, calls, item);
    return true;
}

static const struct discipline unordered_queue = {.rank = rank,
                                                  .place = glv_place_in_any_order,
                                                  .place_copies = glv_place_in_any_order,
                                                  .doom = doom,
                                                  .shelf = &glv_unordered_shelf};

enum outcome glv_unordered_queue_monitor(struct attempt *attempt)
{
    return glv_container_monitor(attempt, &unordered_queue);
}

enum outcome glv_unordered_queue_search(struct attempt *attempt)
{
    return glv_container_search(attempt, &unordered_queue);
}
