/* Makes a change to the order, and finds what it costs by replaying the actions until the contents are as before. */
#include "search/witness/anneal/annealing.h"

void glv_replay_up_to(struct annealing *search, uint32_t place)
{
    glv_copy_items(search->arena, &search->scripts.held, &search->snapshots[place / ANNEAL_SNAPSHOT]);
    for (uint32_t at = place - place % ANNEAL_SNAPSHOT; at < place; at++)
        glv_run_script(&search->scripts, search->order[at], NULL);
    spend(search->arena->search, 4);
}

void glv_note_fault(struct annealing *search, uint32_t action)
{
    struct placement *placement = &search->placements[action];
    if (placement->fault && !placement->listed && action < search->reached) {
        placement->listed = true;
        APPEND(search->arena, search->faulty, action);
    }
}

static bool is_as_before(const struct annealing *search, uint32_t place)
{
    return place % ANNEAL_SNAPSHOT == 0 &&
           glv_have_same_values(&search->scripts.held, &search->snapshots[place / ANNEAL_SNAPSHOT]);
}

/* Brings places, faults and snapshots up to date. The actions from `unchanged` on are where they were. */
static void refresh(struct annealing *search, uint32_t from, uint32_t unchanged)
{
    bool settled = false;
    for (uint32_t place = from; place < search->count && !settled;) {
        uint32_t action = search->order[place];
        search->placements[action].place = place++;
        search->placements[action].fault = glv_run_script(&search->scripts, action, NULL);
        glv_note_fault(search, action);
        settled = place >= unchanged && is_as_before(search, place);
        if (place % ANNEAL_SNAPSHOT == 0)
            glv_copy_items(search->arena, &search->snapshots[place / ANNEAL_SNAPSHOT], &search->scripts.held);
    }
}

void glv_append_action(struct annealing *search, uint32_t action)
{
    if (place_of(search, action) != NONE)
        return;
    search->order[search->count++] = action;
    refresh(search, search->count - 1, NONE);
}

/* Besides its fault, an action that could wait has a price, since it is better kept for later. */
static int64_t cost_of(const struct annealing *search, uint32_t action, uint32_t fault)
{
    int64_t price = action >= search->folded.required             ? ANNEAL_PENDING_COST
                    : action >= search->due + 2 * search->overlap ? ANNEAL_EARLY_COST
                                                                  : 0;
    return price + (int64_t)fault * search->placements[action].weight;
}

static bool costs_at_most(struct annealing *search, struct order_change change, int64_t allowed)
{
    int64_t cost = 0;
    for (uint32_t place = change.from; place < change.old_end; place++)
        cost -= cost_of(search, search->order[place], search->placements[search->order[place]].fault);
    glv_replay_up_to(search, change.from);
    for (uint32_t place = change.from; place < change.new_end; place++)
        cost += cost_of(search, search->trial[place], glv_run_script(&search->scripts, search->trial[place], NULL));
    for (uint32_t place = change.old_end;
         place < search->count && cost <= allowed + ANNEAL_HOPELESS_COST && !is_as_before(search, place); place++) {
        const struct placement *placement = &search->placements[search->order[place]];
        cost += ((int64_t)glv_run_script(&search->scripts, search->order[place], NULL) - placement->fault) *
                placement->weight;
    }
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
    glv_replay_up_to(search, change.from);
    refresh(search, change.from, change.new_end == change.old_end ? change.new_end : NONE);
}

/* Nothing in the order starts after the deadline of `due`, so only its session can wait for a later action. */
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

/* As in the Metropolis rule, each ANNEAL_TEMPERATURE of cost halves the chance that a change is kept. */
bool glv_try_move(struct annealing *search, uint32_t action, uint32_t place)
{
    uint32_t from = place_of(search, action);
    struct order_change change;
    spend(search->arena->search, 2);
    if (!(place == NONE  ? leave_out(search, action, &change)
          : from == NONE ? bring_in(search, action, place, &change)
                         : shift(search, from, place - (place > from), &change)))
        return false;
    uint32_t halvings = (uint32_t)__builtin_clz(pick(search, UINT32_MAX) | 1);
    uint32_t sixteenths = 16 * halvings + pick(search, 16);
    if (costs_at_most(search, change, ANNEAL_TEMPERATURE * sixteenths / 16))
        make_change(search, change);
    return true;
}
