/* Runs the transactions in ar order, keeps every value that a key has had, and compares each read with the state that
 * the witness names for it. */
#include "verify/isolation.h"
#include "models/txn.h"

#include "base/bisect.h"

/* The writes or appends to one key so far. */
struct log {
    atom *values;
    uint32_t *places; /* of their transactions in ar */
    uint32_t count;
    uint32_t capacity;
    atom initial;
};

struct replay {
    const struct object *object;
    const struct witness *witness;
    struct demands demands;
    struct flaw *flaw;
    struct pool pool;
    struct table keys; /* to logs */
    VECTOR(struct log) logs;
    size_t states_used;
};

static enum fit reject(struct replay *replay, enum predicate predicate, uint32_t event)
{
    *replay->flaw = (struct flaw){predicate, event};
    return FIT_NO;
}

/* Requires that a witness for snapshot isolation has a state for each transaction. */
static int64_t snapshot_of(const struct replay *replay, uint32_t place)
{
    return replay->demands.isolation == SNAPSHOT_ISOLATION ? replay->witness->seen[place] : place;
}

/* ar lists every transaction once, and each snapshot lies before its transaction. */
static enum fit total_order(struct replay *replay, uint32_t *places)
{
    const struct witness *witness = replay->witness;
    uint32_t count = replay->object->count;
    memset(places, 0xff, count * sizeof *places);
    for (uint32_t place = 0; place < witness->count; place++) {
        uint32_t event = witness->ar[place];
        if (event >= count || places[event] != NONE)
            return reject(replay, PREDICATE_TOTAL_ORDER, event < count ? event : NONE);
        places[event] = place;
    }
    for (uint32_t event = 0; event < count; event++) {
        if (places[event] == NONE)
            return reject(replay, PREDICATE_TOTAL_ORDER, event);
    }
    for (uint32_t place = 0; replay->demands.isolation == SNAPSHOT_ISOLATION && place < count; place++) {
        if (place >= witness->seen_count || witness->seen[place] < 0 || witness->seen[place] > place)
            return reject(replay, PREDICATE_VIS, witness->ar[place]);
    }
    return FIT_YES;
}

static enum fit session_order(struct replay *replay, const uint32_t *places)
{
    const struct object *object = replay->object;
    for (uint32_t session = 0; session < object->sessions; session++) {
        for (uint32_t event = object->session_start[session] + 1; event < object->session_start[session + 1]; event++) {
            if (places[event - 1] >= snapshot_of(replay, places[event]))
                return reject(replay, PREDICATE_SESSION_ORDER, event);
        }
    }
    return FIT_YES;
}

/* Nothing outside a snapshot returned before its transaction began. */
static enum fit real_time(struct replay *replay)
{
    const struct witness *witness = replay->witness;
    const struct event *events = replay->object->events;
    int64_t *first_return = NEW(&replay->pool, int64_t, (size_t)witness->count + 1); /* from each place on */
    if (!first_return)
        return FIT_NO_MEMORY;
    first_return[witness->count] = INT64_MAX;
    for (uint32_t place = witness->count; place-- > 0;) {
        int64_t rtime = events[witness->ar[place]].rtime;
        first_return[place] = rtime < first_return[place + 1] ? rtime : first_return[place + 1];
    }
    for (uint32_t place = 0; place < witness->count; place++) {
        if (first_return[snapshot_of(replay, place)] < events[witness->ar[place]].stime)
            return reject(replay, PREDICATE_REAL_TIME, witness->ar[place]);
    }
    glv_free(&replay->pool, first_return);
    return FIT_YES;
}

/* NULL if memory is refused. */
static struct log *log_of(struct replay *replay, atom key)
{
    uint32_t *number = glv_table_at(&replay->pool, &replay->keys, key);
    if (number && *number == NONE && PUSH(&replay->pool, replay->logs, (struct log){.initial = ATOM_NULL}))
        *number = (uint32_t)replay->logs.count - 1;
    return number && *number != NONE ? &replay->logs.at[*number] : NULL;
}

static bool add_to_log(struct pool *pool, struct log *log, atom value, uint32_t place)
{
    if (log->count == log->capacity) {
        size_t capacity = log->count ? 4 * (size_t)log->count : 2;
        atom *values = capacity < NONE ? glv_carve(pool, capacity * (sizeof *log->values + sizeof *log->places)) : NULL;
        if (!values)
            return false;
        uint32_t *places = (uint32_t *)(void *)(values + capacity);
        if (log->count) {
            memcpy(values, log->values, log->count * sizeof *values);
            memcpy(places, log->places, log->count * sizeof *places);
        }
        *log = (struct log){values, places, log->count, (uint32_t)capacity, log->initial};
    }
    log->values[log->count] = value;
    log->places[log->count++] = place;
    return true;
}

/* How much of the log a state holds. */
static uint32_t length_in(const struct log *log, int64_t state)
{
    if (!log->count || log->places[log->count - 1] < state)
        return log->count;
    uint32_t length;
    BISECT(length, 0, log->count, log->places[length] < state);
    return length;
}

static bool returns(const struct object *object, const struct log *log, uint32_t length, atom value)
{
    if (object->model->shape == SHAPE_CELLS)
        return value == (length ? log->values[length - 1] : log->initial);
    atom spare[3];
    struct atoms list = list_read(object->values, value, spare);
    return list.at && same_atoms(list, (struct atoms){log->values, length});
}

static enum fit run_step(struct replay *replay, uint32_t place, struct txn_step step, bool checked)
{
    const struct witness *witness = replay->witness;
    struct log *log = log_of(replay, step.key);
    if (!log)
        return FIT_NO_MEMORY;
    int64_t state = snapshot_of(replay, place);
    bool has_written = log->count && log->places[log->count - 1] == place;
    if (step.action != TXN_READ) {
        if (!has_written && length_in(log, state) < log->count)
            return reject(replay, PREDICATE_NO_CONFLICT, witness->ar[place]);
        return add_to_log(&replay->pool, log, step.value, place) ? FIT_YES : FIT_NO_MEMORY;
    }
    if (replay->demands.isolation == READ_COMMITTED) {
        state = replay->states_used < witness->seen_count ? witness->seen[replay->states_used++] : -1;
        if (state < 0 || state > place)
            return reject(replay, PREDICATE_VIS, witness->ar[place]);
    }
    /* At every level, a transaction's state holds all earlier writes to a key that it has written. */
    uint32_t length = has_written ? log->count : length_in(log, state);
    if (checked && step.value != ATOM_NONE && !returns(replay->object, log, length, step.value))
        return reject(replay, PREDICATE_RVAL, witness->ar[place]);
    return FIT_YES;
}

static enum fit run(struct replay *replay, struct effort *effort)
{
    const struct object *object = replay->object;
    const struct witness *witness = replay->witness;
    for (size_t i = 0; i < txn_initial_writes(object); i++) {
        struct txn_step write = glv_txn_initial_write(object, i);
        struct log *log = log_of(replay, write.key);
        if (!log)
            return FIT_NO_MEMORY;
        log->initial = write.value;
    }
    enum fit fit = FIT_YES;
    for (uint32_t place = 0; fit == FIT_YES && place < witness->count; place++) {
        expect_transaction(object, witness->ar, place, witness->count);
        const struct event *event = &object->events[witness->ar[place]];
        if (is_checked(event) && !glv_txn_echoes(object->values, event))
            return reject(replay, PREDICATE_RVAL, witness->ar[place]);
        atom spare[3];
        struct atoms steps = atom_items(object->values, is_checked(event) ? event->oval : event->ival, spare);
        if (!effort_spend(effort, 1 + (uint64_t)steps.count))
            return FIT_NO_MEMORY;
        for (uint32_t i = 0; fit == FIT_YES && i < steps.count; i++)
            fit = run_step(replay, place, step_of(object->values, steps.at[i]), is_checked(event));
    }
    return fit;
}

enum fit glv_verify_transactions(const struct object *object, enum level level, const struct witness *witness,
                                 struct effort *effort, struct flaw *flaw)
{
    struct replay replay = {object, witness, demands_of(level), flaw, .pool = pool_of(effort->budget)};
    uint32_t *places = NEW(&replay.pool, uint32_t, object->count);
    enum fit fit = places ? total_order(&replay, places) : FIT_NO_MEMORY;
    if (fit == FIT_YES && replay.demands.session)
        fit = session_order(&replay, places);
    glv_free(&replay.pool, places);
    if (fit == FIT_YES && replay.demands.real_time)
        fit = real_time(&replay);
    if (fit == FIT_YES)
        fit = run(&replay, effort);
    glv_pool_release(&replay.pool);
    return fit;
}
