/* Refutes a multi-register by projecting it on one of its keys.
 *
 * Any execution of the transactions is, for each key, an execution of a plain register: a transaction reads the value
 * that it found there, and writes the one that it left. Here those are two calls with the transaction's interval and
 * with no session, which only allows more. So a violation on one key is a violation, and forgetting a transaction's
 * result just forgets its reads. */
#include "models/txn.h"
#include "search/refute/refuters.h"

/* A step of a transaction. */
struct key_step {
    int64_t key;
    atom value;
    uint32_t event;
    bool writes;
};

/* Turns one key's steps, which `sorted` lists in the order of the events, into the register's calls, and leaves in
 * `sorted` the transaction of each. Returns a transaction that contradicts itself, or NONE. */
static uint32_t project(const struct object *whole, const struct key_step *steps, uint32_t *sorted, uint32_t count,
                        struct object *part)
{
    part->count = part->sessions = 0;
    for (uint32_t i = 0, previous = NONE; i < count; i++) {
        struct key_step step = steps[sorted[i]];
        struct event *last = step.event == previous ? &part->events[part->count - 1] : NULL;
        previous = step.event;
        if (last && !step.writes && step.value != (last->method == OP_WRITE ? last->ival : last->oval))
            return step.event;
        if (last && (!step.writes || last->method == OP_WRITE)) {
            last->ival = step.writes ? step.value : last->ival;
            continue;
        }
        struct event call = whole->events[step.event];
        call.proc = part->count;
        call.kind = step.writes ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
        call.method = step.writes ? OP_WRITE : OP_READ;
        call.ival = step.writes ? step.value : ATOM_NULL;
        call.oval = step.writes ? ATOM_NULL : step.value;
        call.flags &= step.writes ? EVENT_PENDING : EVENT_CHECKED;
        sorted[part->count] = step.event;
        part->events[part->count++] = call;
        part->session_start[++part->sessions] = part->count;
    }
    return NONE;
}

static bool refute_register(const struct problem *whole, const struct object *object, struct conflict *conflict)
{
    SCRATCH(scratch, whole->search);
    struct problem part = subproblem(whole, object, &scratch);
    struct order order = {.events = ALLOC(&scratch, uint32_t, object->count)};
    return glv_solve_within(&part, (uint64_t)ONE_KEY_STEPS * object->count, &order, conflict) == OUTCOME_REFUTED;
}

bool glv_refute_one_key(struct problem *problem, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    const struct object *object = problem->object;
    VECTOR(struct key_step) steps = {0};
    for (uint32_t index = 0; index < object->count; index++) {
        const struct event *event = &object->events[index];
        if (is_sync(event))
            continue;
        if (is_checked(event) && !glv_txn_echoes(object->values, event))
            return start_conflict(conflict, index);
        for (uint32_t i = 0; i < glv_atom_length(object->values, event->ival); i++) {
            struct txn_step step = glv_txn_step(object->values, is_checked(event) ? event->oval : event->ival, i);
            bool writes = step.action == TXN_WRITE;
            if (writes || (is_checked(event) && step.value != ATOM_NONE))
                APPEND(&scratch, steps, (struct key_step){(int64_t)step.key, step.value, index, writes});
        }
        spend(problem->search, 4);
    }
    if (steps.count >= NONE)
        return false;
    struct table initial = {0}; /* key -> the last initial write to it */
    for (uint32_t i = 0; i < txn_initial_writes(object); i++)
        *table_slot(&scratch, &initial, glv_txn_initial_write(object, i).key) = i;
    uint32_t *sorted = SORTED(&scratch, steps.count, steps.at, key);
    struct object part = {glv_model_named("register"), object->values,
                          .events = ALLOC(&scratch, struct event, steps.count),
                          .session_start = ALLOC_ZEROED(&scratch, uint32_t, steps.count + 1)};
    for (uint32_t from = 0, to = 0; from < steps.count; from = to) {
        int64_t key = steps.at[sorted[from]].key;
        while (to < steps.count && steps.at[sorted[to]].key == key)
            to++;
        uint32_t write = glv_table_get(&initial, (atom)key);
        part.init = write == NONE ? ATOM_NULL : glv_txn_initial_write(object, write).value;
        uint32_t wrong = project(object, steps.at, sorted + from, to - from, &part);
        if (wrong != NONE)
            return start_conflict(conflict, wrong);
        if (refute_register(problem, &part, conflict)) {
            glv_map_conflict(conflict, sorted + from);
            return true;
        }
    }
    return false;
}
