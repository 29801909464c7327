/* Describes calls as accesses to cells: a register's or a mutex's one, a key, or whether an element is in a set. A
 * pending call that would change nothing can be left out, so each is described as it acts when it succeeds. */
#include "models/txn.h"
#include "search/mend/sketch.h"

enum { ACCESSES_A_CALL = 32, LEAST_ACCESSES = 4096 }; /* a listing has one for every element */

static bool goes_on(const struct sketch *sketch)
{
    return !sketch->unfit && !sketch->refused;
}

/* NULL if memory is refused. */
static struct cell *cell_named(struct sketch *sketch, atom name)
{
    struct pool *pool = sketch->attempt->pool;
    uint32_t *number = glv_table_at(pool, &sketch->cell_numbers, name);
    sketch->refused |= !number || (*number == NONE && !PUSH(pool, sketch->cells, (struct cell){.last = NONE}));
    if (sketch->refused)
        return NULL;
    *number = *number == NONE ? (uint32_t)sketch->cells.count - 1 : *number;
    return &sketch->cells.at[*number];
}

static void start_at(struct sketch *sketch, atom name, word value)
{
    struct cell *cell = cell_named(sketch, name);
    if (cell)
        cell->initial = value;
}

static bool is_touched(const struct sketch *sketch, const struct cell *cell, uint32_t call)
{
    return cell->last != NONE && sketch->accesses.at[cell->last].call == call;
}

/* A transaction's steps on one cell become one access. */
static void add_access(struct sketch *sketch, struct cell *cell, struct access access)
{
    if (!cell)
        return;
    if (is_touched(sketch, cell, access.call)) {
        sketch->unfit |= access.effect == EFFECT_SWAP && access.before != sketch->accesses.at[cell->last].after;
        sketch->accesses.at[cell->last].after = access.after;
        return;
    }
    access.cell = (uint32_t)(cell - sketch->cells.at);
    cell->last = (uint32_t)sketch->accesses.count;
    sketch->unfit |=
        cell->last >= NONE / 4 || cell->last > LEAST_ACCESSES + (uint64_t)ACCESSES_A_CALL * sketch->plan->total;
    sketch->refused |= !PUSH(sketch->attempt->pool, sketch->accesses, access);
}

static struct access swapping(uint32_t call, word before, word after)
{
    return (struct access){.before = before, .after = after, .call = call, .effect = EFFECT_SWAP};
}

static struct access writing(uint32_t call, word value)
{
    return (struct access){.after = value, .call = call, .effect = EFFECT_WRITE};
}

/* The traits say all, but for a cas that failed. */
static void describe_scalar(struct sketch *sketch, uint32_t call, const struct event *event)
{
    const struct traits *traits = &sketch->plan->actions[call].traits;
    struct access access = traits->blind ? writing(call, traits->after) : swapping(call, traits->needed, traits->given);
    if (!traits->blind && !traits->needs && !is_pending(event)) {
        sketch->unfit |= !is_checked(event) || event->oval != ATOM_FALSE;
        access.before = atom_item(sketch->attempt->object->values, event->ival, 0);
        access.effect = EFFECT_MISS;
    }
    add_access(sketch, sketch->cells.at, access);
}

static void describe_txn(struct sketch *sketch, uint32_t call, const struct event *event)
{
    const struct values *values = sketch->attempt->object->values;
    sketch->unfit |= is_checked(event) && !glv_txn_echoes(values, event);
    for (uint32_t i = 0; goes_on(sketch) && i < glv_atom_length(values, event->ival); i++) {
        struct txn_step step = glv_txn_step(values, is_checked(event) ? event->oval : event->ival, i);
        if (step.action == TXN_WRITE)
            add_access(sketch, cell_named(sketch, step.key), writing(call, step.value));
        else if (is_checked(event) && step.value != ATOM_NONE)
            add_access(sketch, cell_named(sketch, step.key), swapping(call, step.value, step.value));
    }
}

static void describe_listing(struct sketch *sketch, uint32_t call, atom list)
{
    const struct values *values = sketch->attempt->object->values;
    sketch->unfit |= glv_atom_type(values, list) != GLV_LIST;
    for (uint32_t i = 0; goes_on(sketch) && i < glv_atom_length(values, list); i++) {
        struct cell *cell = cell_named(sketch, glv_atom_item(values, list, i));
        sketch->unfit |= cell && is_touched(sketch, cell, call);
        add_access(sketch, cell, swapping(call, true, true));
    }
    for (size_t i = 0; goes_on(sketch) && i < sketch->cells.count; i++) {
        if (!is_touched(sketch, &sketch->cells.at[i], call))
            add_access(sketch, &sketch->cells.at[i], swapping(call, false, false));
    }
}

static void describe_set_call(struct sketch *sketch, uint32_t call, const struct event *event)
{
    if (event->method == OP_ITEMS) {
        describe_listing(sketch, call, event->oval);
        return;
    }
    bool yes = event->oval == ATOM_TRUE;
    bool after = event->method == OP_CONTAINS ? yes : event->method == OP_ADD;
    bool before = event->method == OP_ADD ? !yes : yes;
    sketch->unfit |= event->method == OP_SIZE || (is_checked(event) && !yes && event->oval != ATOM_FALSE);
    add_access(sketch, cell_named(sketch, event->ival),
               is_checked(event) ? swapping(call, before, after) : writing(call, after));
}

/* A listing must know every element that can be in the set. */
static void start_set(struct sketch *sketch, const struct object *object)
{
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->init); i++)
        start_at(sketch, glv_atom_item(object->values, object->init, i), true);
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method == OP_ADD)
            cell_named(sketch, event->ival);
    }
}

static void start_registers(struct sketch *sketch, const struct object *object)
{
    for (size_t i = 0; i < txn_initial_writes(object); i++) {
        struct txn_step write = glv_txn_initial_write(object, i);
        start_at(sketch, write.key, write.value);
    }
}

void glv_describe_accesses(struct sketch *sketch)
{
    const struct plan *plan = sketch->plan;
    const struct object *object = sketch->attempt->object;
    enum model_id model = object->model->id;
    sketch->unfit = !plan->timed || (model != MODEL_SET && model != MODEL_MULTI_REGISTER && model != MODEL_REGISTER &&
                                     model != MODEL_MUTEX);
    for (uint32_t call = 0; !sketch->unfit && call < plan->total; call++)
        sketch->unfit = !is_simple(plan, &plan->actions[call]);
    if (sketch->unfit)
        return;
    sketch->calls = NEW(sketch->attempt->pool, struct placement, (size_t)plan->total + 1);
    sketch->refused = !sketch->calls;
    void (*describe)(struct sketch *, uint32_t, const struct event *) = describe_scalar;
    if (model == MODEL_SET) {
        start_set(sketch, object);
        describe = describe_set_call;
    } else if (model == MODEL_MULTI_REGISTER) {
        start_registers(sketch, object);
        describe = describe_txn;
    } else {
        start_at(sketch, ATOM_NULL, plan->initial);
    }
    for (uint32_t call = 0; goes_on(sketch) && call <= plan->total; call++) {
        sketch->calls[call].accesses = (uint32_t)sketch->accesses.count;
        if (call < plan->total)
            describe(sketch, call, &object->events[plan->actions[call].event]);
    }
}
