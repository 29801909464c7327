/* What is so in a history, straight from the definitions. */
#ifndef GLV_TESTS_REPORT_FACTS_H
#define GLV_TESTS_REPORT_FACTS_H

#include "models/txn.h"
#include "sentences.h"

#define CHECK(name) static bool name(struct world *world, const struct gaps *gaps)
#define E(i) gaps->e[i]
#define V(i) gaps->v[i]
#define D(i) gaps->d[i]
#define CALL(i) (&world->events[gaps->e[i]])
#define SUBJECT world->story->subject

#define EACH_EVENT(name) for (uint32_t name = 0; name < world->object->count; name++)
#define EACH_EXECUTION(name) \
    for (const struct execution *name = world->executions; name < world->executions + world->count; name++)

static inline bool sees(const struct execution *execution, uint32_t observer, uint32_t update)
{
    return execution->visible[observer] >> update & 1;
}

static inline size_t times_seen(const struct world *world, uint32_t observer, uint32_t update)
{
    size_t times = 0;
    EACH_EXECUTION(execution)
        times += sees(execution, observer, update);
    return times;
}

static inline bool always_sees(const struct world *world, uint32_t observer, uint32_t update)
{
    return times_seen(world, observer, update) == world->count;
}

/* The next merge of a weak update's process, or NONE; any other call is its own. */
static inline uint32_t publisher_of(const struct world *world, uint32_t update)
{
    if (!weak_in(world, update))
        return update;
    for (uint32_t i = update; i < world->object->count && world->events[i].proc == world->events[update].proc; i++)
        if (world->events[i].kind == GLV_MERGE)
            return i;
    return NONE;
}

/* The last pull or merge of a weak call's process, or NONE; any other call is its own. */
static inline uint32_t snapshot_of(const struct world *world, uint32_t call)
{
    if (!weak_in(world, call))
        return call;
    for (uint32_t i = call; i-- > 0 && world->events[i].proc == world->events[call].proc;)
        if (is_sync(&world->events[i]))
            return i;
    return NONE;
}

/* Where the update stands among those that the observer's result comes from. */
static inline uint32_t rank_of(const struct world *world, const struct execution *execution, uint32_t observer,
                               uint32_t update)
{
    uint32_t publisher = publisher_of(world, update);
    bool global = publisher != NONE && sees(execution, observer, publisher);
    return (global ? execution->position[publisher] : SAMPLE_MAX) * SAMPLE_MAX + update;
}

/* Whether in some execution the observer sees both, and `second` comes after `first`. */
static inline bool can_follow(const struct world *world, uint32_t observer, uint32_t first, uint32_t second)
{
    EACH_EXECUTION(execution)
        if (sees(execution, observer, first) && sees(execution, observer, second) &&
            rank_of(world, execution, observer, first) < rank_of(world, execution, observer, second))
            return true;
    return false;
}

static inline atom item(const struct world *world, atom list, size_t index)
{
    return glv_atom_item(world->object->values, list, index);
}

static inline int64_t occurrences(const struct world *world, atom list, atom value)
{
    const struct values *values = world->object->values;
    int64_t count = 0;
    for (uint32_t i = 0; glv_atom_type(values, list) == GLV_LIST && i < glv_atom_length(values, list); i++)
        count += item(world, list, i) == value;
    return count;
}

static inline bool has_step(const struct world *world, atom steps, unsigned action, atom key, atom value)
{
    for (uint32_t i = 0; i < glv_atom_length(world->object->values, steps); i++) {
        struct txn_step step = glv_txn_step(world->object->values, steps, i);
        if (step.action == action && step.key == key && step.value == value)
            return true;
    }
    return false;
}

/* What the call leaves under the key, or puts into the container; ATOM_NONE if nothing. */
static inline atom value_left(const struct world *world, uint32_t index, atom key)
{
    const struct event *event = &world->events[index];
    atom left = event->method == OP_WRITE || event->method == OP_ADD ? event->ival : ATOM_NONE;
    if (event->method == OP_CAS && !(is_checked(event) && event->oval == ATOM_FALSE))
        left = item(world, event->ival, 1);
    for (uint32_t i = 0; event->method == OP_TXN && i < glv_atom_length(world->object->values, event->ival); i++) {
        struct txn_step step = glv_txn_step(world->object->values, event->ival, i);
        left = step.action == TXN_WRITE && step.key == key ? step.value : left;
    }
    return left;
}

static inline int64_t suppliers(const struct world *world, atom key, atom value, uint32_t except)
{
    int64_t count = 0;
    EACH_EVENT(i)
        count += i != except && value_left(world, i, key) == value;
    return count;
}

static inline int64_t initial_copies(const struct world *world, atom key, atom value)
{
    const struct object *object = world->object;
    if (shape_with_bulk(object->model) == SHAPE_COLLECTION)
        return occurrences(world, object->init, value);
    atom held = object->model->shape == SHAPE_CELL ? object->init : ATOM_NULL;
    for (size_t i = 0; object->model->shape == SHAPE_CELLS && i < txn_initial_writes(object); i++)
        held = glv_txn_initial_write(object, i).key == key ? glv_txn_initial_write(object, i).value : held;
    return held == value;
}

/* Whether the call's result says that the value was there. */
static inline bool shows(const struct world *world, uint32_t index, atom key, atom value)
{
    const struct event *event = &world->events[index];
    if (!is_checked(event))
        return false;
    switch (event->method) {
    case OP_TXN:
        return has_step(world, event->oval, TXN_READ, key, value);
    case OP_ITEMS:
    case OP_TAKE_MANY:
        return occurrences(world, event->oval, value) > 0;
    case OP_CAS:
        return event->oval == ATOM_TRUE && item(world, event->ival, 0) == value;
    case OP_ADD:
    case OP_CONTAINS:
    case OP_REMOVE:
        return event->ival == value && event->oval == atom_of_bool(event->method != OP_ADD);
    default:
        return event->oval == value;
    }
}

/* What the call adds to a counter or a size. A take may have found nothing, unless its strong result says otherwise. */
static inline struct range amount_of(const struct world *world, uint32_t index)
{
    const struct event *event = &world->events[index];
    if (event->method == OP_TAKE)
        return (struct range){-1, is_checked(event) && !weak_in(world, index) && event->oval != ATOM_NULL ? -1 : 0};
    int64_t amount = event->method == OP_ADD || event->ival == ATOM_NULL ? 1 : atom_small(event->ival);
    amount = !is_update(event) ? 0 : event->method == OP_DEC ? -amount : amount;
    return (struct range){amount, amount};
}

#endif
