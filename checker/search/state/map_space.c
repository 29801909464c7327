/* The containers and the multi-register, as persistent maps. A state is a map's number and, above it, the size.
 *
 *   queue, stack             position -> the element, masked
 *   priority queue           the element's rank -> copies
 *   bag, set, unordered      element -> copies
 *   multi-register           key -> value
 *
 * A multi-register's state may instead be partly unknown: its values are masked, and an absent key fits any read. */
#include "models/builtin.h"
#include "models/txn.h"
#include "search/state/space.h"
#include "search/state/trie.h"

#include <stdlib.h>

#define PARTLY_UNKNOWN (UINT64_C(1) << 32) /* by itself, wholly */

struct map_space {
    struct space base;
    enum takes takes;
    struct tries tries;
    bool sequence; /* a queue or a stack */
    bool holds_null;
    VECTOR(atom) by_rank;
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

/* Returns true, for a call that fits to return. */
static bool set(struct map_space *space, word *state, struct trie_entry entry, int growth)
{
    uint32_t map = glv_trie_set(&space->tries, (uint32_t)*state, entry.key, entry.value);
    *state = ((*state >> 32) + (word)growth) << 32 | map;
    return true;
}

static struct trie_entry nth(const struct map_space *space, word state, uint32_t index)
{
    return glv_trie_nth(&space->tries, (uint32_t)state, index);
}

static uint64_t key_of(const struct map_space *space, atom value)
{
    return space->takes == TAKES_LEAST ? glv_table_get(&space->ranks, value) : value;
}

static uint64_t copies(const struct map_space *space, word state, atom value)
{
    return glv_trie_get(&space->tries, (uint32_t)state, key_of(space, value));
}

static bool change_copies(struct map_space *space, word *state, atom value, int change)
{
    return set(space, state, (struct trie_entry){key_of(space, value), copies(space, *state, value) + (uint64_t)change},
               change);
}

/* In a sequence; the size if there is none. */
static uint32_t oldest_copy(const struct map_space *space, word state, atom value)
{
    uint32_t index = 0;
    while (index < size_of(state) && masked(nth(space, state, index).value) != value)
        index++;
    spend(space->base.arena->search, index);
    return index;
}

static bool holds_exactly(struct map_space *space, word state, atom list)
{
    const struct values *values = space->base.object->values;
    uint32_t size = size_of(state);
    if (glv_atom_type(values, list) != GLV_LIST || glv_atom_length(values, list) != size)
        return false;
    MAKE_ROOM(space->base.arena, space->scratch, 2 * (size_t)size + 1);
    uint64_t *listed = space->scratch.at;
    uint64_t *held = listed + size;
    for (uint32_t i = 0; i < size; i++)
        listed[i] = key_of(space, glv_atom_item(values, list, i));
    for (uint32_t index = 0, count = 0; count < size; index++) {
        struct trie_entry entry = nth(space, state, index);
        for (uint64_t copy = 0; copy < (space->sequence ? 1 : entry.value); copy++)
            held[count++] = space->sequence ? masked(entry.value) : entry.key;
    }
    glv_sort_descending(listed, size);
    glv_sort_descending(held, size);
    spend(space->base.arena->search, 8 * (uint64_t)size);
    return memcmp(listed, held, size * sizeof *held) == 0;
}

static bool query(struct map_space *space, word state, const struct event *event)
{
    if (event->method == OP_SIZE)
        return event->oval == atom_of_small(size_of(state));
    if (event->method == OP_ITEMS)
        return holds_exactly(space, state, event->oval);
    bool present = space->sequence ? oldest_copy(space, state, event->ival) < size_of(state)
                                   : copies(space, state, event->ival) > 0;
    return event->oval == atom_of_bool(present);
}

static bool take_or_peek(struct map_space *space, word *state, const struct event *event, bool check)
{
    uint32_t size = size_of(*state);
    if (!size)
        return !check || event->oval == ATOM_NULL;
    if (space->takes == TAKES_ANY)
        return copies(space, *state, event->oval) && change_copies(space, state, event->oval, -1);
    struct trie_entry next = nth(space, *state, space->takes == TAKES_NEWEST ? size - 1 : 0);
    atom value = space->sequence ? masked(next.value) : space->by_rank.at[next.key];
    if (check && event->oval != value)
        return false;
    if (event->kind == GLV_WEAK_UPDATE) {
        uint32_t index = event->oval == ATOM_NULL ? size : oldest_copy(space, *state, event->oval);
        return index < size ? set(space, state, (struct trie_entry){nth(space, *state, index).key, 0}, -1) : true;
    }
    next.value = space->sequence ? 0 : next.value - 1;
    return event->method == OP_PEEK ? true : set(space, state, next, -1);
}

static bool transact(struct map_space *space, word *state, const struct event *event, bool check)
{
    const struct values *values = space->base.object->values;
    bool fit = !check || glv_txn_echoes(values, event);
    for (uint32_t i = 0; fit && i < glv_atom_length(values, event->ival); i++) {
        struct txn_step step = glv_txn_step(values, check ? event->oval : event->ival, i);
        bool partly = *state & PARTLY_UNKNOWN;
        uint64_t value = partly ? masked(step.value) : step.value;
        if (step.action == TXN_WRITE) {
            fit = set(space, state, (struct trie_entry){step.key, value}, 0);
        } else if (check && step.value != ATOM_NONE) {
            uint64_t held = glv_trie_get(&space->tries, (uint32_t)*state, step.key);
            fit = held == value || (partly && !held);
        }
    }
    return fit;
}

static bool key_use(const struct space *space, const struct event *event, uint32_t index, struct key_use *use)
{
    const struct values *values = space->object->values;
    atom txn = is_checked(event) && glv_atom_type(values, event->oval) == GLV_LIST ? event->oval : event->ival;
    if (event->method != OP_TXN || index >= glv_atom_length(values, txn))
        return false;
    struct txn_step step = glv_txn_step(values, txn, index);
    use->key = step.key;
    use->tag = hash_more(step.key, step.value);
    use->kind = step.action == TXN_WRITE ? KEY_WRITTEN : KEY_IGNORED;
    if (step.action == TXN_READ && is_checked(event) && step.value != ATOM_NONE)
        use->kind = KEY_READ;
    return true;
}

static bool holds(const struct space *base, word state, uint64_t key, uint64_t *tag)
{
    uint64_t held = glv_trie_get(&((const struct map_space *)base)->tries, (uint32_t)state, key);
    *tag = hash_more(key, state & PARTLY_UNKNOWN ? masked(held) : held);
    return held || !(state & PARTLY_UNKNOWN);
}

static bool add_or_remove(struct map_space *space, word *state, const struct event *event, bool check)
{
    if (space->sequence) {
        uint64_t position = size_of(*state) ? nth(space, *state, size_of(*state) - 1).key + 1 : 0;
        return set(space, state, (struct trie_entry){position, masked(event->ival)}, 1);
    }
    bool changes = !space->base.object->model->distinct ||
                   (copies(space, *state, event->ival) > 0) == (event->method == OP_REMOVE);
    if (check && event->oval != atom_of_bool(changes))
        return false;
    return changes ? change_copies(space, state, event->ival, event->method == OP_ADD ? 1 : -1) : true;
}

static bool apply(struct space *base, word *state, const struct event *event, bool check)
{
    struct map_space *space = (struct map_space *)base;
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
        return check ? query(space, *state, event) : true;
    }
}

static bool only_reads(const struct values *values, atom txn)
{
    bool reads = true;
    for (uint32_t i = 0; reads && i < glv_atom_length(values, txn); i++)
        reads = glv_txn_step(values, txn, i).action == TXN_READ;
    return reads;
}

static struct effect describe(struct space *base, const struct event *event)
{
    const struct map_space *space = (const struct map_space *)base;
    if (event->method == OP_TXN)
        return (struct effect){
            .pure = only_reads(base->object->values, event->ival), .known = true, .after = PARTLY_UNKNOWN};
    if (event->method == OP_TAKE)
        return (struct effect){.pure = is_checked(event) && event->oval == ATOM_NULL && !space->holds_null};
    return (struct effect){.pure = is_checked(event) && event->oval == ATOM_FALSE};
}

/* An unchecked dequeue of an unordered queue. */
static bool choose(struct space *base, word *state, const struct event *event, uint32_t index, atom *choice)
{
    (void)event;
    struct map_space *space = (struct map_space *)base;
    uint32_t count = glv_trie_count(&space->tries, (uint32_t)*state);
    *choice = index < count ? nth(space, *state, index).key : ATOM_NULL;
    return index < count ? change_copies(space, state, *choice, -1) : index == 0;
}

static void note_element(struct map_space *space, atom value)
{
    space->holds_null |= value == ATOM_NULL;
    if (space->takes == TAKES_LEAST &&
        table_intern(space->base.arena, &space->ranks, value, space->by_rank.count) == space->by_rank.count)
        APPEND(space->base.arena, space->by_rank, value);
}

static int compare_atoms(const void *a, const void *b, void *values)
{
    return glv_atom_compare(values, *(const atom *)a, *(const atom *)b);
}

static void fill_collection(struct map_space *space)
{
    const struct object *object = space->base.object;
    uint32_t initial = glv_atom_length(object->values, object->init);
    for (uint32_t i = 0; i < initial; i++)
        note_element(space, glv_atom_item(object->values, object->init, i));
    for (uint32_t i = 0; i < object->count; i++) {
        if (object->events[i].method == OP_ADD)
            note_element(space, object->events[i].ival);
    }
    if (space->by_rank.count)
        qsort_r(space->by_rank.at, space->by_rank.count, sizeof(atom), compare_atoms, (void *)object->values);
    for (uint32_t rank = 0; rank < space->by_rank.count; rank++)
        *table_slot(space->base.arena, &space->ranks, space->by_rank.at[rank]) = rank;
    for (uint32_t i = 0; i < initial; i++) {
        struct event add = {.method = OP_ADD, .ival = glv_atom_item(object->values, object->init, i)};
        add_or_remove(space, &space->base.initial, &add, false);
    }
}

struct space *glv_map_space(struct space base)
{
    const struct model *model = base.object->model;
    struct map_space *space = ALLOC(base.arena, struct map_space, 1);
    *space = (struct map_space){base, model->takes, .tries.arena = base.arena, .sequence = is_sequential(model)};
    space->base.apply = apply;
    space->base.describe = describe;
    if (model->shape == SHAPE_COLLECTION) {
        space->base.choose = model->takes == TAKES_ANY ? choose : NULL;
        fill_collection(space);
        return &space->base;
    }
    space->base.key_use = key_use;
    space->base.holds = holds;
    for (size_t i = 0; i < txn_initial_writes(base.object); i++) {
        struct txn_step write = glv_txn_initial_write(base.object, i);
        set(space, &space->base.initial, (struct trie_entry){write.key, write.value}, 0);
    }
    return &space->base;
}
