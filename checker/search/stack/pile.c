/* The contents of a stack under a schedule. Pushes are ordered only when a pop needs it: to hand out an item that is
 * not on top, the groups above it sink, which means that they were pushed just before it after all. A group can do that
 * unless it follows, in so or rb, that push or something that has happened since. */
#include "search/stack/outlook.h"
#include "search/stack/stack.h"

/* How many buried groups in a row end the search for one that can be uncovered. */
enum { MAX_BURIED = 8 };

struct pile {
    uint32_t *groups;  /* from the bottom up; their gaps ascend */
    uint32_t *urgency; /* along `groups`: the earliest deadline there or below */
    uint32_t height;
    uint32_t *tops;    /* by group: its newest item that is left; NONE once it is empty */
    uint32_t *floors;  /* by group: the last step that it has to follow; it stays above the groups added before that */
    uint32_t *emptied; /* by group that is empty: the step that did it */
    uint32_t *deadlines; /* by item: the earliest deadline of a checked pop of it or of an older item of its group */
    struct outlook outlooks[BOUNDS]; /* if values repeat */
};

static bool create(struct schedule *schedule)
{
    const struct calls *calls = schedule->calls;
    struct pile *pile = schedule->contents = NEW_ZEROED(schedule->pool, struct pile, 1);
    if (!pile)
        return false;
    uint32_t **arrays[] = {&pile->groups, &pile->urgency, &pile->tops, &pile->floors, &pile->emptied, &pile->deadlines};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        if (!(*arrays[i] = NEW_ZEROED(schedule->pool, uint32_t, calls->item_count)))
            return false;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        uint32_t older = group_of(schedule, item) == item ? calls->end : pile->deadlines[item - 1];
        pile->deadlines[item] = earlier(older, calls->items[item].out.last);
    }
    return !calls->twins || (glv_outlook_init(&pile->outlooks[BOUND_SOONEST], schedule, BOUND_SOONEST) &&
                             glv_outlook_init(&pile->outlooks[BOUND_LATEST], schedule, BOUND_LATEST));
}

static uint64_t hash_of(const struct schedule *schedule, uint32_t group)
{
    const struct pile *pile = schedule->contents;
    return hash_more(pile->tops[group] + UINT64_C(1), schedule->gaps[group]);
}

static void stack_up(struct schedule *schedule, uint32_t position, uint32_t group)
{
    struct pile *pile = schedule->contents;
    schedule_set(schedule, &pile->groups[position], group);
    schedule_set(schedule, &pile->urgency[position],
                 earlier(position > 0 ? pile->urgency[position - 1] : NONE, pile->deadlines[pile->tops[group]]));
}

/* The last step with a call that returned before the push started, or that the push touches in its session. */
static uint32_t floor_of(struct schedule *schedule, uint32_t group)
{
    const struct calls *calls = schedule->calls;
    const struct pile *pile = schedule->contents;
    uint32_t floor = 0, before = schedule->slots[schedule->publishers[group]].before;
    if (before != NONE && calls->roles[before] != ROLE_ADD)
        floor = schedule->slots[before].done;
    else if (before != NONE && pile->tops[calls->subjects[before]] == NONE)
        floor = pile->emptied[calls->subjects[before]];
    uint32_t start = add_span(schedule->calls, group).first;
    for (uint32_t number = schedule->depth; number > floor; number--, schedule->work++) {
        const struct step *step = &schedule->steps[number - 1];
        if (calls->spans[step->event].last < start ||
            (step->item != NONE && add_span(schedule->calls, step->item).last < start))
            return number;
    }
    return floor;
}

/* The earliest deadline among the groups that this one cannot sink beneath. The prefixes may take in a few more. */
static uint32_t urgency_under(const struct schedule *schedule, uint32_t group, uint32_t floor)
{
    const struct pile *pile = schedule->contents;
    uint32_t start = add_span(schedule->calls, group).first, urgency = schedule->calls->end;
    uint32_t before = schedule->slots[schedule->publishers[group]].before;
    for (uint32_t position = pile->height; position-- > 0;) {
        uint32_t under = pile->groups[position];
        if (under != group && (schedule->gaps[under] <= floor || add_span(schedule->calls, under).last < start))
            return earlier(urgency, pile->urgency[position]);
        if (schedule->publishers[under] == before)
            urgency = earlier(urgency, pile->deadlines[pile->tops[under]]);
    }
    return urgency;
}

/* The first point at which all of the group can be gone. */
static uint32_t release_of(struct schedule *schedule, uint32_t group)
{
    struct pile *pile = schedule->contents;
    uint32_t release = 0;
    for (uint32_t item = group; item <= pile->tops[group]; item++) {
        uint32_t point = release_point(schedule, item);
        if (is_repeated(schedule->calls, item))
            point = earlier(point, glv_outlook_point(&pile->outlooks[BOUND_SOONEST], schedule, item));
        release = later(release, point);
    }
    return release;
}

static bool is_under(const struct schedule *schedule, uint32_t under, uint32_t group)
{
    const struct pile *pile = schedule->contents;
    uint32_t publisher = schedule->publishers[under];
    if (under == group || (publisher != NONE && !schedule->slots[publisher].done) || pile->tops[under] == NONE)
        return false;
    const struct event *events = schedule->calls->object->events;
    return schedule->gaps[under] <= pile->floors[group] ||
           precedes(&events[publisher], &events[schedule->publishers[group]]);
}

/* Whether a pop that touches that of the group's oldest item, and so comes first, needs something under the group. */
static bool buries_earlier_pop(const struct schedule *schedule, uint32_t group)
{
    const struct calls *calls = schedule->calls;
    uint32_t event = calls->items[group].take;
    for (int i = 0; i < MAX_BURIED && event != NONE && (event = schedule->slots[event].before) != NONE; i++)
        if (calls->roles[event] == ROLE_TAKE && !is_repeated(calls, calls->subjects[event]) &&
            !schedule->slots[event].done && is_under(schedule, group_of(schedule, calls->subjects[event]), group))
            return true;
    return false;
}

/* Those of copies depend on the calls that have been made. */
static void set_deadlines(struct schedule *schedule, uint32_t group)
{
    const struct calls *calls = schedule->calls;
    struct pile *pile = schedule->contents;
    for (uint32_t item = group, deadline = calls->end; item <= pile->tops[group]; item++) {
        uint32_t own = is_repeated(calls, item) ? glv_outlook_point(&pile->outlooks[BOUND_LATEST], schedule, item)
                                                : calls->items[item].out.last;
        pile->deadlines[item] = deadline = earlier(deadline, own);
    }
}

static bool put(struct schedule *schedule, uint32_t group, bool stays)
{
    struct pile *pile = schedule->contents;
    pile->tops[group] = group_end(schedule, group) - 1;
    pile->floors[group] = stays ? floor_of(schedule, group) : 0;
    if (stays && (urgency_under(schedule, group, pile->floors[group]) < release_of(schedule, group) ||
                  buries_earlier_pop(schedule, group)))
        return false;
    if (stays && schedule->calls->twins)
        set_deadlines(schedule, group);
    stack_up(schedule, pile->height, group);
    schedule_set(schedule, &pile->height, pile->height + 1);
    schedule->hash += hash_of(schedule, group);
    return true;
}

/* Whether the next push of its session touches it and is still there. */
static bool is_covered_by_successor(const struct schedule *schedule, uint32_t group)
{
    const struct calls *calls = schedule->calls;
    const struct pile *pile = schedule->contents;
    uint32_t after = schedule->publishers[group] == NONE ? NONE : schedule->slots[schedule->publishers[group]].after;
    return after != NONE && calls->roles[after] == ROLE_ADD && schedule->slots[after].done &&
           pile->tops[calls->subjects[after]] != NONE;
}

static uint32_t offer(struct schedule *schedule, uint32_t wanted, uint32_t *items)
{
    const struct pile *pile = schedule->contents;
    uint32_t count = 0, floor = 0, start = 0, buried = 0;
    uint32_t limit = wanted == NONE || is_repeated(schedule->calls, wanted) ? MAX_OFFERS : 1;
    for (uint32_t position = pile->height; position-- > 0 && count < limit && buried < MAX_BURIED; schedule->work++) {
        uint32_t group = pile->groups[position];
        if (position + 1 < pile->height && schedule->gaps[group] <= floor)
            break;
        struct span span = add_span(schedule->calls, group);
        buried = span.last < start ? buried + 1 : 0;
        if (buried == 0 && suits(schedule, pile->tops[group], wanted) && !is_covered_by_successor(schedule, group))
            items[count++] = pile->tops[group];
        floor = later(floor, pile->floors[group]);
        start = later(start, span.first);
    }
    return count;
}

static bool can_hand(const struct schedule *schedule, uint32_t item)
{
    const struct pile *pile = schedule->contents;
    return pile->tops[group_of(schedule, item)] == item;
}

static void hand(struct schedule *schedule, uint32_t item, bool remove)
{
    struct pile *pile = schedule->contents;
    uint32_t group = group_of(schedule, item), position = pile->height - 1;
    while (pile->groups[position] != group)
        position--;
    for (; position + 1 < pile->height; position++) {
        uint32_t sinking = pile->groups[position + 1];
        schedule->hash -= hash_of(schedule, sinking);
        schedule_set(schedule, &schedule->gaps[sinking], schedule->gaps[group]);
        schedule->hash += hash_of(schedule, sinking);
        stack_up(schedule, position, sinking);
    }
    schedule->hash -= hash_of(schedule, group);
    if (remove)
        schedule_set(schedule, &pile->tops[group], item == group ? NONE : item - 1);
    if (pile->tops[group] == NONE) {
        pile->emptied[group] = schedule->depth + 1;
        schedule_set(schedule, &pile->height, position);
        return;
    }
    schedule->hash += hash_of(schedule, group);
    schedule_set(schedule, &pile->floors[group], schedule->depth + 1);
    stack_up(schedule, position, group);
}

static bool is_doomed(const struct schedule *schedule, uint32_t item)
{
    const struct pile *pile = schedule->contents;
    uint32_t group = group_of(schedule, item), publisher = schedule->publishers[item];
    if (pile->deadlines[item] < schedule->calls->end)
        return true;
    if (publisher == NONE)
        return pile->urgency[item] < schedule->calls->end;
    return urgency_under(schedule, group, schedule->slots[publisher].done ? pile->floors[group] : 0) <
           schedule->calls->end;
}

/* Of the groups that share a gap, those that are emptied later, or never, were pushed first. */
static void finish(struct schedule *schedule)
{
    const struct pile *pile = schedule->contents;
    uint32_t count = 0, initial_count = schedule->calls->initial_count;
    for (uint32_t position = 0; position < pile->height; position++)
        if (pile->groups[position] >= initial_count)
            schedule->added[count++] = pile->groups[position];
    for (uint32_t number = schedule->depth; number > 0; number--) {
        uint32_t item = schedule->steps[number - 1].item;
        if (item != NONE && item >= initial_count && group_of(schedule, item) == item && pile->tops[item] == NONE &&
            pile->emptied[item] == number)
            schedule->added[count++] = item;
    }
}

static uint32_t near_top(const struct schedule *schedule, uint32_t distance)
{
    const struct pile *pile = schedule->contents;
    return distance < pile->height ? pile->groups[pile->height - 1 - distance] : NONE;
}

const struct shelf glv_stack_shelf = {.create = create,
                                      .put = put,
                                      .offer = offer,
                                      .can_hand = can_hand,
                                      .hand = hand,
                                      .is_doomed = is_doomed,
                                      .finish = finish,
                                      .near_top = near_top};
