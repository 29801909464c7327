/* Refutes one result by counting, when nearly all others are forgotten. The monitors let an unchecked removal take
 * nothing, but one that has returned has taken something, unless the container was empty.
 *
 * Call an item's rivals those that would be handed out before it: on a stack the ones pushed after it, in a priority
 * queue the lesser ones. Every removal during its life takes a rival, and none is left at its end. Count adds of
 * possible rivals less removals from the beginning of time. At point t that is at most high(t), which counts the adds
 * that have started and the removals that return by then, and at least low(t), which counts the adds that have
 * returned and the removals that have started. The count is the same at the last moment without a rival before the item
 * goes in as when it comes out, and no lower in between. On a stack, that moment is the push. */
#include "search/monitor/container/cover.h"
#include "search/refute/refuters.h"

struct height {
    int32_t high;
    int32_t low;
};

static void count_call(struct height *heights, struct span span, bool add)
{
    heights[add ? span.first : span.last].high += add ? 1 : -1;
    heights[add ? span.last + 1 : span.first].low += add ? 1 : -1;
}

static void measure(const struct container *box, uint32_t item, bool stack, struct height *heights)
{
    const struct object *object = box->object;
    memset(heights, 0, ((size_t)box->end + 2) * sizeof *heights);
    atom value = item_value(box, item);
    for (uint32_t other = 0; other < box->item_count; other++) {
        if (other != item && (stack || glv_atom_compare(object->values, item_value(box, other), value) < 0))
            count_call(heights, add_span(box, other), true);
    }
    for (uint32_t event = 0; event < object->count; event++) {
        if (object->events[event].method == OP_TAKE && event != box->items[item].take)
            count_call(heights, box->spans[event], false);
    }
    for (uint32_t point = 0; point < box->end; point++) {
        heights[point + 1].high += heights[point].high;
        heights[point + 1].low += heights[point].low;
    }
}

/* Whether the item can come out, if `lowest` is the least high() so far and the count must stay at `floor` or above. */
static bool can_end(const struct height *heights, struct span out, int32_t lowest, int32_t floor, int32_t ceiling)
{
    for (uint32_t point = out.first; point <= out.last && lowest >= floor; point++) {
        if (heights[point].low <= MIN(lowest, ceiling))
            return true;
        lowest = MIN(lowest, heights[point].high);
    }
    return false;
}

static bool fits_stack(const struct height *heights, struct span in, struct span out)
{
    int32_t lowest = INT32_MAX;
    for (uint32_t point = out.first; point-- > in.first;) {
        lowest = MIN(lowest, heights[point].high);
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
        floor = point <= in.last ? MIN(floor, heights[point].low) : floor;
        lowest = point >= in.last ? MIN(lowest, heights[point].high) : lowest;
        ceiling = MIN(ceiling, heights[point].high);
    }
    return can_end(heights, out, lowest, floor, ceiling);
}

/* It takes a pass over the calls for each checked removal. */
static bool is_worth_trying(const struct object *object)
{
    uint32_t checked = 0, unchecked = 0;
    for (const struct event *event = object->events; event < object->events + object->count && checked <= FEW_RESULTS;
         event++) {
        checked += event->method == OP_TAKE && is_checked(event) && event->oval != ATOM_NULL;
        unchecked += event->method == OP_TAKE && !is_checked(event);
    }
    return checked > 0 && checked <= FEW_RESULTS && unchecked > 0;
}

bool glv_refute_by_heights(struct problem *problem, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct container box;
    enum setup setup = is_worth_trying(problem->object)
                           ? glv_index_container(&box, problem, &scratch, NULL, false, conflict)
                           : SETUP_UNUSABLE;
    if (setup != SETUP_READY)
        return setup == SETUP_REFUTES;
    bool stack = problem->object->model->takes == TAKES_NEWEST;
    struct height *heights = ALLOC(&scratch, struct height, (size_t)box.end + 2);
    for (uint32_t number = 0; number < box.item_count; number++) {
        const struct item *item = &box.items[number];
        if (item->take == NONE || !has_core(item) ||
            (uint64_t)(item->in.last - item->in.first + 1) * (item->out.last - item->out.first + 1) > HEIGHTS_MAX_PAIRS)
            continue;
        spend(problem->search, problem->object->count / 2);
        measure(&box, number, stack, heights);
        if (!(stack ? fits_stack : fits_priority_queue)(heights, item->in, item->out))
            return glv_blame_call(&box, item->take, number);
    }
    return false;
}
