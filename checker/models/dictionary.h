/* A state that maps words to values, for models whose states may be large. It is a hash trie whose copies share their
 * nodes, so a copy costs nothing, and a change or a comparison costs about the logarithm of the size. */
#ifndef GLV_MODELS_DICTIONARY_H
#define GLV_MODELS_DICTIONARY_H

#include "models/builtin.h"

struct dictionary {
    struct state base;
    struct dictionary_node *root;
    size_t count;
    uint64_t hash;
    uint64_t spare; /* for the model's own use; it must follow from the entries */
};

struct dictionary_entry {
    uint64_t key;
    atom value;
};

/* Empty. NULL if memory is refused. */
struct state *glv_dictionary_create(const struct object *object, struct pool *pool);
struct state *glv_dictionary_copy(const struct state *state);
void glv_dictionary_destroy(struct state *state);
uint64_t glv_dictionary_hash(const struct state *state);
bool glv_dictionary_equal(const struct state *a, const struct state *b);
size_t glv_dictionary_footprint(const struct state *state);

/* ATOM_NONE if the key is absent. */
atom glv_dictionary_get(const struct state *state, uint64_t key);
/* ATOM_NONE removes the key. FIT_YES, or FIT_NO_MEMORY. */
enum fit glv_dictionary_set(struct state *state, uint64_t key, atom value);

/* For keys that are atoms: {key:value,...} in the order of the keys, or without `values`, [key,...]. */
void glv_dictionary_print(const struct state *state, bool values, struct text *text, size_t limit);

static inline size_t dictionary_count(const struct state *state)
{
    return ((const struct dictionary *)state)->count;
}

#define DICTIONARY_STATE                                                                         \
    .copy = glv_dictionary_copy, .destroy = glv_dictionary_destroy, .hash = glv_dictionary_hash, \
    .equal = glv_dictionary_equal, .footprint = glv_dictionary_footprint

#endif
