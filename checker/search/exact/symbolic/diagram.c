#include "search/exact/symbolic/diagram.h"

enum { MAX_DEPTH = 2000 }; /* which a small thread's stack can bear */

static uint32_t *slot_of(const struct diagrams *diagrams, struct diagram_node node)
{
    size_t mask = diagrams->slot_count - 1, at = hash_more((uint64_t)node.rest << 32 | node.others, node.value) & mask;
    while (diagrams->slots[at] && memcmp(&diagrams->nodes.at[diagrams->slots[at]], &node, sizeof node) != 0)
        at = (at + 1) & mask;
    return &diagrams->slots[at];
}

static void enlarge(struct diagrams *diagrams)
{
    release(diagrams->arena, diagrams->slots);
    diagrams->slot_count = MAX(2 * diagrams->slot_count, 64);
    diagrams->slots = ALLOC_ZEROED(diagrams->arena, uint32_t, diagrams->slot_count);
    for (uint32_t set = EMPTY_SEQUENCE + 1; set < diagrams->nodes.count; set++, spend(diagrams->arena->search, 1))
        *slot_of(diagrams, diagrams->nodes.at[set]) = set;
    if (diagrams->slot_count <= SYMBOLIC_CACHE_SIZE) {
        release(diagrams->arena, diagrams->cache);
        diagrams->cache_size = diagrams->slot_count;
        diagrams->cache = ALLOC_ZEROED(diagrams->arena, struct cached_set, diagrams->cache_size);
    }
}

struct diagrams glv_diagrams(struct arena *arena)
{
    struct diagrams diagrams = {.arena = arena};
    for (sequence_set set = NO_SEQUENCE; set <= EMPTY_SEQUENCE; set++)
        APPEND(arena, diagrams.nodes, (struct diagram_node){NONE, NO_SEQUENCE, NO_SEQUENCE});
    enlarge(&diagrams);
    return diagrams;
}

sequence_set glv_diagram_node(struct diagrams *diagrams, struct diagram_node node)
{
    if (node.rest == NO_SEQUENCE)
        return node.others;
    if (diagrams->nodes.count >= diagrams->slot_count / 2)
        enlarge(diagrams);
    uint32_t *slot = slot_of(diagrams, node);
    if (!*slot) {
        APPEND(diagrams->arena, diagrams->nodes, node);
        *slot = (uint32_t)diagrams->nodes.count - 1;
        diagrams->overflowed |= diagrams->nodes.count >= SYMBOLIC_MOST_NODES;
    }
    return *slot;
}

static struct cached_set *place_in_cache(const struct diagrams *diagrams, const struct cached_set *key)
{
    return &diagrams->cache[hash_more(key->operation << 32 | key->set, key->argument) & (diagrams->cache_size - 1)];
}

bool glv_recall_set(struct diagrams *diagrams, struct cached_set *key)
{
    const struct cached_set *cached = place_in_cache(diagrams, key);
    bool known = cached->result && cached->operation == key->operation && cached->set == key->set &&
                 cached->argument == key->argument;
    spend(diagrams->arena->search, known ? 1 : 2);
    key->result = known ? cached->result - 1 : NO_SEQUENCE;
    diagrams->overflowed |= diagrams->depth == MAX_DEPTH;
    diagrams->depth += !known && !diagrams->overflowed;
    return known || diagrams->overflowed;
}

sequence_set glv_remember_set(struct diagrams *diagrams, struct cached_set key, sequence_set result)
{
    diagrams->depth--;
    key.result = result + 1;
    *place_in_cache(diagrams, &key) = key;
    return result;
}

sequence_set glv_unite(struct diagrams *diagrams, sequence_set a, sequence_set b)
{
    if (a == b || a == NO_SEQUENCE || b == NO_SEQUENCE)
        return MAX(a, b);
    struct cached_set key = {SETS_UNITE, MIN(a, b), .set = MAX(a, b)};
    if (glv_recall_set(diagrams, &key))
        return key.result;
    bool a_first = diagrams->nodes.at[a].value < diagrams->nodes.at[b].value;
    sequence_set other = a_first ? b : a;
    struct diagram_node node = diagrams->nodes.at[a_first ? a : b], other_node = diagrams->nodes.at[other];
    if (node.value == other_node.value) {
        node.rest = glv_unite(diagrams, node.rest, other_node.rest);
        other = other_node.others;
    }
    node.others = glv_unite(diagrams, node.others, other);
    return glv_remember_set(diagrams, key, glv_diagram_node(diagrams, node));
}

sequence_set glv_append_value(struct diagrams *diagrams, sequence_set set, uint32_t value)
{
    if (set <= EMPTY_SEQUENCE)
        return prepend_value(diagrams, set, value);
    struct cached_set key = {SETS_APPEND, value, .set = set};
    if (glv_recall_set(diagrams, &key))
        return key.result;
    struct diagram_node node = diagrams->nodes.at[set];
    node.rest = glv_append_value(diagrams, node.rest, value);
    sequence_set others = glv_append_value(diagrams, node.others, value);
    node.others = diagrams->nodes.at[others].value > node.value ? others : NO_SEQUENCE;
    sequence_set result = glv_diagram_node(diagrams, node);
    return glv_remember_set(diagrams, key, node.others == others ? result : glv_unite(diagrams, result, others));
}

sequence_set glv_remove_first(struct diagrams *diagrams, sequence_set set)
{
    sequence_set result = NO_SEQUENCE;
    for (; set > EMPTY_SEQUENCE; set = diagrams->nodes.at[set].others)
        result = glv_unite(diagrams, result, diagrams->nodes.at[set].rest);
    return glv_unite(diagrams, result, set);
}

sequence_set glv_remove_first_copy(struct diagrams *diagrams, sequence_set set, uint32_t value)
{
    struct cached_set key = {SETS_REMOVE, value, set, .result = set};
    if (set <= EMPTY_SEQUENCE || glv_recall_set(diagrams, &key))
        return key.result;
    struct diagram_node node = diagrams->nodes.at[set];
    if (node.value != value)
        node.rest = prepend_value(diagrams, glv_remove_first_copy(diagrams, node.rest, value), node.value);
    sequence_set others = glv_remove_first_copy(diagrams, node.others, value);
    return glv_remember_set(diagrams, key, glv_unite(diagrams, node.rest, others));
}

sequence_set glv_after_value(const struct diagrams *diagrams, sequence_set set, uint32_t value)
{
    while (diagrams->nodes.at[set].value < value)
        set = diagrams->nodes.at[set].others;
    return diagrams->nodes.at[set].value == value ? diagrams->nodes.at[set].rest : NO_SEQUENCE;
}

bool glv_has_sequence(const struct diagrams *diagrams, sequence_set set, const uint32_t *values, size_t length)
{
    for (size_t i = 0; i < length && set != NO_SEQUENCE; i++)
        set = glv_after_value(diagrams, set, values[i]);
    while (set > EMPTY_SEQUENCE)
        set = diagrams->nodes.at[set].others;
    return set == EMPTY_SEQUENCE;
}
