/* The contents of a stack in a partial run. Pushes are ordered only when a pop needs it: to hand out an item that is
 * not on top, the groups above it sink, which means that they were pushed just before it after all. A group can do that
 * unless it follows, in so or rb, that push or something that has happened since. */
#include "search/witness/container/departures.h"

struct stack {
    uint32_t *groups;  /* from the bottom up; their gaps ascend */
    uint32_t *urgency; /* along `groups`: the earliest deadline there or below */
    uint32_t height;
    uint32_t *tops;    /* by group: its newest item that is left; NONE once it is empty */
    uint32_t *floors;  /* by group: the last step that it has to follow; it stays above the groups added before that */
    uint32_t *emptied; /* by group that is empty: the step that did it */
    uint32_t *deadlines; /* by item: the earliest deadline of a checked pop of it or of an older item of its group */
    struct departures departures[BOUNDS]; /* if values repeat */
};

static void create(struct partial_run *run)
{
    const struct container *box = run->box;
    struct stack *stack = run->contents = ALLOC_ZEROED(run->box->arena, struct stack, 1);

    uint32_t **arrays[] = {&stack->groups, &stack->urgency, &stack->tops,
                           &stack->floors, &stack->emptied, &stack->deadlines};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        *arrays[i] = ALLOC_ZEROED(run->box->arena, uint32_t, box->item_count);
    for (uint32_t item = 0; item < box->item_count; item++) {
        uint32_t older = group_of(run, item) == item ? box->end : stack->deadlines[item - 1];
        stack->deadlines[item] = MIN(older, box->items[item].out.last);
    }
    for (enum bound bound = 0; box->first_copies && bound < BOUNDS; bound++)
        stack->departures[bound] = glv_departures(run, bound);
}

static uint64_t hash_of(const struct partial_run *run, uint32_t group)
{
    const struct stack *stack = run->contents;
    return hash_more(stack->tops[group] + UINT64_C(1), run->gaps[group]);
}

static void stack_up(struct partial_run *run, uint32_t position, uint32_t group)
{
    struct stack *stack = run->contents;
    trail_set(run, &stack->groups[position], group);
    trail_set(run, &stack->urgency[position],
              MIN(position > 0 ? stack->urgency[position - 1] : NONE, stack->deadlines[stack->tops[group]]));
}

/* The last step with a call that returned before the push started, or that the push touches in its session. */
static uint32_t floor_of(struct partial_run *run, uint32_t group)
{
    const struct container *box = run->box;
    const struct stack *stack = run->contents;
    uint32_t floor = 0, before = run->slots[run->publishers[group]].before;
    if (before != NONE && box->roles[before] != ROLE_ADD)
        floor = run->slots[before].done;
    else if (before != NONE && stack->tops[box->subjects[before]] == NONE)
        floor = stack->emptied[box->subjects[before]];
    uint32_t start = add_span(run->box, group).first;
    for (uint32_t number = run->depth; number > floor; number--, run->work++) {
        const struct removal_step *step = &run->steps[number - 1];
        if (box->spans[step->event].last < start || (step->item != NONE && add_span(run->box, step->item).last < start))
            return number;
    }
    return floor;
}

/* The earliest deadline among the groups that this one cannot sink beneath. The prefixes may take in a few more. */
static uint32_t urgency_under(const struct partial_run *run, uint32_t group, uint32_t floor)
{
    const struct stack *stack = run->contents;
    uint32_t start = add_span(run->box, group).first, urgency = run->box->end;
    uint32_t before = run->slots[run->publishers[group]].before;
    for (uint32_t position = stack->height; position-- > 0;) {
        uint32_t under = stack->groups[position];
        if (under != group && (run->gaps[under] <= floor || add_span(run->box, under).last < start))
            return MIN(urgency, stack->urgency[position]);
        if (run->publishers[under] == before)
            urgency = MIN(urgency, stack->deadlines[stack->tops[under]]);
    }
    return urgency;
}

/* The first point at which all of the group can be gone. */
static uint32_t release_of(struct partial_run *run, uint32_t group)
{
    struct stack *stack = run->contents;
    uint32_t release = 0;
    for (uint32_t item = group; item <= stack->tops[group]; item++) {
        uint32_t point = release_point(run, item);
        if (is_repeated(run->box, item))
            point = MIN(point, glv_departure(&stack->departures[BOUND_SOONEST], run, item));
        release = MAX(release, point);
    }
    return release;
}

static bool is_under(const struct partial_run *run, uint32_t under, uint32_t group)
{
    const struct stack *stack = run->contents;
    uint32_t publisher = run->publishers[under];
    if (under == group || (publisher != NONE && !run->slots[publisher].done) || stack->tops[under] == NONE)
        return false;
    const struct event *events = run->box->object->events;
    return run->gaps[under] <= stack->floors[group] || precedes(&events[publisher], &events[run->publishers[group]]);
}

/* Whether a pop that touches that of the group's oldest item, and so comes first, needs something under the group. */
static bool buries_earlier_pop(const struct partial_run *run, uint32_t group)
{
    const struct container *box = run->box;
    uint32_t event = box->items[group].take;
    for (int i = 0; i < REMOVAL_BURIED && event != NONE && (event = run->slots[event].before) != NONE; i++)
        if (box->roles[event] == ROLE_TAKE && !is_repeated(box, box->subjects[event]) && !run->slots[event].done &&
            is_under(run, group_of(run, box->subjects[event]), group))
            return true;
    return false;
}

/* Those of copies depend on the calls that have been made. */
static void set_deadlines(struct partial_run *run, uint32_t group)
{
    const struct container *box = run->box;
    struct stack *stack = run->contents;
    for (uint32_t item = group, deadline = box->end; item <= stack->tops[group]; item++) {
        uint32_t own = is_repeated(box, item) ? glv_departure(&stack->departures[BOUND_LATEST], run, item)
                                              : box->items[item].out.last;
        stack->deadlines[item] = deadline = MIN(deadline, own);
    }
}

static bool put(struct partial_run *run, uint32_t group, bool stays)
{
    struct stack *stack = run->contents;
    stack->tops[group] = group_end(run, group) - 1;
    stack->floors[group] = stays ? floor_of(run, group) : 0;
    if (stays &&
        (urgency_under(run, group, stack->floors[group]) < release_of(run, group) || buries_earlier_pop(run, group)))
        return false;
    if (stays && run->box->first_copies)
        set_deadlines(run, group);
    stack_up(run, stack->height, group);
    trail_set(run, &stack->height, stack->height + 1);
    run->hash += hash_of(run, group);
    return true;
}

/* Whether the next push of its session touches it and is still there. */
static bool is_covered_by_successor(const struct partial_run *run, uint32_t group)
{
    const struct container *box = run->box;
    const struct stack *stack = run->contents;
    uint32_t after = run->publishers[group] == NONE ? NONE : run->slots[run->publishers[group]].after;
    return after != NONE && box->roles[after] == ROLE_ADD && run->slots[after].done &&
           stack->tops[box->subjects[after]] != NONE;
}

static uint32_t offer(struct partial_run *run, uint32_t wanted, uint32_t *items)
{
    const struct stack *stack = run->contents;
    uint32_t count = 0, floor = 0, start = 0, buried = 0;
    uint32_t limit = wanted == NONE || is_repeated(run->box, wanted) ? REMOVAL_OFFERS : 1;
    for (uint32_t position = stack->height; position-- > 0 && count < limit && buried < REMOVAL_BURIED; run->work++) {
        uint32_t group = stack->groups[position];
        if (position + 1 < stack->height && run->gaps[group] <= floor)
            break;
        struct span span = add_span(run->box, group);
        buried = span.last < start ? buried + 1 : 0;
        if (buried == 0 && suits(run, stack->tops[group], wanted) && !is_covered_by_successor(run, group))
            items[count++] = stack->tops[group];
        floor = MAX(floor, stack->floors[group]);
        start = MAX(start, span.first);
    }
    return count;
}

static bool can_hand(const struct partial_run *run, uint32_t item)
{
    const struct stack *stack = run->contents;
    return stack->tops[group_of(run, item)] == item;
}

static void hand(struct partial_run *run, uint32_t item, bool remove)
{
    struct stack *stack = run->contents;
    uint32_t group = group_of(run, item), position = stack->height - 1;
    while (stack->groups[position] != group)
        position--;
    for (; position + 1 < stack->height; position++) {
        uint32_t sinking = stack->groups[position + 1];
        run->hash -= hash_of(run, sinking);
        trail_set(run, &run->gaps[sinking], run->gaps[group]);
        run->hash += hash_of(run, sinking);
        stack_up(run, position, sinking);
    }
    run->hash -= hash_of(run, group);
    if (remove)
        trail_set(run, &stack->tops[group], item == group ? NONE : item - 1);
    if (stack->tops[group] == NONE) {
        stack->emptied[group] = run->depth + 1;
        trail_set(run, &stack->height, position);
        return;
    }
    run->hash += hash_of(run, group);
    trail_set(run, &stack->floors[group], run->depth + 1);
    stack_up(run, position, group);
}

static bool must_leave(const struct partial_run *run, uint32_t item)
{
    const struct stack *stack = run->contents;
    uint32_t group = group_of(run, item), publisher = run->publishers[item];
    if (stack->deadlines[item] < run->box->end)
        return true;
    if (publisher == NONE)
        return stack->urgency[item] < run->box->end;
    return urgency_under(run, group, run->slots[publisher].done ? stack->floors[group] : 0) < run->box->end;
}

/* Of the groups that share a gap, those that are emptied later, or never, were pushed first. */
static void finish(struct partial_run *run)
{
    const struct stack *stack = run->contents;
    uint32_t count = 0, initial_count = run->box->initial_count;
    for (uint32_t position = 0; position < stack->height; position++)
        if (stack->groups[position] >= initial_count)
            run->added[count++] = stack->groups[position];
    for (uint32_t number = run->depth; number > 0; number--) {
        uint32_t item = run->steps[number - 1].item;
        if (item != NONE && item >= initial_count && group_of(run, item) == item && stack->tops[item] == NONE &&
            stack->emptied[item] == number)
            run->added[count++] = item;
    }
}

static uint32_t near_top(const struct partial_run *run, uint32_t distance)
{
    const struct stack *stack = run->contents;
    return distance < stack->height ? stack->groups[stack->height - 1 - distance] : NONE;
}

const struct contents_ops glv_stack_ops = {.create = create,
                                           .put = put,
                                           .offer = offer,
                                           .can_hand = can_hand,
                                           .hand = hand,
                                           .must_leave = must_leave,
                                           .finish = finish,
                                           .near_top = near_top};
