/* A queue or a stack with few overlapping calls, whatever its values, merges and reads.
 *
 * A container hides the order of two adds until they come out, so a search that tries one state at a time meets every
 * combination of the orders in it. This one goes breadth first, and keeps with each set of taken actions the set of all
 * contents that they can leave (diagram.h). Overlapping adds thus stay unordered until a result tells them apart.
 *
 * It takes the actions by deadline. For each, the target, it extends the configurations that lack it by every open
 * action until they have it, smaller ones first. If none gets there, no execution does. If one gets past the last
 * target, one of its contents is traced back to the start, which gives the order. It has two of the general search's
 * reductions, `greedy` and `symmetry` (general/general.c and moves.c), whose arguments hold for each of the contents.
 */
#include "search/exact/exact.h"
#include "search/exact/symbolic/contents.h"
#include "search/state/folded.h"

enum { SLOTS = 64 }; /* each open action has one, as a bit of a word */

struct configuration {
    uint64_t taken; /* of the open actions, by slot */
    sequence_set contents;
    uint32_t arrival; /* the latest, or NONE */
    uint32_t next;    /* with as many taken */
};

/* One way in which a configuration was reached. */
struct arrival {
    uint32_t action;
    uint32_t from;
    sequence_set contents; /* that it brought */
    uint32_t changes;      /* where its own begin; those of the next arrival follow */
    uint32_t earlier;      /* at the same configuration */
};

struct change {
    uint32_t update;
    sequence_set before;
};

struct symbolic_search {
    struct problem *problem;
    struct arena *arena;
    struct folded folded;
    struct contents_sets sets;
    VECTOR(struct configuration) configurations;
    VECTOR(struct arrival) arrivals;
    VECTOR(struct change) changes;

    uint32_t target;
    uint64_t open;               /* the slots in use */
    uint32_t actions[SLOTS];     /* by slot */
    uint64_t follows[SLOTS];     /* the open action that must be taken first, as a bit */
    uint64_t yields_to[SLOTS];   /* the open actions that do the same, and are tried in its place */
    bool *has_follower;          /* by action */
    uint32_t by_size[SLOTS + 1]; /* lists of the present configurations */
    struct table by_taken;
    uint32_t misfit; /* the last result of the target's that left no contents */
};

#define FOR_SLOTS(slot, bits) \
    for (uint64_t left_ = (bits), slot; left_ && (slot = (uint64_t)__builtin_ctzll(left_), true); left_ &= left_ - 1)

static uint64_t bit(uint64_t slot)
{
    return UINT64_C(1) << slot;
}

/* False if no slot is free. */
static bool open_action(struct symbolic_search *search, uint32_t action)
{
    if (!~search->open)
        return false;
    uint64_t slot = (uint64_t)__builtin_ctzll(~search->open);
    search->actions[slot] = action;
    search->follows[slot] = search->yields_to[slot] = 0;
    FOR_SLOTS(other, search->open)
    {
        uint64_t first = search->actions[other] < action ? other : slot, second = first == slot ? other : slot;
        if (search->folded.intervals[search->actions[second]].after == search->actions[first])
            search->follows[second] = bit(first);
        if (is_enabled(search->problem, TECHNIQUE_SYMMETRY) && !search->has_follower[search->actions[second]] &&
            glv_do_the_same(&search->folded, action, search->actions[other]))
            search->yields_to[second] |= bit(first);
    }
    search->open |= bit(slot);
    return true;
}

static sequence_set restrict_to(struct symbolic_search *search, sequence_set set, uint32_t action, uint32_t event)
{
    const struct event *call = &search->sets.object->events[event];
    if (set == NO_SEQUENCE || !is_checked(call))
        return set;
    set = glv_restrict_set(&search->sets, set, call);
    search->misfit = set == NO_SEQUENCE && action == search->target ? event : search->misfit;
    return set;
}

static sequence_set change(struct symbolic_search *search, sequence_set set, uint32_t update)
{
    APPEND(search->arena, search->changes, (struct change){update, set});
    return glv_update_set(&search->sets, set, &search->sets.object->events[update]);
}

/* As glv_perform() does for one state. */
static sequence_set perform(struct symbolic_search *search, uint32_t number, sequence_set set)
{
    const struct action *action = &search->folded.actions[number];
    const struct event *events = search->sets.object->events, *event = &events[action->event];
    search->sets.own.count = 0;
    for (uint32_t i = action->own_from; i < action->own_to; i++) {
        if (event->kind == GLV_MERGE)
            set = change(search, set, search->folded.weak_updates[i]);
        else
            APPEND(search->arena, search->sets.own, &events[search->folded.weak_updates[i]]);
    }
    set = restrict_to(search, set, number, action->event);
    if (event->kind == GLV_STRONG_UPDATE)
        return change(search, set, action->event);
    for (uint32_t weak = action->event + 1; weak < action->reads_end; weak++) {
        set = is_weak(&events[weak]) ? restrict_to(search, set, number, weak) : set;
        if (events[weak].kind == GLV_WEAK_UPDATE)
            APPEND(search->arena, search->sets.own, &events[weak]);
    }
    return set;
}

static void list(struct symbolic_search *search, uint32_t number)
{
    struct configuration *configuration = &search->configurations.at[number];
    uint32_t *first = &search->by_size[__builtin_popcountll(configuration->taken)];
    *table_slot(search->arena, &search->by_taken, configuration->taken) = number;
    configuration->next = *first;
    *first = number;
}

/* Returns the contents that the action leads to. */
static sequence_set extend(struct symbolic_search *search, uint32_t from, uint64_t slot)
{
    struct arrival arrival = {search->actions[slot], from, .changes = (uint32_t)search->changes.count};
    arrival.contents = perform(search, arrival.action, search->configurations.at[from].contents);
    spend(search->arena->search, 4);
    if (arrival.contents == NO_SEQUENCE) {
        search->changes.count = arrival.changes;
        return NO_SEQUENCE;
    }
    uint64_t taken = search->configurations.at[from].taken | bit(slot);
    uint32_t number = glv_table_get(&search->by_taken, taken);
    if (number == NONE) {
        APPEND(search->arena, search->configurations, (struct configuration){taken, NO_SEQUENCE, .arrival = NONE});
        list(search, number = (uint32_t)search->configurations.count - 1);
    }
    struct configuration *to = &search->configurations.at[number];
    to->contents = glv_unite(&search->sets.diagrams, to->contents, arrival.contents);
    arrival.earlier = to->arrival;
    to->arrival = (uint32_t)search->arrivals.count;
    APPEND(search->arena, search->arrivals, arrival);
    return arrival.contents;
}

static void expand(struct symbolic_search *search, uint32_t number)
{
    struct configuration from = search->configurations.at[number];
    uint64_t ready = 0, updates = 0;
    FOR_SLOTS(slot, search->open & ~from.taken)
    ready |= search->follows[slot] & ~from.taken ? 0 : bit(slot);
    FOR_SLOTS(slot, ready)
    {
        if (search->yields_to[slot] & ready)
            continue;
        if (!search->folded.actions[search->actions[slot]].effect.pure)
            updates |= bit(slot);
        else if (extend(search, number, slot) == from.contents && is_enabled(search->problem, TECHNIQUE_GREEDY))
            return;
    }
    FOR_SLOTS(slot, updates)
    extend(search, number, slot);
}

/* Brings the configurations past the target and frees its slot. Returns one of them, or NONE. */
static uint32_t pass_target(struct symbolic_search *search, uint64_t step_limit)
{
    uint64_t target = 0;
    FOR_SLOTS(slot, search->open)
    target |= search->actions[slot] == search->target ? bit(slot) : 0;
    uint32_t passed = NONE;
    for (int size = 0; size <= __builtin_popcountll(search->open); size++) {
        for (uint32_t number; (number = search->by_size[size]) != NONE && !search->sets.diagrams.overflowed;) {
            struct configuration *configuration = &search->configurations.at[number];
            search->by_size[size] = configuration->next;
            if (configuration->taken & target) {
                configuration->next = passed;
                passed = number;
            } else {
                expand(search, number);
            }
            spend(search->arena->search, 1);
            search->sets.diagrams.overflowed |= search->arena->search->effort.steps > step_limit;
        }
    }
    release(search->arena, search->by_taken.slots);
    search->by_taken = (struct table){0};
    for (uint32_t number = passed, next; number != NONE; number = next) {
        next = search->configurations.at[number].next;
        search->configurations.at[number].taken &= ~target;
        list(search, number);
    }
    search->open &= ~target;
    FOR_SLOTS(slot, search->open)
    {
        search->follows[slot] &= ~target;
        search->yields_to[slot] &= ~target;
    }
    return passed;
}

static void trace_back(struct symbolic_search *search, uint32_t number, struct order *order)
{
    struct contents_sets *sets = &search->sets;
    const struct diagram_node *nodes = sets->diagrams.nodes.at;
    for (sequence_set set = search->configurations.at[number].contents; set > EMPTY_SEQUENCE; set = nodes[set].rest)
        APPEND(search->arena, sets->sequence, nodes[set].value);
    uint32_t *end = order->events + sets->object->count, *first = end;
    APPEND(search->arena, search->arrivals, (struct arrival){.changes = (uint32_t)search->changes.count});
    while (search->configurations.at[number].arrival != NONE) {
        const struct arrival *arrival = &search->arrivals.at[search->configurations.at[number].arrival];
        while (arrival->earlier != NONE &&
               !glv_has_sequence(&sets->diagrams, arrival->contents, sets->sequence.at, sets->sequence.count))
            arrival = &search->arrivals.at[arrival->earlier];
        for (uint32_t i = arrival[1].changes; i-- > arrival->changes;)
            glv_undo_update(sets, search->changes.at[i].before, &sets->object->events[search->changes.at[i].update]);
        *--first = search->folded.actions[arrival->action].event;
        number = arrival->from;
    }
    order->count = (uint32_t)(end - first);
    memmove(order->events, first, order->count * sizeof *first);
}

enum outcome glv_search_symbolically(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct symbolic_search search = {problem, .arena = &scratch};
    const struct folded *folded = &search.folded;
    if (glv_fold(&search.folded, problem->object, LEVEL_GL, &scratch, conflict))
        return OUTCOME_REFUTED;
    struct configuration first = {.arrival = NONE};
    search.sets = glv_contents_sets(problem->object, &scratch, &first.contents);
    search.has_follower = ALLOC_ZEROED(&scratch, bool, folded->total);
    for (uint32_t action = 0; action < folded->total; action++) {
        if (folded->intervals[action].after != NONE)
            search.has_follower[folded->intervals[action].after] = true;
    }
    memset(search.by_size, 0xff, sizeof search.by_size);
    APPEND(&scratch, search.configurations, first);
    uint32_t passed = 0, started = 0, *by_start = SORTED(&scratch, folded->total, folded->intervals, stime);
    list(&search, passed);
    uint64_t step_limit = problem->search->effort.steps + SYMBOLIC_LEAST_STEPS;
    for (; search.target < folded->required; search.target++) {
        int64_t deadline = folded->intervals[search.target].deadline;
        while (started < folded->total && folded->intervals[by_start[started]].stime <= deadline) {
            if (!open_action(&search, by_start[started++]))
                return OUTCOME_PASS;
        }
        search.misfit = folded->actions[search.target].event;
        passed = pass_target(&search, step_limit += SYMBOLIC_STEPS);
        if (search.sets.diagrams.overflowed)
            return OUTCOME_PASS;
        if (passed == NONE) {
            conflict->culprit = search.misfit;
            return OUTCOME_REFUTED;
        }
    }
    trace_back(&search, passed, order);
    return OUTCOME_WITNESS;
}
