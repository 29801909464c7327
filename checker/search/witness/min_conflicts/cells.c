/* Describes calls as accesses to cells: a register's or a mutex's one, a key, or whether an element is in a set. A
 * pending call that would change nothing can be left out, so each is described as it acts when it succeeds. */
#include "models/txn.h"
#include "search/witness/min_conflicts/assignment.h"

static struct cell *cell_named(struct min_conflicts *local, atom name)
{
    uint32_t number = table_intern(local->arena, &local->cell_numbers, name, local->cells.count);
    if (number == local->cells.count)
        APPEND(local->arena, local->cells, (struct cell){.last = NONE});
    return &local->cells.at[number];
}

static bool is_touched(const struct min_conflicts *local, const struct cell *cell, uint32_t call)
{
    return cell->last != NONE && local->accesses.at[cell->last].call == call;
}

static void add_access(struct min_conflicts *local, struct cell *cell, struct access access)
{
    access.cell = (uint32_t)(cell - local->cells.at);
    cell->last = (uint32_t)local->accesses.count;
    local->unusable |= cell->last >= NONE / 4 ||
                       cell->last > LOCAL_LEAST_ACCESSES + (uint64_t)LOCAL_ACCESSES_PER_CALL * local->folded->total;
    APPEND(local->arena, local->accesses, access);
}

static struct access swapping(uint32_t call, word before, word after)
{
    return (struct access){.before = before, .after = after, .call = call, .kind = ACCESS_SWAP};
}

static struct access writing(uint32_t call, word value)
{
    return (struct access){.after = value, .call = call, .kind = ACCESS_WRITE};
}

/* The effect says all, but for a cas that failed. */
static void describe_scalar(struct min_conflicts *local, uint32_t call, const struct event *event)
{
    const struct effect *effect = &local->folded->actions[call].effect;
    struct access access = effect->blind ? writing(call, effect->given) : swapping(call, effect->needed, effect->given);
    if (!effect->blind && !effect->needs && !is_pending(event)) {
        local->unusable |= !is_checked(event) || event->oval != ATOM_FALSE;
        access.before = atom_item(local->folded->space->object->values, event->ival, 0);
        access.kind = ACCESS_MISS;
    }
    add_access(local, local->cells.at, access);
}

static void describe_txn(struct min_conflicts *local, uint32_t call, const struct event *event)
{
    local->unusable |= !glv_list_key_uses(&local->uses, local->folded->space->object->values, event);
    for (size_t i = 0; !local->unusable && i < local->uses.list.count; i++) {
        struct key_use use = local->uses.list.at[i];
        atom after = use.left == ATOM_NONE ? use.found : use.left;
        add_access(local, cell_named(local, use.key),
                   use.found == ATOM_NONE ? writing(call, after) : swapping(call, use.found, after));
    }
}

static void describe_listing(struct min_conflicts *local, uint32_t call, atom list)
{
    const struct values *values = local->folded->space->object->values;
    local->unusable |= glv_atom_type(values, list) != GLV_LIST;
    for (uint32_t i = 0; !local->unusable && i < glv_atom_length(values, list); i++) {
        struct cell *cell = cell_named(local, glv_atom_item(values, list, i));
        local->unusable |= is_touched(local, cell, call);
        add_access(local, cell, swapping(call, true, true));
    }
    for (size_t i = 0; !local->unusable && i < local->cells.count; i++) {
        if (!is_touched(local, &local->cells.at[i], call))
            add_access(local, &local->cells.at[i], swapping(call, false, false));
    }
}

static void describe_set_call(struct min_conflicts *local, uint32_t call, const struct event *event)
{
    if (event->method == OP_ITEMS) {
        describe_listing(local, call, event->oval);
        return;
    }
    bool yes = event->oval == ATOM_TRUE;
    bool after = event->method == OP_CONTAINS ? yes : event->method == OP_ADD;
    bool before = event->method == OP_ADD ? !yes : yes;
    local->unusable |= event->method == OP_SIZE || (is_checked(event) && !yes && event->oval != ATOM_FALSE);
    add_access(local, cell_named(local, event->ival),
               is_checked(event) ? swapping(call, before, after) : writing(call, after));
}

/* A listing must know every element that can be in the set. */
static void start_set(struct min_conflicts *local, const struct object *object)
{
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->init); i++)
        cell_named(local, glv_atom_item(object->values, object->init, i))->initial = true;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method == OP_ADD)
            cell_named(local, event->ival);
    }
}

static void start_registers(struct min_conflicts *local, const struct object *object)
{
    local->uses.arena = local->arena;
    for (size_t i = 0; i < txn_initial_writes(object); i++) {
        struct txn_step write = glv_txn_initial_write(object, i);
        cell_named(local, write.key)->initial = write.value;
    }
}

void glv_describe_accesses(struct min_conflicts *local)
{
    const struct folded *folded = local->folded;
    const struct object *object = local->folded->space->object;
    enum shape shape = object->model->shape;
    bool set = shape == SHAPE_COLLECTION && object->model->distinct;
    local->unusable = !folded->timed || !(set || shape == SHAPE_CELLS || folded->space->tag_is_state);
    for (uint32_t call = 0; !local->unusable && call < folded->total; call++)
        local->unusable = !is_simple(folded, call);
    if (local->unusable)
        return;
    local->calls = ALLOC(local->arena, struct placement, (size_t)folded->total + 1);

    void (*describe)(struct min_conflicts *, uint32_t, const struct event *) = describe_scalar;
    if (set) {
        start_set(local, object);
        describe = describe_set_call;
    } else if (shape == SHAPE_CELLS) {
        start_registers(local, object);
        describe = describe_txn;
    } else {
        cell_named(local, ATOM_NULL)->initial = folded->initial;
    }
    for (uint32_t call = 0; !local->unusable && call <= folded->total; call++) {
        local->calls[call].accesses = (uint32_t)local->accesses.count;
        if (call < folded->total)
            describe(local, call, event_of(folded, call));
    }
}
