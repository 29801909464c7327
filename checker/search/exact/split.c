/* Locality, for strong events only. An execution of the whole is one of each key, so a violation on one key is a
 * violation. The other way round, give each event the latest start time so far in its key's order: that lies in its
 * interval, so sorting all events by it agrees with rb. If the result also agrees with so, which it must unless calls
 * touch, and no checked query spans keys, it is a witness; otherwise the technique passes.
 *
 * A set's `items` is, for each key, a `contains` with the same interval. That can refute a key, but gives no witness.
 */
#include "search/exact/exact.h"

/* A set's `items`. */
struct listing {
    uint32_t event;
    struct table elements;
};

struct key_range {
    uint32_t from; /* in by_key */
    uint32_t count;
};

struct split {
    struct problem *problem;
    const struct object *object;
    struct arena *arena;
    struct order *order;
    struct conflict *conflict;
    bool is_set;
    bool spanned;     /* by a checked query */
    uint32_t *by_key; /* each key's events; once it is decided, in the order found, and NONE for those left out */
    int64_t *keys;    /* for each event; once its key is decided, its instant */
    uint32_t count;
    struct table initial;            /* a set's elements */
    VECTOR(struct listing) listings; /* by event */
};

static bool has(const struct table *set, atom element)
{
    return glv_table_get(set, element) != NONE;
}

/* One element of a set is a register that holds 0 or 1, which the general search knows more about. */
static void recast_as_register(const struct split *split, struct object *part, atom key)
{
    const struct listing *listing = split->listings.at;
    part->model = glv_model_named("register");
    part->init = atom_of_small(has(&split->initial, key));
    for (struct event *event = part->events; event < part->events + part->count; event++) {
        bool adds = event->method == OP_ADD, truth = event->oval == ATOM_TRUE || event->oval == ATOM_FALSE;
        if (event->method == OP_ITEMS) {
            event->method = OP_READ;
            event->oval = atom_of_small(has(&listing++->elements, key));
        } else if (event->method == OP_CONTAINS) {
            event->method = OP_READ;
            event->oval = truth ? atom_of_small(event->oval == ATOM_TRUE) : ATOM_NULL;
        } else {
            bool swaps = is_checked(event) || is_pending(event); /* the same effect, but alike ones are tried once */
            event->method = swaps ? OP_CAS : OP_WRITE;
            event->ival = swaps ? atom_of_pair(!adds, adds) : atom_of_small(adds);
        }
    }
}

/* Most keys of a large set see a few calls far apart, and setting up a search would take far longer than this. */
static bool fits_by_start(struct split *split, struct key_range range)
{
    uint32_t order[SPLIT_FEW_CALLS];
    const struct event *events = split->object->events;
    if (!split->is_set || split->listings.count || range.count > SPLIT_FEW_CALLS)
        return false;
    memcpy(order, split->by_key + range.from, range.count * sizeof *order);
    SORT(split->arena->search, order, range.count, events, stime);
    bool present = has(&split->initial, events[order[0]].ival);
    for (uint32_t i = 0; i < range.count; i++) {
        const struct event *event = &events[order[i]];
        if (is_checked(event) && event->oval != atom_of_bool(event->method == OP_ADD ? !present : present))
            return false;
        present = event->method == OP_CONTAINS ? present : event->method == OP_ADD;
    }
    for (uint32_t i = 0; i < range.count; i++) {
        split->by_key[range.from + i] = order[i];
        split->keys[order[i]] = events[order[i]].stime;
    }
    spend(split->arena->search, range.count);
    return true;
}

/* Replaces a key's events by the order that was found for them. */
static void adopt(struct split *split, uint32_t *events, uint32_t count, struct order *found)
{
    for (size_t i = 0; i < found->choices.count; i++)
        APPEND(split->problem->arena, split->order->choices,
               (struct choice){events[found->choices.at[i].event], found->choices.at[i].result});
    int64_t instant = INT64_MIN;
    for (uint32_t i = 0; i < found->count; i++) {
        uint32_t event = found->events[i] = events[found->events[i]];
        split->keys[event] = instant = MAX(instant, split->object->events[event].stime);
    }
    memset(events, 0xff, count * sizeof *events);
    memcpy(events, found->events, found->count * sizeof *events);
}

/* The key's events and the listings, ascending. */
static uint32_t *with_listings(const struct split *split, struct key_range range, struct arena *arena)
{
    const uint32_t *own = split->by_key + range.from;
    size_t count = range.count + split->listings.count;
    uint32_t *events = ALLOC(arena, uint32_t, count);
    for (size_t at = 0, listed = 0; at < count; at++) {
        bool lists = listed < split->listings.count &&
                     (at - listed == range.count || split->listings.at[listed].event < own[at - listed]);
        events[at] = lists ? split->listings.at[listed++].event : own[at - listed];
    }
    return events;
}

static enum outcome solve_key(struct split *split, struct key_range range, uint64_t steps)
{
    if (fits_by_start(split, range))
        return OUTCOME_WITNESS;
    SCRATCH(scratch, split->arena->search);
    uint32_t *events = split->listings.count ? with_listings(split, range, &scratch) : split->by_key + range.from;
    struct object object = glv_select(&scratch, split->object, events, range.count + split->listings.count);
    if (split->is_set)
        recast_as_register(split, &object, split->object->events[split->by_key[range.from]].ival);
    struct problem part = subproblem(split->problem, &object, &scratch);
    /* The general search is enough for one key, and others would only add their set-up to each. */
    part.disabled |= TECHNIQUE_BIT(TECHNIQUE_GENERAL_SEARCH) - 1;
    struct order found = {.events = split->order->events};
    enum outcome outcome = glv_solve_within(&part, steps, &found, split->conflict);
    if (outcome == OUTCOME_REFUTED)
        glv_map_conflict(split->conflict, events);
    else if (outcome == OUTCOME_WITNESS && !split->spanned)
        adopt(split, events, object.count, &found);
    return outcome;
}

/* A hard key is put off, so that it does not hold back a violation on an easy one. */
static enum outcome solve_keys(struct split *split)
{
    VECTOR(struct key_range) hard = {0};
    for (struct key_range range = {0, 0}; range.from < split->count; range.from += range.count) {
        const uint32_t *events = split->by_key + range.from;
        range.count = 1;
        while (range.from + range.count < split->count && split->keys[events[range.count]] == split->keys[events[0]])
            range.count++;
        split->problem->reached = range.from;
        bool alone = range.count == split->count && !split->spanned;
        enum outcome outcome = solve_key(
            split, range, alone ? UNLIMITED : SPLIT_FIRST_STEPS * (range.count + (uint64_t)split->listings.count));
        if (outcome == OUTCOME_REFUTED)
            return outcome;
        if (outcome == OUTCOME_PASS)
            APPEND(split->arena, hard, range);
    }
    enum outcome outcome = split->spanned ? OUTCOME_PASS : OUTCOME_WITNESS;
    for (size_t i = 0; outcome == OUTCOME_WITNESS && i < hard.count; i++)
        outcome = solve_key(split, hard.at[i], UNLIMITED);
    return outcome;
}

/* False if it is wrong by itself: it has an element twice, or one that nothing puts in. */
static bool read_listing(struct split *split, const struct table *added, uint32_t event)
{
    const struct values *values = split->object->values;
    atom list = split->object->events[event].oval;
    struct listing listing = {.event = event};
    for (uint32_t i = 0; glv_atom_type(values, list) == GLV_LIST && i < glv_atom_length(values, list); i++) {
        atom element = glv_atom_item(values, list, i);
        spend(split->arena->search, 2);
        if (table_intern(split->arena, &listing.elements, element, i) != i ||
            !(has(added, element) || has(&split->initial, element)))
            return false;
    }
    APPEND(split->arena, split->listings, listing);
    return glv_atom_type(values, list) == GLV_LIST;
}

/* Each listing costs a look at every key, so only the last ones are used. True if one refutes the history. */
static bool gather_listings(struct split *split)
{
    const struct object *object = split->object;
    struct table added = {0};
    uint64_t keys = 0;
    for (uint32_t i = 0; i < split->count; i++) {
        const struct event *event = &object->events[split->by_key[i]];
        keys += !i || event->ival != object->events[split->by_key[i - 1]].ival;
        if (event->method == OP_ADD)
            *table_slot(split->arena, &added, event->ival) = 0;
    }
    uint32_t *by_return = split->order->events, count = 0;
    for (uint32_t index = 0; index < object->count; index++) {
        if (object->events[index].method == OP_ITEMS && is_checked(&object->events[index]))
            by_return[count++] = index;
    }
    SORT(split->arena->search, by_return, count, object->events, rtime);
    uint64_t most = SPLIT_LOOKS_PER_EVENT * (uint64_t)object->count / (keys + 1);
    int64_t from = count > most ? object->events[by_return[count - most - 1]].rtime : INT64_MIN;
    for (uint32_t index = 0; index < object->count; index++) {
        const struct event *event = &object->events[index];
        if (event->method == OP_ITEMS && is_checked(event) && event->rtime > from &&
            !read_listing(split, &added, index))
            return start_conflict(split->conflict, index);
    }
    return false;
}

/* False if an update spans keys. */
static bool group_by_key(struct split *split)
{
    const struct object *object = split->object;
    split->by_key = ALLOC(split->arena, uint32_t, object->count);
    split->keys = ALLOC(split->arena, int64_t, object->count);
    for (uint32_t index = 0; index < object->count; index++) {
        const struct event *event = &object->events[index];
        uint64_t key = 0;
        if (object->model->key(object, event, &key))
            split->by_key[split->count++] = index;
        else if (event->kind == GLV_STRONG_UPDATE)
            return false;
        else
            split->spanned |= is_checked(event);
        split->keys[index] = (int64_t)key;
    }
    SORT_KEYS(split->arena->search, split->by_key, split->count, split->keys);
    return true;
}

enum outcome glv_split_by_key(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    const struct object *object = problem->object;
    struct split split = {problem,  object,
                          &scratch, order,
                          conflict, .is_set = object->model->shape == SHAPE_COLLECTION && object->model->distinct};
    if (!glv_is_strong(object) || !group_by_key(&split))
        return OUTCOME_PASS;
    for (uint32_t i = 0; split.is_set && i < glv_atom_length(object->values, object->init); i++)
        *table_slot(&scratch, &split.initial, glv_atom_item(object->values, object->init, i)) = 0;
    enum outcome outcome =
        split.spanned && split.is_set && gather_listings(&split) ? OUTCOME_REFUTED : solve_keys(&split);
    if (outcome != OUTCOME_WITNESS)
        return outcome;
    for (uint32_t i = 0; i < split.count; i++) {
        if (split.by_key[i] != NONE)
            order_append(order, split.by_key[i]);
    }
    SORT_KEYS(problem->search, order->events, order->count, split.keys);
    /* A choice that was made for one key alone may mean another in the whole state. */
    bool holds = glv_order_agrees(problem, order) && (!order->choices.count || glv_confirm_order(problem, order));
    return holds ? OUTCOME_WITNESS : OUTCOME_PASS;
}
