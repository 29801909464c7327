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

/* An action at one of the two sites, or mostly near it. */
static uint32_t pick_neighbour(struct annealing *search, const struct fault_site *site)
{
    uint32_t place = pick(search, 2) ? site->place : site->origin, reach = pick(search, 5);
    place = pick_near(search, place, reach * pick_scale(search, 64));
    return search->order[MIN(place, search->count - 1)];
}

/* From that place back, mostly the first at which the action's own results would be right; or else that place. */
static uint32_t pick_fitting(struct annealing *search, uint32_t action, uint32_t place)
{
    uint32_t found = place, skipped = pick_scale(search, 64) - 1;
    for (uint32_t at = place; at > 0 && place - at < ANNEAL_LASTING_REACH; at--) {
        bool fits = glv_fault_at(search, action, at, NULL) == 0;
        found = fits ? at : found;
        if ((fits && skipped-- == 0) || must_precede(search, search->order[at - 1], action))
            break;
    }
    return found;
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

/* Such an action after the place, or before it if `step` is -1: the value's only one, even if it is not in the order
 * yet, or else mostly the nearest. NONE if none is near. */
static uint32_t pick_mover(struct annealing *search, uint32_t place, int step, bool adds, uint32_t value)
{
    uint32_t sole = value == NONE ? NONE : search->scripts.sole[value][adds];
    if (sole < SEVERAL)
        return (place_of(search, sole) > place) == (step > 0) ? sole : NONE;
    for (uint32_t left = 3 * search->overlap; left > 0 && (place += (uint32_t)step) < search->count; left--) {
        spend(search->arena->search, left % 4 == 0);
        if (moves_value(search, search->order[place], adds, value) && pick(search, 4) > 0)
            return search->order[place];
    }
    return NONE;
}

/* Moves one of two actions past the other. If `other` is not in the order, it goes in before `one`. */
static bool try_exchange(struct annealing *search, uint32_t one, uint32_t other)
{
    uint32_t first = MIN(place_of(search, one), place_of(search, other));
    uint32_t second = MAX(place_of(search, one), place_of(search, other));
    if (one == NONE || other == NONE || first == second)
        return false;
    if (second == NONE)
        return glv_try_move(search, other, pick_before(search, first, 2));
    if (must_precede(search, search->order[first], search->order[second]))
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

/* An add followed at once by its removal is in nobody's way, so together they get to places that neither would alone.
 * In a queue those are only where it is empty. */
static bool try_with_partner(struct annealing *search, uint32_t action)
{
    struct script script = search->scripts.by_action[action];
    if (script.view == script.first || search->scripts.calls.at[script.first].kind > CALL_TAKE)
        return false;
    if (search->scripts.first_in_first_out && search->states[place_of(search, action)].size > ANNEAL_SHORT_QUEUE)
        return false;
    struct scripted_call call = search->scripts.calls.at[script.first];
    bool adds = call.kind <= CALL_ADD_IF_ROOM;
    uint32_t partner = pick_mover(search, place_of(search, action), (pick(search, 4) > 0) == adds ? 1 : -1, !adds,
                                  call.kind == CALL_REMOVE_NEXT ? NONE : call.value);
    return partner != NONE && glv_try_pair(search, adds ? action : partner, adds ? partner : action);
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

/* A lasting action that adds, or else removes, and would help by crossing the place. Those that started lately are
 * likelier. */
static uint32_t pick_lasting(struct annealing *search, const struct miss *miss, bool adds, uint32_t place)
{
    const struct interval *intervals = search->folded.intervals, *there = &intervals[search->order[place]];
    uint32_t left, skipped = pick(search, 2 * pick_scale(search, 16)), found = NONE;
    BISECT(left, 0, search->lasting.count, intervals[search->lasting.at[left]].stime <= there->deadline);
    for (uint32_t scanned = 0; left > 0 && scanned < ANNEAL_LASTING_CHOICES; scanned++) {
        uint32_t action = search->lasting.at[--left];
        bool early = place_of(search, action) <= place, more = adds != early;
        bool helps = miss->excess ? more == (miss->excess < 0) && moves_value(search, action, adds, NONE)
                                  : moves_value(search, action, adds, more ? miss->wanted : miss->blocker.value);
        spend(search->arena->search, scanned % 4 == 0);
        if (!helps || intervals[action].deadline < there->stime ||
            (early && place - place_of(search, action) > ANNEAL_LASTING_REACH))
            continue;
        found = action;
        if (skipped-- == 0)
            break;
    }
    return found;
}

/* Brings in a lasting action that adds what is wanted or removes what is in the way, or puts off one that does the
 * opposite. In a queue the site says where it belongs; elsewhere that may be any time since its start. */
static bool try_lasting_action(struct annealing *search, const struct fault_site *site)
{
    bool adds = pick(search, 2), queue = search->scripts.first_in_first_out;
    uint32_t place = (adds && queue) || (!queue && pick(search, 3) == 0) ? site->origin : site->place;
    uint32_t action = pick_lasting(search, &site->miss, adds, place);
    if (action == NONE)
        return false;
    bool early = place_of(search, action) <= place;
    if (early && pick(search, 4) > 0)
        return glv_try_move(search, action,
                            action >= search->due ? NONE : pick_near(search, place + search->overlap, search->overlap));
    uint32_t since_start = place - MIN(search->frontier.start_rank[action], place);
    uint32_t reach = !queue && pick(search, 2) ? MIN(since_start, ANNEAL_LASTING_REACH)
                     : pick(search, 2)         ? 2
                                               : search->overlap * pick_scale(search, 16);
    place = pick_before(search, place, reach);
    return glv_try_move(search, action, early ? place : pick_fitting(search, action, place));
}

/* In a queue. A move at the origin is judged by replaying all that has happened since, so a distant one waits until
 * moves at the result have failed. A size owes nothing to the order of the items. */
static void prefer_near_site(struct fault_site *site, uint64_t tries)
{
    bool distant = site->origin + ANNEAL_NEAR_ORIGIN + tries * ANNEAL_REACH_PER_TRY < site->place;
    if (distant)
        site->miss.copy.adder = site->miss.blocker.adder = NONE;
    if (distant || site->miss.excess)
        site->origin = site->place;
}

void glv_try_repair(struct annealing *search, uint32_t action, uint64_t tries)
{
    struct fault_site site = {action, place_of(search, action),
                              .miss = {NONE, {NONE, NONE}, {NONE, NONE}, .random = random_bits(&search->random)}};
    glv_fault_at(search, action, site.place, &site.miss);
    site.origin = place_of(search, site.miss.blocker.adder);
    site.origin = site.origin == NONE ? place_of(search, site.miss.copy.adder) : site.origin;
    site.origin = site.origin == NONE ? site.place : site.origin;
    if (search->scripts.first_in_first_out)
        prefer_near_site(&site, tries);
    bool stubborn = tries > ANNEAL_STUBBORN_TRIES;
    if (tries > ANNEAL_DISTANT_TRIES && site.miss.copy.value == NONE && !search->scripts.first_in_first_out)
        site.origin = pick_before(search, site.place, ANNEAL_LASTING_REACH); /* no item says where the cause is */
    bool tried = (by_chance(search, stubborn ? ANNEAL_LASTING_PERCENT : ANNEAL_LASTING_FIRST_PERCENT) &&
                  try_lasting_action(search, &site)) ||
                 (by_chance(search, ANNEAL_PAIR_PERCENT) && try_with_partner(search, pick_neighbour(search, &site))) ||
                 (by_chance(search, ANNEAL_FITTING_PERCENT) &&
                  glv_try_move(search, action, pick_fitting(search, action, site.place))) ||
                 (by_chance(search, ANNEAL_ITSELF_PERCENT) && try_anywhere(search, action)) ||
                 (stubborn && by_chance(search, ANNEAL_EARLIER_PERCENT) && try_earlier_cause(search, &site)) ||
                 (by_chance(search, ANNEAL_NEIGHBOUR_PERCENT) && try_anywhere(search, pick_neighbour(search, &site)));
    for (int i = 0; i < 3 && !tried; i++)
        tried = try_direct_repair(search, &site);
}
