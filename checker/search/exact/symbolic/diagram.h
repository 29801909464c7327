/* Sets of sequences, as sequence decision diagrams. A set is a node's number. A node stands for its `value` followed by
 * each sequence of `rest`, together with the sequences of `others`, which start with greater values or are empty.
 * Nodes are never repeated, so equal sets have equal numbers, and n independent choices take room for n, not 2^n. */
#ifndef GLV_SEARCH_EXACT_SYMBOLIC_DIAGRAM_H
#define GLV_SEARCH_EXACT_SYMBOLIC_DIAGRAM_H

#include "search/core/problem.h"

typedef uint32_t sequence_set;

enum { NO_SEQUENCE, EMPTY_SEQUENCE }; /* the two sets without a node: {} and {()} */

struct diagram_node {
    uint32_t value; /* NONE for those two */
    sequence_set rest;
    sequence_set others;
};

/* A result that may be needed again. It is forgotten when another wants its place. */
struct cached_set {
    uint64_t operation;
    uint64_t argument;
    sequence_set set;
    sequence_set result; /* plus 1 */
};

struct diagrams {
    struct arena *arena;
    VECTOR(struct diagram_node) nodes;
    uint32_t *slots; /* a hash table of the nodes */
    size_t slot_count;
    struct cached_set *cache;
    size_t cache_size;
    uint32_t depth; /* of the recursion */
    /* The diagrams have outgrown their limits. From then on every result is meaningless. */
    bool overflowed;
};

/* Operations, as the cache knows them. A client numbers its own from the last. */
enum { SETS_UNITE, SETS_APPEND, SETS_REMOVE, SETS_CLIENT };

struct diagrams glv_diagrams(struct arena *arena);

sequence_set glv_diagram_node(struct diagrams *diagrams, struct diagram_node node);
sequence_set glv_unite(struct diagrams *diagrams, sequence_set a, sequence_set b);
/* These three change each sequence of the set. The last two leave it as it is if it has nothing to remove. */
sequence_set glv_append_value(struct diagrams *diagrams, sequence_set set, uint32_t value);
sequence_set glv_remove_first(struct diagrams *diagrams, sequence_set set);
sequence_set glv_remove_first_copy(struct diagrams *diagrams, sequence_set set, uint32_t value);

/* What follows `value` in the sequences that start with it. */
sequence_set glv_after_value(const struct diagrams *diagrams, sequence_set set, uint32_t value);
bool glv_has_sequence(const struct diagrams *diagrams, sequence_set set, const uint32_t *values, size_t length);

/* A recursive operation starts with this. True if `key->result` is its answer; if not, it must end with the other. */
bool glv_recall_set(struct diagrams *diagrams, struct cached_set *key);
sequence_set glv_remember_set(struct diagrams *diagrams, struct cached_set key, sequence_set result);

static inline sequence_set prepend_value(struct diagrams *diagrams, sequence_set set, uint32_t value)
{
    return glv_diagram_node(diagrams, (struct diagram_node){value, set, NO_SEQUENCE});
}

#endif
