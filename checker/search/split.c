/* For strong events only. An execution of the whole is one of each key, so a violation on one key is a violation. The
 * other way round, give each event the latest start time so far in its key's order: that lies in its interval, so
 * sorting all events by it agrees with rb. If the result also agrees with so, which it must unless calls touch, and no
 * checked query spans keys, it is a witness; otherwise the technique passes.
 *
 * A set's `items` is, for each key, a `contains` with the same interval. That can refute a key, but gives no witness.
 */
#include "search/split.h"

#include "base/sort.h"
#include "search/general/general.h"
#include "search/pace.h"

enum {
    FIRST_ROUND_STEPS = 1000, /* for each event of a key */
    LOOKS_AN_EVENT = 32       /* at one key by one listing, in all; the last listings get them */
};

struct listing {
    uint32_t event;
    struct table elements;
};

struct split {
    struct attempt *attempt;
    const struct object *object;
    uint32_t *by_key; /* each key's events; once it is decided, in the order found */
    int64_t *keys;    /* for each event; once its key is decided, its instant */
    uint32_t count;
    bool spanned; /* by a checked query */
    VECTOR(struct range {
        uint32_t from;
        uint32_t count;
    })
    hard;
    struct table initial; /* a set's elements */
    struct table added;
    VECTOR(struct listing) listings; /* by event */
};

/* One element of a set is a register that holds 0 or 1, which the general search knows more about. */
static void recast_as_register(const struct split *split, struct object *part, atom key)
{
    const struct listing *listing = split->listings.at;
    part->model = glv_model_named("register");
    part->init = atom_of_small(glv_table_get(&split->initial, key) != NONE);
    for (struct event *event = part->events; event < part->events + part->count; event++) {
        bool adds = event->method == OP_ADD;
        if (event->method == OP_ITEMS) {
            event->method = OP_READ;
            event->oval = atom_of_small(glv_table_get(&listing++->elements, key) != NONE);
        } else if (event->method == OP_CONTAINS) {
            event->method = OP_READ;
            event->oval = event->oval == ATOM_TRUE || event->oval == ATOM_FALSE
                              ? atom_of_small(event->oval == ATOM_TRUE)
                              : ATOM_NULL;
        } else {
            bool swaps = is_checked(event) || is_pending(event); /* the same effect, but alike ones are tried once */
            event->method = swaps ? OP_CAS : OP_WRITE;
            event->ival = swaps ? atom_of_pair(!adds, adds) : atom_of_small(adds);
        }
    }
}

/* Most keys of a large set see a few calls far apart, and setting up a search would take far longer than this. */
static bool fits_by_start(struct split *split, struct range range)
{
    uint32_t order[16];
    const struct event *events = split->object->events;
    if (split->object->model->id != MODEL_SET || split->listings.count || range.count > sizeof order / sizeof *order)
        return false;
    memcpy(order, split->by_key + range.from, range.count * sizeof *order);
    bool fits = SORT_BY(split->attempt->pool->budget, order, range.count, events, stime);
    bool present = glv_table_get(&split->initial, events[order[0]].ival) != NONE;
    for (uint32_t i = 0; fits && i < range.count; i++) {
        const struct event *event = &events[order[i]];
        fits = !is_checked(event) || event->oval == atom_of_bool(event->method == OP_ADD ? !present : present);
        present = event->method == OP_CONTAINS ? present : event->method == OP_ADD;
    }
    for (uint32_t i = 0; fits && i < range.count; i++) {
        split->by_key[range.from + i] = order[i];
        split->keys[order[i]] = events[order[i]].stime;
    }
    return fits;
}

static void adopt(struct split *split, uint32_t *events, struct attempt *part, enum outcome outcome)
{
    struct blame *blame = &split->attempt->blame;
    if (outcome == OUTCOME_REFUTED) {
        *blame = part->blame;
        blame->culprit = events[blame->culprit];
        for (uint32_t i = 0; i < blame->suspect_count; i++)
            blame->suspects[i] = events[blame->suspects[i]];
    }
    if (outcome != OUTCOME_FOUND || split->spanned)
        return;
    int64_t instant = INT64_MIN;
    for (uint32_t i = 0; i < part->ordered; i++) {
        uint32_t event = part->order[i] = events[part->order[i]];
        instant = split->object->events[event].stime > instant ? split->object->events[event].stime : instant;
        split->keys[event] = instant;
    }
    memset(events, 0xff, part->object->count * sizeof *events);
    memcpy(events, part->order, part->ordered * sizeof *events);
}

/* The key's events and the listings, ascending. NULL if memory is refused. */
static uint32_t *with_listings(const struct split *split, struct range range, struct pool *pool)
{
    const uint32_t *own = split->by_key + range.from;
    size_t count = range.count + split->listings.count;
    uint32_t *events = NEW(pool, uint32_t, count);
    for (size_t at = 0, listed = 0; events && at < count; at++) {
        bool lists = listed < split->listings.count &&
                     (at - listed == range.count || split->listings.at[listed].event < own[at - listed]);
        events[at] = lists ? split->listings.at[listed++].event : own[at - listed];
    }
    return events;
}

static enum outcome decide_key(struct split *split, struct range range)
{
    if (fits_by_start(split, range))
        return effort_spend(split->attempt->effort, range.count) ? OUTCOME_FOUND : OUTCOME_STOPPED;
    struct pool pool = pool_of(split->attempt->pool->budget);
    struct object object;
    struct attempt part = {&object, split->attempt->disabled, split->attempt->effort, &pool,
                           .order = split->attempt->order};
    enum outcome outcome = OUTCOME_STOPPED;
    atom key = split->object->events[split->by_key[range.from]].ival;
    uint32_t *events = split->listings.count ? with_listings(split, range, &pool) : split->by_key + range.from;
    if (events &&
        glv_object_select(&pool, split->object, events, range.count + (uint32_t)split->listings.count, &object)) {
        if (object.model->id == MODEL_SET)
            recast_as_register(split, &object, key);
        outcome = glv_search(&part);
        adopt(split, events, &part, outcome);
    }
    glv_pool_release(&pool);
    return outcome;
}

/* A hard key is put off, so that it does not hold back a violation on an easy one. */
static enum outcome decide_keys(struct split *split)
{
    struct effort *effort = split->attempt->effort;
    enum outcome outcome = OUTCOME_FOUND;
    for (struct range range = {0, 0}; outcome == OUTCOME_FOUND && range.from < split->count;
         range.from += range.count) {
        const uint32_t *events = split->by_key + range.from;
        for (range.count = 1; range.from + range.count < split->count;) {
            if (split->keys[events[range.count]] != split->keys[events[0]])
                break;
            range.count++;
        }
        uint64_t limit =
            glv_narrow_effort(effort, range.count < split->count || split->spanned
                                          ? FIRST_ROUND_STEPS * (range.count + (uint64_t)split->listings.count)
                                          : UNLIMITED);
        outcome = decide_key(split, range);
        if (glv_restore_effort(effort, limit) && outcome == OUTCOME_STOPPED)
            outcome = PUSH(split->attempt->pool, split->hard, range) ? OUTCOME_FOUND : OUTCOME_STOPPED;
        split->attempt->reached = range.from;
    }
    for (size_t i = 0; outcome == OUTCOME_FOUND && !split->spanned && i < split->hard.count; i++)
        outcome = decide_key(split, split->hard.at[i]);
    return outcome;
}

static bool enter(struct pool *pool, struct table *set, atom element)
{
    uint32_t *present = glv_table_at(pool, set, element);
    if (present)
        *present = 1;
    return present != NULL;
}

/* A listing is wrong by itself if it has an element twice, or one that nothing puts in. */
static enum outcome read_listing(struct split *split, struct listing *listing)
{
    const struct values *values = split->object->values;
    atom list = split->object->events[listing->event].oval;
    if (glv_atom_type(values, list) != GLV_LIST)
        return refuted_by_one(split->attempt, listing->event);
    for (uint32_t i = 0; i < glv_atom_length(values, list); i++) {
        atom element = glv_atom_item(values, list, i);
        if (!enter(split->attempt->pool, &listing->elements, element) || !effort_spend(split->attempt->effort, 2))
            return OUTCOME_STOPPED;
        if (listing->elements.count <= i ||
            (glv_table_get(&split->added, element) == NONE && glv_table_get(&split->initial, element) == NONE))
            return refuted_by_one(split->attempt, listing->event);
    }
    return OUTCOME_FOUND;
}

static enum outcome gather_listings(struct split *split)
{
    const struct object *object = split->object;
    struct pool *pool = split->attempt->pool;
    uint64_t keys = 0;
    for (uint32_t i = 0; i < split->count; i++) {
        const struct event *event = &object->events[split->by_key[i]];
        keys += !i || event->ival != object->events[split->by_key[i - 1]].ival;
        if (event->method == OP_ADD && !enter(pool, &split->added, event->ival))
            return OUTCOME_STOPPED;
    }
    uint32_t *order = split->attempt->order;
    uint32_t count = 0;
    for (uint32_t index = 0; index < object->count; index++) {
        if (object->events[index].method == OP_ITEMS && is_checked(&object->events[index]))
            order[count++] = index;
    }
    if (!SORT_BY(pool->budget, order, count, object->events, rtime))
        return OUTCOME_STOPPED;
    uint64_t most = LOOKS_AN_EVENT * (uint64_t)object->count / (keys + 1);
    int64_t from = count > most ? object->events[order[count - most - 1]].rtime : INT64_MIN;
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t index = 0; outcome == OUTCOME_FOUND && index < object->count; index++) {
        const struct event *event = &object->events[index];
        if (event->method == OP_ITEMS && is_checked(event) && event->rtime > from)
            outcome = PUSH(pool, split->listings, (struct listing){.event = index})
                          ? read_listing(split, &split->listings.at[split->listings.count - 1])
                          : OUTCOME_STOPPED;
    }
    return outcome;
}

static enum outcome group_by_key(struct split *split)
{
    const struct object *object = split->object;
    struct pool *pool = split->attempt->pool;
    split->by_key = NEW(pool, uint32_t, object->count);
    split->keys = NEW(pool, int64_t, object->count);
    if (!split->by_key || !split->keys)
        return OUTCOME_STOPPED;
    for (uint32_t index = 0; index < object->count; index++) {
        const struct event *event = &object->events[index];
        uint64_t key = 0;
        if (is_weak(event) || is_sync(event))
            return OUTCOME_PASS;
        if (object->model->key(object, event, &key))
            split->by_key[split->count++] = index;
        else if (event->kind == GLV_STRONG_UPDATE)
            return OUTCOME_PASS;
        else
            split->spanned |= is_checked(event);
        split->keys[index] = (int64_t)key;
    }
    for (uint32_t i = 0; object->model->id == MODEL_SET && i < glv_atom_length(object->values, object->init); i++) {
        if (!enter(pool, &split->initial, glv_atom_item(object->values, object->init, i)))
            return OUTCOME_STOPPED;
    }
    return glv_sort(pool->budget, split->by_key, split->count, split->keys, sizeof(int64_t)) ? OUTCOME_FOUND
                                                                                             : OUTCOME_STOPPED;
}

enum outcome glv_split_by_key(struct attempt *attempt)
{
    struct split split = {attempt, attempt->object, .count = 0};
    enum outcome outcome = attempt->object->model->key ? group_by_key(&split) : OUTCOME_PASS;
    if (outcome == OUTCOME_FOUND && split.spanned && attempt->object->model->id == MODEL_SET)
        outcome = gather_listings(&split);
    if (outcome == OUTCOME_FOUND)
        outcome = decide_keys(&split);
    if (outcome != OUTCOME_FOUND || split.spanned)
        return outcome == OUTCOME_FOUND ? OUTCOME_PASS : outcome;
    for (uint32_t i = 0; i < split.count; i++) {
        if (split.by_key[i] != NONE)
            attempt->order[attempt->ordered++] = split.by_key[i];
    }
    if (!glv_sort(attempt->pool->budget, attempt->order, attempt->ordered, split.keys, sizeof(int64_t)))
        return OUTCOME_STOPPED;
    return glv_check_order(attempt);
}
