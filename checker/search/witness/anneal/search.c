/* Simulated annealing of a container's order. The actions go in a few at a time, and moves are tried until their
 * results are right. Those some way ahead count a little too, since a pending call that is wrongly used or missed shows
 * only in the long run. A result that stays wrong gains weight; and where nothing helps, the latest part of the order
 * is thrown away and made again.
 *
 * They go in by deadline, or as the queue search has guessed. So a *lasting* action, one that is pending or stays open
 * for far longer than most, waits until a result needs it. Spent too soon, it would be missed much later. */
#include "search/witness/anneal/annealing.h"
#include "search/witness/finders.h"

/* Brings the weights of the latest actions halfway back to what they were at first. */
static void cool(struct annealing *search)
{
    for (uint32_t action = search->reached - MIN(search->reached, ANNEAL_COOLED); action < search->reached; action++)
        search->placements[action].weight = (search->placements[action].weight + ANNEAL_WEIGHT) / 2;
    spend(search->arena->search, ANNEAL_COOLED / 32);
}

/* The weight of an action's fault before the search is near. A lasting action may stand far before its deadline. */
static uint32_t first_weight(const struct annealing *search, uint32_t action)
{
    return is_lasting(search, action) ? ANNEAL_WEIGHT : 0;
}

/* Appends actions, and makes ANNEAL_STRIDE more of them count in full. Those beyond are foreseen, with a small weight.
 * The last few actions of the order have no weight, since those that they overlap are not all there yet. */
static void reach_further(struct annealing *search)
{
    uint32_t required = search->folded.required, reached = MIN(search->reached + ANNEAL_STRIDE, required);
    uint32_t foresight = has_pending(&search->frontier) ? ANNEAL_FORESIGHT : ANNEAL_SHORT_FORESIGHT;
    for (; search->due < MIN(reached + foresight + search->overlap, required); search->due++) {
        while (search->guess && search->guessed < search->guess_rank[search->due])
            glv_append_action(search, search->guess[search->guessed++]);
        glv_append_action(search, search->due);
        if (search->due >= search->reached + search->overlap && !is_lasting(search, search->due - search->overlap))
            search->placements[search->due - search->overlap].weight = ANNEAL_FORESEEN_WEIGHT;
    }
    while (search->reached < reached) {
        uint32_t action = search->reached++;
        search->placements[action].weight = ANNEAL_WEIGHT;
        glv_note_fault(search, action);
        if (action >= search->overlap)
            glv_note_fault(search, search->order[action - search->overlap]);
    }
}

/* For how many places the item at the front has been there, at the end of the order. */
static uint32_t age_of_front(struct annealing *search)
{
    glv_seek(search, search->count);
    uint32_t place = search->contents.count ? place_of(search, search->contents.front->adder) : NONE;
    return place == NONE ? 0 : search->count - place;
}

/* Throws away the end of the order: 1, 2, 1, 4, 1, 2, 1, 8... times ANNEAL_RETREAT, as the failures at one place go on.
 * A queue that has strayed from the guess may have done so when any of its items went in, so all that goes too. */
static void go_back(struct annealing *search, uint32_t failures)
{
    uint64_t distance = (uint64_t)ANNEAL_RETREAT * (failures & -failures) + pick(search, ANNEAL_RETREAT);
    uint32_t due = search->due;
    distance += search->guess ? age_of_front(search) : 0;
    for (distance += search->due - search->reached; distance > 0 && search->count > 0; distance--) {
        uint32_t action = search->order[--search->count];
        search->placements[action].place = NONE;
        search->placements[action].fault = 0;
        search->due = MIN(search->due, action);
        search->guessed = search->guess ? MIN(search->guessed, search->guess_rank[action]) : 0;
    }
    glv_seek(search, MIN(search->cursor, search->count));
    for (uint32_t action = search->due; action < due; action++)
        search->placements[action].weight = first_weight(search, action);
    search->reached = MIN(search->reached, search->due);
}

/* NONE if all are right. */
static uint32_t pick_faulty(struct annealing *search)
{
    while (search->faulty.count > 0) {
        uint32_t *entry = &search->faulty.at[pick(search, (uint32_t)search->faulty.count)];
        if (search->placements[*entry].fault && is_reached(search, *entry))
            return *entry;
        search->placements[*entry].listed = false;
        *entry = search->faulty.at[--search->faulty.count];
    }
    return NONE;
}

/* False if some fault is left after so many tries, or steps. */
static bool repair_reached(struct annealing *search, uint64_t step_limit)
{
    uint32_t tries = 0;
    for (uint32_t action; (action = pick_faulty(search)) != NONE; tries++) {
        if (tries == ANNEAL_TRIES || search->arena->search->effort.steps > step_limit)
            return false;
        glv_try_repair(search, action, tries);
        struct placement *placement = &search->placements[action];
        if (placement->fault && pick(search, 100) < ANNEAL_HEAVIER_PERCENT)
            placement->weight = placement->weight < ANNEAL_MOST_WEIGHT ? placement->weight + 1 : ANNEAL_WEIGHT;
    }
    if (tries > 0)
        cool(search);
    return true;
}

static uint32_t last_faulty(const struct annealing *search)
{
    uint32_t action = search->reached - 1;
    while (action > 0 && !search->placements[action].fault)
        action--;
    return action;
}

/* How many steps may pass without progress. Other techniques are waiting, and may be able to refute the history. They
 * are quick where it is short, or few calls overlap or are pending. */
static uint64_t patience_of(const struct annealing *search)
{
    uint64_t count = search->folded.total, pending = count - search->folded.required;
    uint64_t overlap = MIN(search->overlap, UINT16_MAX) + MIN(pending, ANNEAL_PENDING_OVERLAP);
    uint64_t by_length = ANNEAL_SHORT_IDLE_STEPS * count * MIN(count, UINT16_MAX);
    uint64_t by_overlap = ANNEAL_IDLE_STEPS * overlap * overlap;
    return MIN(MIN(by_length, by_overlap), ANNEAL_MOST_IDLE_STEPS);
}

static bool repair_all(struct annealing *search, struct problem *problem)
{
    const struct effort *effort = &search->arena->search->effort;
    uint64_t limit = 0;
    for (uint32_t record = 0, last_failure = 0, failures = 0; search->reached < search->folded.required;) {
        reach_further(search);
        if (search->reached > record) {
            record = search->reached;
            limit = effort->steps + patience_of(search);
        }
        search->temperature = search->reached <= last_failure ? ANNEAL_RETRY_TEMPERATURE : ANNEAL_TEMPERATURE;
        if (repair_reached(search, limit))
            continue;
        if (search->reached == record)
            problem->obstacle = search->folded.actions[last_faulty(search)].event;
        if (effort->steps > limit) {
            problem->wasted = patience_of(search);
            return false;
        }
        failures = search->reached > last_failure + 2 * search->overlap ? 1 : failures + 1;
        last_failure = MAX(last_failure, search->reached);
        go_back(search, failures);
    }
    return true;
}

/* `places` is by event. */
static void follow_guess(struct annealing *search, const uint32_t *places)
{
    const struct folded *folded = &search->folded;
    int64_t *keys = ALLOC(search->arena, int64_t, folded->total);
    for (uint32_t action = 0; action < folded->total; action++)
        keys[action] = places[folded->actions[action].event];
    search->guess = SORTED_KEYS(search->arena, folded->total, keys);
    search->guess_rank = ALLOC(search->arena, uint32_t, folded->total);
    for (uint32_t rank = 0; rank < folded->total; rank++)
        search->guess_rank[search->guess[rank]] = rank;
    release(search->arena, keys);
}

static void prepare(struct annealing *search)
{
    struct arena *arena = search->arena;
    const struct folded *folded = &search->folded;
    search->frontier = glv_frontier(arena, folded->intervals, folded->required, folded->total, true);
    search->overlap = glv_mean_overlap(&search->frontier);
    search->overlap = MAX(search->overlap, ANNEAL_LEAST_OVERLAP);
    search->order = ALLOC(arena, uint32_t, folded->total);
    search->trial = ALLOC(arena, uint32_t, folded->total);
    search->placements = ALLOC(arena, struct placement, folded->total);
    search->contents = glv_initial_contents(&search->scripts, arena);
    search->states = ALLOC(arena, struct checkpoint, (size_t)folded->total + 1);
    search->states[0] = search->contents.now;
    for (uint32_t action = 0; action < folded->total; action++) {
        search->placements[action] = (struct placement){.place = NONE, .weight = first_weight(search, action)};
        if (is_lasting(search, action))
            APPEND(arena, search->lasting, action);
    }
    SORT(arena->search, search->lasting.at, search->lasting.count, folded->intervals, stime);
}

bool glv_find_by_annealing(struct problem *problem, struct order *order)
{
    SCRATCH(scratch, problem->search);
    struct annealing search = {.arena = &scratch};
    if (glv_fold(&search.folded, problem->object, LEVEL_GL, &scratch, &(struct conflict){0}) ||
        !glv_write_scripts(&search.scripts, &search.folded, &scratch))
        return false;
    prepare(&search);
    if (problem->guess.places)
        follow_guess(&search, problem->guess.places);
    if (!repair_all(&search, problem))
        return false;
    for (uint32_t place = 0; place < search.count; place++)
        order_append(order, search.folded.actions[search.order[place]].event);
    return glv_confirm_order(problem, order);
}
