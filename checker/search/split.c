/* For strong events only. An execution of the whole is one of each key, so a violation on one key is a violation. The
 * other way round, give each event the latest start time so far in its key's order: that lies in its interval, so
 * sorting all events by it agrees with rb. If the result also agrees with so, which it must unless calls touch, and no
 * checked query spans keys, it is a witness; otherwise the technique passes. */
#include "search/split.h"

#include "base/sort.h"
#include "search/general/general.h"
#include "search/pace.h"

enum { FIRST_ROUND_STEPS = 1000 }; /* for each event of a key */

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
};

/* One element of a set is a register that holds 0 or 1, which the general search knows more about. */
static void recast_as_register(const struct split *split, struct object *part)
{
    part->model = glv_model_named("register");
    part->init = atom_of_small(glv_table_get(&split->initial, part->events[0].ival) != NONE);
    for (struct event *event = part->events; event < part->events + part->count; event++) {
        bool adds = event->method == OP_ADD;
        if (event->method == OP_CONTAINS) {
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
    if (split->object->model->id != MODEL_SET || range.count > sizeof order / sizeof *order)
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
    if (outcome != OUTCOME_FOUND)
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

static enum outcome decide_key(struct split *split, struct range range)
{
    if (fits_by_start(split, range))
        return effort_spend(split->attempt->effort, range.count) ? OUTCOME_FOUND : OUTCOME_STOPPED;
    struct pool pool = pool_of(split->attempt->pool->budget);
    struct object object;
    struct attempt part = {&object, split->attempt->disabled, split->attempt->effort, &pool,
                           .order = split->attempt->order};
    enum outcome outcome = OUTCOME_STOPPED;
    if (glv_object_select(&pool, split->object, split->by_key + range.from, range.count, &object)) {
        if (object.model->id == MODEL_SET)
            recast_as_register(split, &object);
        outcome = glv_search(&part);
        adopt(split, split->by_key + range.from, &part, outcome);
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
        uint64_t limit = glv_narrow_effort(
            effort, range.count < split->count ? (uint64_t)FIRST_ROUND_STEPS * range.count : UNLIMITED);
        outcome = decide_key(split, range);
        if (glv_restore_effort(effort, limit) && outcome == OUTCOME_STOPPED)
            outcome = PUSH(split->attempt->pool, split->hard, range) ? OUTCOME_FOUND : OUTCOME_STOPPED;
        split->attempt->reached = range.from;
    }
    for (size_t i = 0; outcome == OUTCOME_FOUND && !split->spanned && i < split->hard.count; i++)
        outcome = decide_key(split, split->hard.at[i]);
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
        uint32_t *present = glv_table_at(pool, &split->initial, glv_atom_item(object->values, object->init, i));
        if (!present)
            return OUTCOME_STOPPED;
        *present = 1;
    }
    return glv_sort(pool->budget, split->by_key, split->count, split->keys, sizeof(int64_t)) ? OUTCOME_FOUND
                                                                                             : OUTCOME_STOPPED;
}

enum outcome glv_split_by_key(struct attempt *attempt)
{
    struct split split = {attempt, attempt->object, .count = 0};
    enum outcome outcome = attempt->object->model->key ? group_by_key(&split) : OUTCOME_PASS;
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
