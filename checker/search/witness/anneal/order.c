/* Makes a change to the order, and finds what it costs by replaying the actions until the contents are as before. */
#include "search/witness/anneal/annealing.h"

void glv_seek(struct annealing *search, uint32_t place)
{
    if (place < search->cursor) {
        glv_return_to(&search->contents, &search->states[place]);
        search->cursor = place;
    }
    while (search->cursor < place) {
        glv_run_script(&search->contents, search->order[search->cursor], NULL);
        search->states[++search->cursor] = search->contents.now;
    }
}

uint32_t glv_fault_at(struct annealing *search, uint32_t action, uint32_t place, struct miss *miss)
{
    glv_seek(search, place);
    uint32_t fault = glv_run_script(&search->contents, action, miss);
    glv_return_to(&search->contents, &search->states[place]);
    return fault;
}

void glv_note_fault(struct annealing *search, uint32_t action)
{
    struct placement *placement = &search->placements[action];
    if (placement->fault && !placement->listed && is_reached(search, action)) {
        placement->listed = true;
        APPEND(search->arena, search->faulty, action);
    }
}

static bool is_as_before(const struct annealing *search, uint32_t place)
{
    return is_same_state(&search->contents.now, &search->states[place]);
}

/* Brings places, faults and states up to date, from the cursor on. The actions from `unchanged` on are where they were,
 * so among them it can stop as soon as the contents are as before. */
static void refresh(struct annealing *search, uint32_t unchanged)
{
    for (bool settled = false; search->cursor < search->count && !settled;) {
        uint32_t action = search->order[search->cursor];
        search->placements[action].place = search->cursor++;
        search->placements[action].fault = glv_run_script(&search->contents, action, NULL);
        glv_note_fault(search, action);
        settled = search->cursor >= unchanged && is_as_before(search, search->cursor);
        search->states[search->cursor] = search->contents.now;
    }
}

void glv_append_action(struct annealing *search, uint32_t action)
{
    uint32_t after = search->folded.intervals[action].after;
    if (place_of(search, action) != NONE)
        return;
    if (after != NONE)
        glv_append_action(search, after);
    glv_seek(search, search->count);
    search->order[search->count++] = action;
    refresh(search, NONE);
}

/* Besides its fault, an action that could wait has a price, since it is better kept for later. */
static int64_t cost_of(const struct annealing *search, uint32_t action, uint32_t fault)
{
    bool could_wait = action >= search->folded.required || action >= search->due + 2 * search->overlap;
    return (could_wait ? ANNEAL_EARLY_COST : 0) + (int64_t)fault * search->placements[action].weight;
}

static bool costs_at_most(struct annealing *search, struct order_change change, int64_t allowed)
{
    int64_t cost = 0;
    for (uint32_t at = change.from; at < change.old_end; at++)
        cost -= cost_of(search, search->order[at], search->placements[search->order[at]].fault);
    glv_seek(search, change.from);
    for (uint32_t at = change.from; at < change.new_end; at++)
        cost += cost_of(search, search->trial[at], glv_run_script(&search->contents, search->trial[at], NULL));
    uint32_t place = change.old_end;
    for (; place < search->count && cost <= allowed + ANNEAL_HOPELESS_COST && !is_as_before(search, place); place++) {
        const struct placement *placement = &search->placements[search->order[place]];
        cost += ((int64_t)glv_run_script(&search->contents, search->order[place], NULL) - placement->fault) *
                placement->weight;
    }
    /* The guess has the items in an order that suits takes which may be far beyond the end. */
    if (search->guess && !is_as_before(search, place))
        cost += ANNEAL_UNGUESSED_COST;
    glv_return_to(&search->contents, &search->states[change.from]);
    return cost <= allowed;
}

static void make_change(struct annealing *search, struct order_change change)
{
    for (uint32_t place = change.from; place < change.old_end; place++) {
        search->placements[search->order[place]].place = NONE;
        search->placements[search->order[place]].fault = 0;
    }
    if (change.new_end != change.old_end)
        memmove(search->order + change.new_end, search->order + change.old_end,
                (search->count - change.old_end) * sizeof *search->order);
    search->count += change.new_end - change.old_end;
    memcpy(search->order + change.from, search->trial + change.from,
           (change.new_end - change.from) * sizeof *search->order);
    refresh(search, change.new_end == change.old_end ? change.new_end : NONE);
}

/* An action from `due` on can be left out, unless the next of its session is in the order. Nothing else there has to
 * follow it, since nothing there starts after the deadline of `due`. */
static bool leave_out(const struct annealing *search, uint32_t action, struct order_change *change)
{
    uint32_t place = place_of(search, action);
    *change = (struct order_change){place, place + 1, place};
    return place != NONE && action >= search->due &&
           (!has_followers(&search->frontier, action) ||
            place_of(search, search->frontier.first_follower[action]) == NONE);
}

/* At the place, or soon after if something there must come first. */
static bool bring_in(struct annealing *search, uint32_t action, uint32_t to, struct order_change *change)
{
    const struct interval *intervals = search->folded.intervals, *own = &intervals[action];
    if ((search->due < search->folded.required && own->stime > intervals[search->due].deadline) ||
        (own->after != NONE && place_of(search, own->after) == NONE))
        return false;
    uint32_t place = search->count;
    while (place > to && intervals[search->order[place - 1]].deadline >= own->stime &&
           search->order[place - 1] != own->after)
        place--;
    spend(search->arena->search, (search->count - place) / 16);
    search->trial[place] = action;
    *change = (struct order_change){place, place, place + 1};
    return place <= to + search->overlap;
}

/* Goes from the action's place to `last`, in either direction. Those that must stay on the action's far side go along,
 * unless they are many, and the others close up. */
static bool shift(struct annealing *search, uint32_t first, uint32_t last, struct order_change *change)
{
    const struct interval *intervals = search->folded.intervals;
    bool earlier = last < first;
    uint32_t step = earlier ? NONE : 1, filled = first, mark = ++search->changes, moved[ANNEAL_MOST_MOVED], count = 0;
    int64_t start = INT64_MIN, deadline = INT64_MAX; /* the latest and the earliest of those that move */
    for (uint32_t place = first; place != last + step; place += step) {
        uint32_t action = search->order[place], after = intervals[action].after;
        bool bound =
            earlier ? intervals[action].deadline < start || search->placements[action].mark == mark
                    : intervals[action].stime > deadline || (after != NONE && search->placements[after].mark == mark);
        if (!bound && place != first) {
            search->trial[filled] = action;
            filled += step;
            continue;
        }
        if (count == ANNEAL_MOST_MOVED)
            return false;
        moved[count++] = action;
        start = MAX(start, intervals[action].stime);
        deadline = MIN(deadline, intervals[action].deadline);
        search->placements[earlier && after != NONE ? after : action].mark = mark;
    }
    for (uint32_t i = 0; i < count; i++)
        search->trial[filled + i * step] = moved[i];
    *change = (struct order_change){MIN(first, last), MAX(first, last) + 1, MAX(first, last) + 1};
    return filled != first;
}

/* As in the Metropolis rule, each `temperature` of cost halves the chance that a change is kept. */
static void try_change(struct annealing *search, struct order_change change)
{
    uint32_t halvings = (uint32_t)__builtin_clz(pick(search, UINT32_MAX) | 1);
    uint32_t sixteenths = 16 * halvings + pick(search, 16);
    if (costs_at_most(search, change, search->temperature * sixteenths / 16))
        make_change(search, change);
}

bool glv_try_move(struct annealing *search, uint32_t action, uint32_t place)
{
    uint32_t from = place_of(search, action);
    struct order_change change;
    spend(search->arena->search, 2);
    bool possible = place == NONE  ? leave_out(search, action, &change)
                    : from == NONE ? bring_in(search, action, place, &change)
                                   : shift(search, from, place - (place > from), &change);
    if (possible)
        try_change(search, change);
    return possible;
}

/* The furthest place within reach that the action can have in that direction, if the others stay in order. */
static uint32_t limit_of(struct annealing *search, uint32_t action, bool earlier, uint32_t reach)
{
    uint32_t from = place_of(search, action), place = from;
    while (earlier && place > 0 && from - place < reach && !must_precede(search, search->order[place - 1], action))
        place--;
    while (!earlier && place + 1 < search->count && place - from < reach &&
           !must_precede(search, action, search->order[place + 1]))
        place++;
    spend(search->arena->search, 1 + (earlier ? from - place : place - from) / 16);
    return place;
}

bool glv_try_pair(struct annealing *search, uint32_t add, uint32_t take)
{
    uint32_t a = place_of(search, add), t = place_of(search, take), low = MIN(a, t), high = MAX(a, t);
    if (high == NONE || a == t || must_precede(search, take, add))
        return false;
    uint32_t reach = high - low + search->overlap;
    uint32_t first = MAX(limit_of(search, add, true, reach), limit_of(search, take, true, reach));
    uint32_t end = MIN(limit_of(search, add, false, reach), limit_of(search, take, false, reach)) + 1;
    if (first > end)
        return false;
    uint32_t gap = first + pick(search, end - first + 1);
    struct order_change change = {MIN(low, gap), MAX(high + 1, gap), MAX(high + 1, gap)};
    for (uint32_t place = change.from, filled = place; place <= change.old_end; place++) {
        if (place == gap) {
            search->trial[filled++] = add;
            search->trial[filled++] = take;
        }
        if (place != a && place != t && place < change.old_end)
            search->trial[filled++] = search->order[place];
    }
    try_change(search, change);
    return true;
}
