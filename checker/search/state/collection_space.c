/* The containers, as persistent maps. A state is a map's number and, above it, the size.
 *
 *   queue, stack             position -> the element, masked
 *   priority queue           the element's rank -> copies
 *   bag, set, unordered      element -> copies
 */
#include "models/builtin.h"
#include "search/state/space.h"
#include "search/state/trie.h"

#include <stdlib.h>

struct collection_space {
    struct space base;
    enum takes takes;
    struct tries tries;
    bool sequence; /* a queue or a stack */
    bool holds_null;
    bool has_unchecked_takes;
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
static bool set(struct collection_space *space, word *state, struct trie_entry entry, int growth)
{
    uint32_t map = glv_trie_set(&space->tries, (uint32_t)*state, entry.key, entry.value);
    *state = ((*state >> 32) + (word)growth) << 32 | map;
    return true;
}

static struct trie_entry nth(const struct collection_space *space, word state, uint32_t index)
{
    return glv_trie_nth(&space->tries, (uint32_t)state, index);
}

static uint64_t key_of(const struct collection_space *space, atom value)
{
    return space->takes == TAKES_LEAST ? glv_table_get(&space->ranks, value) : value;
}

static uint64_t copies(const struct collection_space *space, word state, atom value)
{
    return glv_trie_get(&space->tries, (uint32_t)state, key_of(space, value));
}

static bool change_copies(struct collection_space *space, word *state, atom value, int change)
{
    return set(space, state, (struct trie_entry){key_of(space, value), copies(space, *state, value) + (uint64_t)change},
               change);
}

/* In a sequence; the size if there is none. */
static uint32_t oldest_copy(const struct collection_space *space, word state, atom value)
{
    uint32_t index = 0;
    while (index < size_of(state) && masked(nth(space, state, index).value) != value)
        index++;
    spend(space->base.arena->search, index);
    return index;
}

static bool has_element(const struct collection_space *space, word state, atom value)
{
    return space->sequence ? oldest_copy(space, state, value) < size_of(state) : copies(space, state, value) > 0;
}

/* The keys of the list's first `length` elements, and then those of the state's, each part in descending order. */
static uint64_t *sort_for_comparing(struct collection_space *space, word state, atom list, uint32_t length)
{
    uint32_t size = size_of(state);
    MAKE_ROOM(space->base.arena, space->scratch, (size_t)length + size + 1);
    uint64_t *listed = space->scratch.at, *held = listed + length;
    for (uint32_t i = 0; i < length; i++)
        listed[i] = key_of(space, glv_atom_item(space->base.object->values, list, i));
    for (uint32_t index = 0, count = 0; count < size; index++) {
        struct trie_entry entry = nth(space, state, index);
        for (uint64_t copy = 0; copy < (space->sequence ? 1 : entry.value); copy++)
            held[count++] = space->sequence ? masked(entry.value) : entry.key;
    }
    glv_sort_descending(listed, length);
    glv_sort_descending(held, size);
    spend(space->base.arena->search, 4 * ((uint64_t)length + size));
    return listed;
}

static bool holds_exactly(struct collection_space *space, word state, atom list)
{
    const struct values *values = space->base.object->values;
    uint32_t size = size_of(state);
    if (glv_atom_type(values, list) != GLV_LIST || glv_atom_length(values, list) != size)
        return false;
    const uint64_t *listed = sort_for_comparing(space, state, list, size);
    return memcmp(listed, listed + size, size * sizeof *listed) == 0;
}

static bool query(struct collection_space *space, word state, const struct event *event)
{
    if (event->method == OP_SIZE)
        return event->oval == atom_of_small(size_of(state));
    if (event->method == OP_ITEMS)
        return holds_exactly(space, state, event->oval);
    return event->oval == atom_of_bool(has_element(space, state, event->ival));
}

static bool take_or_peek(struct collection_space *space, word *state, const struct event *event, bool check)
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

static bool add_or_remove(struct collection_space *space, word *state, const struct event *event, bool check)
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
    struct collection_space *space = (struct collection_space *)base;
    switch (event->method) {
    case OP_ADD:
    case OP_REMOVE:
        return add_or_remove(space, state, event, check);
    case OP_TAKE:
    case OP_PEEK:
        return take_or_peek(space, state, event, check);
    default:
        return check ? query(space, *state, event) : true;
    }
}

/* ATOM_NONE stands for any element. */
static void element_gives(const struct space *space, const struct event *event, struct tags *tags)
{
    (void)space;
    enum op method = event->method == OP_ADD ? OP_ADD : OP_REMOVE;
    if (is_checked(event) && event->oval == (event->method == OP_TAKE ? ATOM_NULL : ATOM_FALSE))
        return;
    add_tag(tags, method, event->method == OP_TAKE ? event->oval : event->ival);
    add_tag(tags, method, ATOM_NONE);
}

/* A removal is named by its element only if every take's is known. */
static void lack_element(const struct collection_space *space, enum op method, uint64_t key, struct tags *tags)
{
    atom element = space->takes == TAKES_LEAST ? (key == NONE ? ATOM_NULL : space->by_rank.at[key]) : key;
    add_tag(tags, method, method == OP_REMOVE && space->has_unchecked_takes ? ATOM_NONE : element);
}

/* The elements that are in the way must be taken, and an absent one must be added. */
static uint32_t next_lacks(struct collection_space *space, word state, atom value, struct tags *tags)
{
    uint32_t count = glv_trie_count(&space->tries, (uint32_t)state), ahead = 0;
    uint64_t key = value == ATOM_NULL ? UINT64_MAX : key_of(space, value);
    bool present = value == ATOM_NULL || has_element(space, state, value);
    if (!present)
        add_tag(tags, OP_ADD, value);
    if (!present && (space->takes == TAKES_NEWEST || space->takes == TAKES_ANY))
        return 1;
    for (; ahead < count && ahead < MOST_TAGS; ahead++) {
        struct trie_entry entry = nth(space, state, space->takes == TAKES_NEWEST ? count - 1 - ahead : ahead);
        uint64_t held = space->sequence ? masked(entry.value) : entry.key;
        if (space->takes == TAKES_LEAST ? held >= key : held == key)
            break;
        lack_element(space, OP_REMOVE, held, tags);
    }
    return ahead + !present;
}

/* The removals come first: where there are none, they are what shows that the listing is out of reach. */
static uint32_t listing_lacks(struct collection_space *space, word state, atom list, struct tags *tags)
{
    const struct values *values = space->base.object->values;
    uint32_t length = glv_atom_type(values, list) == GLV_LIST ? glv_atom_length(values, list) : 0;
    uint32_t size = size_of(state), distance = 0;
    uint64_t *listed = sort_for_comparing(space, state, list, length), *held = listed + length;
    for (enum op method = OP_REMOVE;; method = OP_ADD) {
        const uint64_t *these = method == OP_ADD ? listed : held, *those = method == OP_ADD ? held : listed;
        for (uint32_t i = 0, at = 0, end = method == OP_ADD ? size : length; i < length + size - end; i++) {
            while (at < end && those[at] > these[i])
                at++;
            bool matched = at < end && those[at] == these[i];
            at += matched;
            distance += !matched;
            if (!matched)
                lack_element(space, method, these[i], tags);
        }
        if (method == OP_ADD)
            return distance;
    }
}

static uint32_t element_lacks(struct space *base, word state, const struct event *event, struct tags *tags)
{
    struct collection_space *space = (struct collection_space *)base;
    if (event->method == OP_ITEMS)
        return listing_lacks(space, state, event->oval, tags);
    if (event->method == OP_TAKE || event->method == OP_PEEK)
        return next_lacks(space, state, event->oval, tags);
    if (event->method != OP_SIZE) {
        lack_element(space, has_element(space, state, event->ival) ? OP_REMOVE : OP_ADD, key_of(space, event->ival),
                     tags);
        return 1;
    }
    const struct values *values = base->object->values;
    int64_t size = atom_is_int(values, event->oval) ? atom_int(values, event->oval) : -1;
    int64_t off = MAX(-1, MIN(size, NONE)) - size_of(state);
    add_tag(tags, off < 0 ? OP_REMOVE : OP_ADD, ATOM_NONE);
    return (uint32_t)llabs(off);
}

static struct effect describe(struct space *base, const struct event *event)
{
    const struct collection_space *space = (const struct collection_space *)base;
    if (event->method == OP_TAKE)
        return (struct effect){.pure = is_checked(event) && event->oval == ATOM_NULL && !space->holds_null};
    return (struct effect){.pure = is_checked(event) && event->oval == ATOM_FALSE};
}

/* An unchecked dequeue of an unordered queue. */
static bool choose(struct space *base, word *state, const struct event *event, uint32_t index, atom *choice)
{
    (void)event;
    struct collection_space *space = (struct collection_space *)base;
    uint32_t count = glv_trie_count(&space->tries, (uint32_t)*state);
    *choice = index < count ? nth(space, *state, index).key : ATOM_NULL;
    return index < count ? change_copies(space, state, *choice, -1) : index == 0;
}

static void note_element(struct collection_space *space, atom value)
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

static void fill_collection(struct collection_space *space)
{
    const struct object *object = space->base.object;
    uint32_t initial = glv_atom_length(object->values, object->init);
    for (uint32_t i = 0; i < initial; i++)
        note_element(space, glv_atom_item(object->values, object->init, i));
    for (uint32_t i = 0; i < object->count; i++) {
        if (object->events[i].method == OP_ADD)
            note_element(space, object->events[i].ival);
        space->has_unchecked_takes |= object->events[i].method == OP_TAKE && !is_checked(&object->events[i]);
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

struct space *glv_collection_space(struct space base)
{
    const struct model *model = base.object->model;
    struct collection_space *space = ALLOC(base.arena, struct collection_space, 1);
    *space = (struct collection_space){base, model->takes, .tries.arena = base.arena, .sequence = is_sequential(model)};
    space->base.apply = apply;
    space->base.describe = describe;
    space->base.choose = model->takes == TAKES_ANY ? choose : NULL;
    space->base.gives = element_gives;
    space->base.lacks = element_lacks;
    fill_collection(space);
    return &space->base;
}
