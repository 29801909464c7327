#include "read/steps.h"

#include "models/txn.h"

static inline atom intern(struct values *values, const glv_value *value)
{
    if (value->type == GLV_INT && fits_small(value->as.integer))
        return atom_of_small(value->as.integer);
    return value->type == GLV_NULL ? ATOM_NULL : glv_intern(values, *value);
}

static inline enum txn_action action_of(const glv_value *step)
{
    if (step->type != GLV_LIST || step->length != 3 || step->as.items[0].type != GLV_STRING)
        return TXN_MALFORMED;
    const glv_value *name = step->as.items;
    if (name->length == 1)
        return *name->as.string == 'r' ? TXN_READ : TXN_MALFORMED;
    return name->length == 6 && memcmp(name->as.string, "append", 6) == 0 ? TXN_APPEND : TXN_MALFORMED;
}

/* Items that are in use never change: a list that differs from them, or outgrows their room, gets a copy. */
static atom store_list(struct step_store *store, struct values *values, atom key, const glv_value *list)
{
    struct shared_list *shared = &store->lists[hash_word(key) >> (64 - SHARED_LIST_BITS)];
    const glv_value *items = list->as.items;
    uint32_t same = 0, length = list->length, common = length < shared->count ? length : shared->count;
    while (same < common && intern(values, &items[same]) == shared->items[same])
        same++;
    if (same < common || length > shared->capacity) {
        uint32_t capacity = length + (same == common ? length + 4 : 0);
        atom *copy = glv_carve(&values->pool, capacity * sizeof *copy);
        if (!copy)
            return ATOM_NONE;
        if (same)
            memcpy(copy, shared->items, same * sizeof *copy);
        *shared = (struct shared_list){copy, same, capacity};
    }
    for (; shared->count < length; shared->count++) {
        if ((shared->items[shared->count] = intern(values, &items[shared->count])) == ATOM_NONE)
            return ATOM_NONE;
    }
    return glv_store_list(values, shared->items, length);
}

static bool start_storing(struct step_store *store, struct pool *scratch, struct values *values)
{
    store->append = glv_intern(values, glv_string("append"));
    store->read = glv_intern(values, glv_string("r"));
    store->lists = NEW_ZEROED(scratch, struct shared_list, 1 << SHARED_LIST_BITS);
    return store->append != ATOM_NONE && store->read != ATOM_NONE && store->lists;
}

atom glv_store_steps(struct step_store *store, struct pool *scratch, struct values *values, glv_value txn, atom request)
{
    unsigned actions = 0;
    for (uint32_t i = 0; txn.type == GLV_LIST && i < txn.length; i++)
        actions |= 1U << action_of(&txn.as.items[i]);
    if (!values->compact || !actions || (actions & 1U << TXN_MALFORMED) ||
        !(store->lists || (actions & 1U << TXN_APPEND)))
        return glv_intern(values, txn);
    if ((!store->lists && !start_storing(store, scratch, values)) || !RESERVE(scratch, store->steps, txn.length))
        return ATOM_NONE;
    atom *asked = glv_stored_items(values, request);
    bool echoes = asked && atom_entry(values, request)->value.length == txn.length;
    for (uint32_t i = 0; i < txn.length; i++) {
        const glv_value *parts = txn.as.items[i].as.items;
        bool reads = parts[0].length == 1;
        atom step[3] = {reads ? store->read : store->append, intern(values, &parts[1])}, spare[3];
        step[2] = reads && parts[2].type == GLV_LIST && parts[2].length ? store_list(store, values, step[1], &parts[2])
                                                                        : intern(values, &parts[2]);
        if (step[1] == ATOM_NONE || step[2] == ATOM_NONE)
            return ATOM_NONE;
        store->steps.at[i] = fits_triple(step) ? atom_of_triple(step) : glv_intern_list(values, step, 3);
        if (store->steps.at[i] == ATOM_NONE)
            return ATOM_NONE;
        if (echoes && asked[i] != store->steps.at[i]) {
            struct atoms old = atom_items(values, asked[i], spare);
            echoes = reads && old.count == 3 && old.at[0] == step[0] && old.at[1] == step[1];
        }
    }
    atom *steps = echoes ? asked : glv_carve(&values->pool, txn.length * sizeof *steps);
    if (!steps)
        return ATOM_NONE;
    memcpy(steps, store->steps.at, txn.length * sizeof *steps);
    return echoes ? request : glv_store_list(values, steps, txn.length);
}
