/* The priority-queue monitor, for distinct values, in O(n log n).
 *
 * A poll or a peek needs a point at which no lesser item is there, and an empty one a point at which none is. So items
 * are placed from the least up, each with as short a life as the clear points allow, and the points inside that life
 * are then clear no more. A life is longer than the item's core only over points that were not clear before. Hence a
 * point is clear unless a lesser core holds it, and a call that finds no clear point has none in any execution. */
#include "base/sort.h"
#include "search/container/blame.h"
#include "search/container/container.h"
#include "search/container/index_set.h"

#include <stdlib.h>

enum { PREFETCH_AHEAD = 24 };

static int compare_items(const void *a, const void *b, void *context)
{
    const struct calls *calls = context;
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    int order = glv_atom_compare(calls->object->values, item_value(calls, x), item_value(calls, y));
    return order != 0 ? order : (x > y) - (x < y);
}

static bool rank(const struct calls *calls, uint32_t *precedence)
{
    int64_t *keys = NEW(calls->pool, int64_t, calls->item_count);
    if (!keys)
        return false;
    bool small = true, sorted = true;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        if (item >= calls->initial_count && item + PREFETCH_AHEAD < calls->item_count)
            __builtin_prefetch(&calls->object->events[calls->items[item + PREFETCH_AHEAD].add].ival);
        atom value = item_value(calls, item);
        small &= atom_is_small(value);
        keys[item] = atom_small(value);
        precedence[item] = item;
    }
    if (small)
        sorted = glv_sort(calls->pool->budget, precedence, calls->item_count, keys, sizeof *keys);
    else
        qsort_r(precedence, calls->item_count, sizeof *precedence, compare_items, (void *)calls);
    glv_free(calls->pool, keys);
    return sorted;
}

static bool is_lesser(const struct calls *calls, uint32_t item, const void *context)
{
    return glv_atom_compare(calls->object->values, item_value(calls, item), *(const atom *)context) < 0;
}

static enum outcome blame(const struct calls *calls, uint32_t event, uint32_t item, struct span span)
{
    atom value = item_value(calls, item);
    return glv_blame_hindered(calls, event, item, span, (struct hindrance){is_lesser, &value});
}

static enum outcome place_item(const struct calls *calls, struct layout *layout, struct index_set *clear,
                               uint32_t number)
{
    const struct item *item = &calls->items[number];
    uint32_t out = glv_index_set_next(clear, item->out.first), in = earlier(item->in.last, out);
    if (out > item->out.last)
        return blame(calls, item->take, number, item->out);
    for (uint32_t look = first_peek(calls, number); look != NONE; look = next_look(calls, look)) {
        struct span span = peek_span(calls, look, item);
        layout->points[look] = glv_index_set_next(clear, span.first);
        if (layout->points[look] > span.last)
            return blame(calls, calls->looks.at[look].event, number, span);
        in = earlier(in, glv_index_set_previous(clear, span.last));
    }
    for (uint32_t look = first_peek(calls, number); look != NONE; look = next_look(calls, look))
        if (layout->points[look] < in)
            layout->points[look] = glv_index_set_next(clear, in);
    layout->lives[number] = (struct span){in, out};
    glv_index_set_clear_between(clear, in, out);
    return OUTCOME_FOUND;
}

static enum outcome place(const struct calls *calls, struct layout *layout)
{
    struct index_set clear;
    if (!glv_index_set_init(&clear, calls->pool, calls->end + 1, true) ||
        !effort_spend(calls->attempt->effort, calls->item_count + calls->looks.count))
        return OUTCOME_STOPPED;
    for (uint32_t i = 0; i < calls->item_count; i++) {
        if (i % LAYOUT_BATCH == 0)
            layout_expect(layout, calls, layout->precedence + i, earlier(calls->item_count - i, LAYOUT_BATCH));
        if (place_item(calls, layout, &clear, layout->precedence[i]) == OUTCOME_REFUTED)
            return OUTCOME_REFUTED;
    }
    return glv_place_empties(calls, layout, &clear);
}

/* A stray is in the way of every later call that returns something greater. A peek's point may be later than it
 * has to be, so its span stands for it. */
static bool doom(const struct calls *calls, const struct layout *layout, struct dues *dues)
{
    for (uint32_t i = calls->item_count; i-- > 0;) {
        uint32_t number = layout->precedence[i];
        const struct item *item = &calls->items[number];
        glv_dues_settle(dues, calls, number);
        if (item->take != NONE)
            glv_dues_add(dues, (struct span){layout->lives[number].last, item->out.last});
        for (uint32_t look = first_peek(calls, number); look != NONE; look = next_look(calls, look))
            glv_dues_add(dues, peek_span(calls, look, item));
    }
    return true;
}

static enum outcome count(const struct calls *calls)
{
    return glv_check_heights(calls, false);
}

static const struct discipline priority_queue = {
    .rank = rank, .place = place, .place_copies = place, .doom = doom, .count = count, .shelf = &glv_sorted_shelf};

enum outcome glv_priority_queue_monitor(struct attempt *attempt)
{
    return glv_container_monitor(attempt, &priority_queue);
}

enum outcome glv_priority_queue_search(struct attempt *attempt)
{
    return glv_container_search_window(attempt, &priority_queue);
}
