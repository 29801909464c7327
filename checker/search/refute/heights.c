/* Refutes one result by counting, when nearly all others are forgotten, as they are while a violation is explained. The
 * monitors let an unchecked removal take nothing, but one that has returned has taken something, unless the container
 * was empty.
 *
 * Call an item's rivals those that would be handed out before it: on a stack the ones pushed after it, in a queue the
 * earlier ones, in a priority queue the lesser ones. Every removal during its life takes a rival, and none is left at
 * its end. Count adds of rivals less removals from the beginning of time. At point t that is at most high(t), which
 * counts the adds of possible rivals that have started and the removals that return by then, and at least low(t), which
 * counts the adds of certain rivals that have returned and the removals that have started. The count is the same at the
 * last moment without a rival before the item goes in as when it comes out, and no lower in between. On a stack all
 * items count, and that moment is the push. */
#include "search/monitor/container/cover.h"
#include "search/refute/refuters.h"

struct height {
    int32_t high;
    int32_t low;
};

enum rivalry { NO_RIVAL, POSSIBLE_RIVAL, CERTAIN_RIVAL };

static enum rivalry rivalry_of(const struct container *box, uint32_t other, uint32_t item)
{
    const struct object *object = box->object;
    if (other == item || object->model->takes == TAKES_NEWEST)
        return other == item ? NO_RIVAL : CERTAIN_RIVAL;
    if (object->model->takes == TAKES_LEAST)
        return glv_atom_compare(object->values, item_value(box, other), item_value(box, item)) < 0 ? CERTAIN_RIVAL
                                                                                                   : NO_RIVAL;
    uint32_t own = box->items[item].add, its = box->items[other].add;
    if (own < object->count && its < object->count && object->events[own].proc == object->events[its].proc &&
        object->events[own].kind == object->events[its].kind)
        return its < own ? CERTAIN_RIVAL : NO_RIVAL;
    struct span in = box->items[item].in, span = add_span(box, other);
    return span.last < in.first ? CERTAIN_RIVAL : span.first > in.last ? NO_RIVAL : POSSIBLE_RIVAL;
}

static void measure(const struct container *box, uint32_t item, struct height *heights)
{
    const struct object *object = box->object;
    memset(heights, 0, ((size_t)box->end + 2) * sizeof *heights);
    for (uint32_t other = 0; other < box->item_count; other++) {
        enum rivalry rivalry = rivalry_of(box, other, item);
        heights[add_span(box, other).first].high += rivalry != NO_RIVAL;
        heights[add_span(box, other).last + 1].low += rivalry == CERTAIN_RIVAL;
    }
    for (uint32_t event = 0; event < object->count; event++) {
        if (object->events[event].method == OP_TAKE && event != box->items[item].take) {
            heights[box->spans[event].last].high--;
            heights[box->spans[event].first].low--;
        }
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
static bool fits_queue(const struct height *heights, struct span in, struct span out)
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
        if (event->method == OP_TAKE && is_weak(event)) /* it need not take the next item */
            return false;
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
        if (item->take == NONE || !has_critical_span(item) ||
            (uint64_t)(item->in.last - item->in.first + 1) * (item->out.last - item->out.first + 1) > HEIGHTS_MAX_PAIRS)
            continue;
        spend(problem->search, problem->object->count / 2);
        measure(&box, number, heights);
        if (!(stack ? fits_stack : fits_queue)(heights, item->in, item->out))
            return glv_conflict_of_call(&box, item->take, number);
    }
    return false;
}
