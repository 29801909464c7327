/* Refutes one result by counting, when nearly all others are forgotten. The monitors let a wild removal take nothing,
 * but one that has returned has taken something, unless the container was empty.
 *
 * Call an item's rivals those that would be handed out before it: on a stack the ones pushed after it, in a priority
 * queue the lesser ones. Every removal during its life takes a rival, and none is left at its end. Count adds of
 * possible rivals less removals from the beginning of time. At point t that is at most high(t), which counts the adds
 * that have started and the removals that return by then, and at least low(t), which counts the adds that have
 * returned and the removals that have started. The count is the same at the last moment without a rival before the item
 * goes in as when it comes out, and no lower in between. On a stack, that moment is the push. */
#include "search/container/blame.h"
#include "search/container/container.h"

#include <string.h>

enum { MAX_PAIRS = 1 << 20 };

struct height {
    int32_t high;
    int32_t low;
};

static void count_call(struct height *heights, struct span span, bool add)
{
    heights[add ? span.first : span.last].high += add ? 1 : -1;
    heights[add ? span.last + 1 : span.first].low += add ? 1 : -1;
}

static void measure(const struct calls *calls, uint32_t item, bool lifo, struct height *heights)
{
    const struct object *object = calls->object;
    memset(heights, 0, ((size_t)calls->end + 2) * sizeof *heights);
    atom value = item_value(calls, item);
    for (uint32_t other = 0; other < calls->item_count; other++) {
        if (other != item && (lifo || glv_atom_compare(object->values, item_value(calls, other), value) < 0))
            count_call(heights, add_span(calls, other), true);
    }
    for (uint32_t event = 0; event < object->count; event++)
        if (calls->roles[event] != ROLE_NONE && object->events[event].kind == GLV_STRONG_UPDATE &&
            object->events[event].method == OP_TAKE && event != calls->items[item].take)
            count_call(heights, calls->spans[event], false);
    for (uint32_t point = 0; point < calls->end; point++) {
        heights[point + 1].high += heights[point].high;
        heights[point + 1].low += heights[point].low;
    }
}

static int32_t least(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

/* Whether the item can come out, if `lowest` is the least high() so far and the count must stay at `floor` or above. */
static bool can_end(const struct height *heights, struct span out, int32_t lowest, int32_t floor, int32_t ceiling)
{
    for (uint32_t point = out.first; point <= out.last && lowest >= floor; point++) {
        if (heights[point].low <= least(lowest, ceiling))
            return true;
        lowest = least(lowest, heights[point].high);
    }
    return false;
}

static bool fits_stack(const struct height *heights, struct span in, struct span out)
{
    int32_t lowest = INT32_MAX;
    for (uint32_t point = out.first; point-- > in.first;) {
        lowest = least(lowest, heights[point].high);
        if (point <= in.last && can_end(heights, out, lowest, heights[point].low, INT32_MAX))
            return true;
    }
    return false;
}

/* Going in as late as possible is best. Removals that took no rival only leave more of them than the count says. */
static bool fits_priority_queue(const struct height *heights, struct span in, struct span out)
{
    int32_t floor = 0, ceiling = 0, lowest = INT32_MAX;
    for (uint32_t point = 0; point < out.first; point++) {
        floor = point <= in.last ? least(floor, heights[point].low) : floor;
        lowest = point >= in.last ? least(lowest, heights[point].high) : lowest;
        ceiling = least(ceiling, heights[point].high);
    }
    return can_end(heights, out, lowest, floor, ceiling);
}

enum outcome glv_check_heights(const struct calls *calls, bool lifo)
{
    struct height *heights = NEW(calls->pool, struct height, (size_t)calls->end + 2);
    if (!heights)
        return OUTCOME_STOPPED;
    for (uint32_t number = 0; number < calls->item_count; number++) {
        const struct item *item = &calls->items[number];
        if (item->take == NONE || !has_core(item) ||
            (uint64_t)(item->in.last - item->in.first + 1) * (item->out.last - item->out.first + 1) > MAX_PAIRS)
            continue;
        if (!effort_spend(calls->attempt->effort, calls->object->count / 2))
            return OUTCOME_STOPPED;
        measure(calls, number, lifo, heights);
        if (!(lifo ? fits_stack : fits_priority_queue)(heights, item->in, item->out)) {
            glv_blame_begin(calls, item->take, number);
            return OUTCOME_REFUTED;
        }
    }
    glv_free(calls->pool, heights);
    return OUTCOME_FOUND;
}
