/* Refutes a multi-register by projecting it on one of its keys.
 *
 * Any execution of the transactions is, for each key, an execution of a plain register: a transaction reads the value
 * that it found there, and writes the one that it left. Here those are two calls with the transaction's interval and
 * with no session, which only allows more. So a violation on one key is a violation, and forgetting a transaction's
 * result just forgets its reads. */
#include "models/txn.h"
#include "search/refute/refuters.h"
#include "search/state/key_uses.h"

/* A read or a write of a register. */
struct key_step {
    int64_t key;
    atom value;
    uint32_t event;
    bool writes;
};

static struct event call_of(const struct object *whole, struct key_step step, uint32_t proc)
{
    struct event call = whole->events[step.event];
    call.proc = proc;
    call.kind = step.writes ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
    call.method = step.writes ? OP_WRITE : OP_READ;
    call.ival = step.writes ? step.value : ATOM_NULL;
    call.oval = step.writes ? ATOM_NULL : step.value;
    call.flags &= step.writes ? EVENT_PENDING : EVENT_CHECKED;
    return call;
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
    struct key_uses uses = {.arena = &scratch};
    for (uint32_t index = 0; index < object->count; index++) {
        if (is_sync(&object->events[index]))
            continue;
        if (!glv_list_key_uses(&uses, object->values, &object->events[index]))
            return start_conflict(conflict, index);
        for (size_t i = 0; i < uses.list.count; i++) {
            struct key_use use = uses.list.at[i];
            if (use.found != ATOM_NONE)
                APPEND(&scratch, steps, (struct key_step){(int64_t)use.key, use.found, index, false});
            if (use.left != ATOM_NONE)
                APPEND(&scratch, steps, (struct key_step){(int64_t)use.key, use.left, index, true});
        }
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
        for (part.count = part.sessions = 0; to < steps.count && steps.at[sorted[to]].key == key; to++) {
            part.events[part.count] = call_of(object, steps.at[sorted[to]], part.count);
            part.session_start[++part.sessions] = ++part.count;
            sorted[to] = steps.at[sorted[to]].event; /* for the conflict */
        }
        uint32_t write = glv_table_get(&initial, (atom)key);
        part.init = write == NONE ? ATOM_NULL : glv_txn_initial_write(object, write).value;
        if (refute_register(problem, &part, conflict)) {
            glv_map_conflict(conflict, sorted + from);
            return true;
        }
    }
    return false;
}
