/* Chooses moves. A container hides a mistake for as long as an item stays in it, so they are made at two sites: at the
 * wrong result, and at its origin, where the item in its way was added. */
#include "search/witness/anneal/annealing.h"

struct fault_site {
    uint32_t action;
    uint32_t place;
    uint32_t origin; /* a place */
    struct miss miss;
};

static bool by_chance(struct annealing *search, uint32_t percent)
{
    return pick(search, 100) < percent;
}

/* From 1 to `most`, and above n about once in n times. */
static uint32_t pick_scale(struct annealing *search, uint32_t most)
{
    uint32_t scale = (1U << 16) / (1 + pick(search, 1U << 16));
    return MIN(scale, most);
}

static uint32_t pick_near(struct annealing *search, uint32_t place, uint32_t reach)
{
    int64_t near = (int64_t)place + pick(search, 2 * reach + 1) - reach;
    return (uint32_t)MAX(0, MIN(near, search->count));
}

static uint32_t pick_before(struct annealing *search, uint32_t place, uint32_t reach)
{
    return place - pick(search, MIN(place, reach) + 1);
}

/* Whether the action adds the value, or else may remove it. NONE stands for any. */
static bool moves_value(const struct annealing *search, uint32_t action, bool adds, uint32_t value)
{
    struct script script = search->scripts.by_action[action];
    for (const struct scripted_call *call = search->scripts.calls.at + script.first;
         call < search->scripts.calls.at + script.view; call++) {
        if (call->kind <= CALL_TAKE && (call->kind <= CALL_ADD_IF_ROOM) == adds &&
            (value == NONE || call->value == value || call->kind == CALL_REMOVE_NEXT))
            return true;
    }
    return false;
}

/* Mostly the nearest such action after the place, or before it if `step` is -1. NONE if none is near. */
static uint32_t pick_mover(struct annealing *search, uint32_t place, int step, bool adds, uint32_t value)
{
    for (uint32_t left = 3 * search->overlap; left > 0 && (place += (uint32_t)step) < search->count; left--) {
        spend(search->arena->search, left % 4 == 0);
        if (moves_value(search, search->order[place], adds, value) && pick(search, 4) > 0)
            return search->order[place];
    }
    return NONE;
}

/* Moves one of two actions past the other. */
static bool try_exchange(struct annealing *search, uint32_t one, uint32_t other)
{
    uint32_t first = MIN(place_of(search, one), place_of(search, other));
    uint32_t second = MAX(place_of(search, one), place_of(search, other));
    const struct interval *intervals = search->folded.intervals;
    if (second == NONE || first == second ||
        intervals[search->order[first]].deadline < intervals[search->order[second]].stime)
        return false;
    uint32_t beyond = pick(search, 2);
    beyond *= pick(search, 3); /* apart, since C leaves the order of two draws in one expression open */
    return pick(search, 2) ? glv_try_move(search, search->order[second], first - MIN(beyond, first))
                           : glv_try_move(search, search->order[first], MIN(second + 1 + beyond, search->count));
}

static bool try_direct_repair(struct annealing *search, const struct fault_site *site)
{
    const struct miss *miss = &site->miss;
    switch (pick(search, 7)) {
    case 0:
    case 1:
        return try_exchange(search, miss->copy.adder, miss->blocker.adder);
    case 2:
        return try_exchange(search, search->order[site->origin],
                            pick_mover(search, site->origin, 1, true, miss->wanted));
    case 3:
        return try_exchange(search, site->action, pick_mover(search, site->place, 1, false, miss->blocker.value));
    case 4:
        return try_exchange(search, site->action, pick_mover(search, site->place, -1, false, miss->wanted));
    case 5:
        return try_exchange(search, site->action, pick_mover(search, site->place, 1, true, miss->wanted));
    default:
        return try_exchange(search, site->action, miss->blocker.adder);
    }
}

/* An action's number and its rank by start are about the last and the first place that it can have. */
static bool try_anywhere(struct annealing *search, uint32_t action)
{
    uint32_t place = place_of(search, action), reach = search->overlap;
    if (action >= search->folded.required)
        reach *= pick_scale(search, 8);
    else if (action > search->frontier.start_rank[action] + search->overlap)
        place = pick_before(search, action, action - search->frontier.start_rank[action]);
    return glv_try_move(search, action, pick_near(search, place, reach));
}

/* A removal that found another copy, or none, may lie anywhere in the item's life or before it. */
static bool try_earlier_cause(struct annealing *search, const struct fault_site *site)
{
    uint32_t life = site->place - MIN(site->place, site->origin) + search->overlap;
    uint32_t place = pick_before(search, site->place, life * pick_scale(search, 4));
    for (int i = 0; i < 4 && place > 0; i++, place--) {
        uint32_t value = pick(search, 2) ? site->miss.wanted : site->miss.blocker.value;
        if (moves_value(search, search->order[place], false, value) ||
            (i > 1 && moves_value(search, search->order[place], true, value)))
            break;
    }
    return try_anywhere(search, search->order[place]);
}

/* Brings in a pending or long action that adds the wanted value or removes the blocker, or puts off one that does the
 * opposite. Those that started lately are likelier. */
static bool try_lasting_action(struct annealing *search, const struct fault_site *site)
{
    const struct interval *intervals = search->folded.intervals;
    bool adds = pick(search, 2);
    uint32_t place = adds && (search->scripts.first_in_first_out || pick(search, 2)) ? site->origin : site->place;
    int64_t time = intervals[search->order[place]].stime, by = intervals[search->order[place]].deadline;
    uint32_t started;
    BISECT(started, 0, search->lasting.count, intervals[search->lasting.at[started]].stime <= by);
    for (int tries = 0; started > 0 && tries < ANNEAL_LASTING_TRIES; tries++) {
        uint32_t action =
            search->lasting.at[started - 1 - pick(search, 1 + pick(search, MIN(started, ANNEAL_LASTING_CHOICES)))];
        bool early = place_of(search, action) <= place;
        if (intervals[action].deadline < time || (early && place - place_of(search, action) > ANNEAL_LASTING_REACH) ||
            !moves_value(search, action, adds, adds != early ? site->miss.wanted : site->miss.blocker.value))
            continue;
        if (early && pick(search, 4) > 0)
            return glv_try_move(search, action,
                                action >= search->due ? NONE
                                                      : pick_near(search, place + search->overlap, search->overlap));
        return glv_try_move(search, action,
                            pick_before(search, place, pick(search, 2) ? 2 : search->overlap * pick_scale(search, 16)));
    }
    return false;
}

static bool try_neighbour(struct annealing *search, const struct fault_site *site)
{
    uint32_t place = pick_near(search, pick(search, 2) ? site->place : site->origin, search->overlap);
    return place < search->count &&
           glv_try_move(search, search->order[place], pick_near(search, place, search->overlap / 2));
}

bool glv_try_repair(struct annealing *search, uint32_t action, uint64_t tries)
{
    struct fault_site site = {action, place_of(search, action),
                              .miss = {NONE, {NONE, NONE}, {NONE, NONE}, random_bits(&search->random)}};
    glv_replay_up_to(search, site.place);
    glv_run_script(&search->scripts, action, &site.miss);
    site.origin = place_of(search, site.miss.blocker.adder);
    site.origin = site.origin == NONE ? place_of(search, site.miss.copy.adder) : site.origin;
    site.origin = site.origin == NONE ? site.place : site.origin;
    if (by_chance(search,
                  tries > ANNEAL_TRIES_BEFORE_LASTING ? ANNEAL_LASTING_PERCENT : ANNEAL_LASTING_FIRST_PERCENT) &&
        search->lasting.count)
        return try_lasting_action(search, &site);
    if (by_chance(search, ANNEAL_ITSELF_PERCENT))
        return try_anywhere(search, action);
    if (tries > ANNEAL_TRIES_BEFORE_EARLIER && by_chance(search, ANNEAL_EARLIER_PERCENT))
        return try_earlier_cause(search, &site);
    if (by_chance(search, ANNEAL_NEIGHBOUR_PERCENT))
        return try_neighbour(search, &site);
    for (int i = 0; i < 3; i++) {
        if (try_direct_repair(search, &site))
            return true;
    }
    return false;
}
