/* The containers and the multi-register, as shared maps. A state is a map's number and, above it, the size.
 *
 *   queue, stack             position -> the element, masked
 *   priority queue           the element's rank -> copies
 *   bag, set, unordered      element -> copies
 *   multi-register           key -> value
 *
 * A multi-register's state may instead be partly unknown: its values are masked, and an absent key fits any read. */
#include "models/builtin.h"
#include "models/txn.h"
#include "search/general/space.h"
#include "search/general/trie.h"

#include <stdlib.h>

#define PARTLY_UNKNOWN (UINT64_C(1) << 32) /* by itself, wholly */

struct ranked {
    const struct values *values;
    atom value;
};

struct container_space {
    struct space base;
    enum model_id id;
    struct tries tries;
    bool holds_null;
    VECTOR(struct ranked) by_rank;
    struct table ranks;
    VECTOR(uint64_t) scratch;
};

/* A map cannot hold 0, which is null. This gives 0 only for what is no value, and undoes itself. */
static uint64_t masked(atom value)
{
    return value ^ ATOM_NONE;
}

static uint32_t size_of(word state)
{
    return (uint32_t)(state >> 32);
}

static bool is_sequence(const struct container_space *space)
{
    return space->id == MODEL_QUEUE || space->id == MODEL_STACK;
}

static enum fit set(struct container_space *space, word *state, struct trie_entry entry, int growth)
{
    uint32_t map = glv_trie_set(&space->tries, (uint32_t)*state, entry.key, entry.value);
    *state = ((*state >> 32) + (word)growth) << 32 | map;
    return map == NONE ? FIT_NO_MEMORY : FIT_YES;
}

static struct trie_entry nth(const struct container_space *space, word state, uint32_t index)
{
    return glv_trie_nth(&space->tries, (uint32_t)state, index);
}

static uint64_t key_of(const struct container_space *space, atom value)
{
    return space->id == MODEL_PRIORITY_QUEUE ? glv_table_get(&space->ranks, value) : value;
}

static uint64_t copies(const struct container_space *space, word state, atom value)
{
    return glv_trie_get(&space->tries, (uint32_t)state, key_of(space, value));
}

static enum fit change_copies(struct container_space *space, word *state, atom value, int change)
{
    return set(space, state, (struct trie_entry){key_of(space, value), copies(space, *state, value) + (uint64_t)change},
               change);
}

/* In a sequence; the size if there is none. */
static uint32_t oldest_copy(const struct container_space *space, word state, atom value)
{
    uint32_t index = 0;
    while (index < size_of(state) && masked(nth(space, state, index).value) != value)
        index++;
    space->base.effort->steps += index;
    return index;
}

static int compare_words(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

static enum fit holds_exactly(struct container_space *space, word state, atom list)
{
    const struct values *values = space->base.object->values;
    uint32_t size = size_of(state);
    if (glv_atom_type(values, list) != GLV_LIST || glv_atom_length(values, list) != size)
        return FIT_NO;
    if (!RESERVE(space->base.pool, space->scratch, 2 * (size_t)size + 1))
        return FIT_NO_MEMORY;
    uint64_t *listed = space->scratch.at;
    uint64_t *held = listed + size;
    for (uint32_t i = 0; i < size; i++)
        listed[i] = key_of(space, glv_atom_item(values, list, i));
    for (uint32_t index = 0, count = 0; count < size; index++) {
        struct trie_entry entry = nth(space, state, index);
        for (uint64_t copy = 0; copy < (is_sequence(space) ? 1 : entry.value); copy++)
            held[count++] = is_sequence(space) ? masked(entry.value) : entry.key;
    }
    qsort(listed, size, sizeof *listed, compare_words);
    qsort(held, size, sizeof *held, compare_words);
    space->base.effort->steps += 8 * (uint64_t)size;
    return fit_if(memcmp(listed, held, size * sizeof *held) == 0);
}

static enum fit query(struct container_space *space, word state, const struct event *event)
{
    if (event->method == OP_SIZE)
        return fit_if(event->oval == atom_of_small(size_of(state)));
    if (event->method == OP_ITEMS)
        return holds_exactly(space, state, event->oval);
    bool present = is_sequence(space) ? oldest_copy(space, state, event->ival) < size_of(state)
                                      : copies(space, state, event->ival) > 0;
    return fit_if(event->oval == atom_of_bool(present));
}

static enum fit take_or_peek(struct container_space *space, word *state, const struct event *event, bool check)
{
    uint32_t size = size_of(*state);
    if (!size)
        return fit_if(!check || event->oval == ATOM_NULL);
    if (space->id == MODEL_UNORDERED_QUEUE)
        return copies(space, *state, event->oval) ? change_copies(space, state, event->oval, -1) : FIT_NO;
    struct trie_entry next = nth(space, *state, space->id == MODEL_STACK ? size - 1 : 0);
    atom value = is_sequence(space) ? masked(next.value) : space->by_rank.at[next.key].value;
    if (check && event->oval != value)
        return FIT_NO;
    if (event->kind == GLV_WEAK_UPDATE) {
        uint32_t index = event->oval == ATOM_NULL ? size : oldest_copy(space, *state, event->oval);
        return index < size ? set(space, state, (struct trie_entry){nth(space, *state, index).key, 0}, -1) : FIT_YES;
    }
    next.value = is_sequence(space) ? 0 : next.value - 1;
    return event->method == OP_PEEK ? FIT_YES : set(space, state, next, -1);
}

static enum fit transact(struct container_space *space, word *state, const struct event *event, bool check)
{
    const struct values *values = space->base.object->values;
    enum fit fit = fit_if(!check || glv_txn_echoes(values, event));
    for (uint32_t i = 0; fit == FIT_YES && i < glv_atom_length(values, event->ival); i++) {
        struct txn_step step = glv_txn_step(values, check ? event->oval : event->ival, i);
        bool partly = *state & PARTLY_UNKNOWN;
        uint64_t value = partly ? masked(step.value) : step.value;
        if (step.action == TXN_WRITE) {
            fit = set(space, state, (struct trie_entry){step.key, value}, 0);
        } else if (check && step.value != ATOM_NONE) {
            uint64_t held = glv_trie_get(&space->tries, (uint32_t)*state, step.key);
            fit = fit_if(held == value || (partly && !held));
        }
    }
    return fit;
}

static bool mention(const struct space *space, const struct event *event, uint32_t index, struct mention *mention)
{
    const struct values *values = space->object->values;
    atom txn = is_checked(event) && glv_atom_type(values, event->oval) == GLV_LIST ? event->oval : event->ival;
    if (event->method != OP_TXN || index >= glv_atom_length(values, txn))
        return false;
    struct txn_step step = glv_txn_step(values, txn, index);
    mention->part = step.key;
    mention->name = hash_more(step.key, step.value);
    mention->sort = step.action == TXN_WRITE ? MENTION_LEFT : MENTION_NONE;
    if (step.action == TXN_READ && is_checked(event) && step.value != ATOM_NONE)
        mention->sort = MENTION_SOUGHT;
    return true;
}

static bool holds(const struct space *base, word state, uint64_t key, uint64_t *name)
{
    uint64_t held = glv_trie_get(&((const struct container_space *)base)->tries, (uint32_t)state, key);
    *name = hash_more(key, state & PARTLY_UNKNOWN ? masked(held) : held);
    return held || !(state & PARTLY_UNKNOWN);
}

static enum fit add_or_remove(struct container_space *space, word *state, const struct event *event, bool check)
{
    if (is_sequence(space)) {
        uint64_t position = size_of(*state) ? nth(space, *state, size_of(*state) - 1).key + 1 : 0;
        return set(space, state, (struct trie_entry){position, masked(event->ival)}, 1);
    }
    bool changes = space->id != MODEL_SET || (copies(space, *state, event->ival) > 0) == (event->method == OP_REMOVE);
    if (check && event->oval != atom_of_bool(changes))
        return FIT_NO;
    return changes ? change_copies(space, state, event->ival, event->method == OP_ADD ? 1 : -1) : FIT_YES;
}

static enum fit apply(struct space *base, word *state, const struct event *event, bool check)
{
    struct container_space *space = (struct container_space *)base;
    switch (event->method) {
    case OP_ADD:
    case OP_REMOVE:
        return add_or_remove(space, state, event, check);
    case OP_TAKE:
    case OP_PEEK:
        return take_or_peek(space, state, event, check);
    case OP_TXN:
        return transact(space, state, event, check);
    default:
        return check ? query(space, *state, event) : FIT_YES;
    }
}

static bool only_reads(const struct values *values, atom txn)
{
    bool reads = true;
    for (uint32_t i = 0; reads && i < glv_atom_length(values, txn); i++)
        reads = glv_txn_step(values, txn, i).action == TXN_READ;
    return reads;
}

static struct traits describe(struct space *base, const struct event *event)
{
    const struct container_space *space = (const struct container_space *)base;
    if (event->method == OP_TXN)
        return (struct traits){
            .pure = only_reads(base->object->values, event->ival), .known = true, .after = PARTLY_UNKNOWN};
    if (event->method == OP_TAKE)
        return (struct traits){.pure = is_checked(event) && event->oval == ATOM_NULL && !space->holds_null};
    return (struct traits){.pure = is_checked(event) && event->oval == ATOM_FALSE};
}

static bool option(const struct space *base, word state, uint32_t index, atom *result)
{
    const struct container_space *space = (const struct container_space *)base;
    uint32_t count = glv_trie_count(&space->tries, (uint32_t)state);
    *result = index < count ? nth(space, state, index).key : ATOM_NULL;
    return index < count || index == 0;
}

static bool note_element(struct container_space *space, atom value)
{
    space->holds_null |= value == ATOM_NULL;
    if (space->id != MODEL_PRIORITY_QUEUE)
        return true;
    uint32_t *rank = glv_table_at(space->base.pool, &space->ranks, value);
    struct ranked ranked = {space->base.object->values, value};
    if (!rank || (*rank == NONE && !PUSH(space->base.pool, space->by_rank, ranked)))
        return false;
    *rank = 0;
    return true;
}

static int compare_ranked(const void *a, const void *b)
{
    const struct ranked *x = a;
    return glv_atom_compare(x->values, x->value, ((const struct ranked *)b)->value);
}

static bool fill_container(struct container_space *space)
{
    const struct object *object = space->base.object;
    uint32_t initial = glv_atom_length(object->values, object->init);
    bool fine = true;
    for (uint32_t i = 0; fine && i < initial; i++)
        fine = note_element(space, glv_atom_item(object->values, object->init, i));
    for (uint32_t i = 0; fine && i < object->count; i++)
        fine = object->events[i].method != OP_ADD || note_element(space, object->events[i].ival);
    if (fine && space->by_rank.count)
        qsort(space->by_rank.at, space->by_rank.count, sizeof(struct ranked), compare_ranked);
    for (uint32_t rank = 0; fine && rank < space->by_rank.count; rank++)
        *glv_table_at(space->base.pool, &space->ranks, space->by_rank.at[rank].value) = rank;
    for (uint32_t i = 0; fine && i < initial; i++) {
        struct event add = {.method = OP_ADD, .ival = glv_atom_item(object->values, object->init, i)};
        fine = add_or_remove(space, &space->base.initial, &add, false) == FIT_YES;
    }
    return fine;
}

static bool fill_registers(struct container_space *space)
{
    const struct object *object = space->base.object;
    bool fine = true;
    for (size_t i = 0; fine && i < txn_initial_writes(object); i++) {
        struct txn_step write = glv_txn_initial_write(object, i);
        fine = set(space, &space->base.initial, (struct trie_entry){write.key, write.value}, 0) == FIT_YES;
    }
    return fine;
}

struct space *glv_container_space(struct space base)
{
    struct container_space *space = NEW(base.pool, struct container_space, 1);
    if (!space)
        return NULL;
    *space =
        (struct container_space){base, base.object->model->id, .tries = {.pool = base.pool, .effort = base.effort}};
    space->base.apply = apply;
    space->base.describe = describe;
    space->base.mention = space->id == MODEL_MULTI_REGISTER ? mention : NULL;
    space->base.holds = holds;
    space->base.option = space->id == MODEL_UNORDERED_QUEUE ? option : NULL;
    return (space->id == MODEL_MULTI_REGISTER ? fill_registers(space) : fill_container(space)) ? &space->base : NULL;
}
