/* Short-lived values, as the parsers make them. The items of an open list wait on a stack, and move to the pool when
 * it closes. Strings point into the input where they can. */
#ifndef GLV_READ_TREE_H
#define GLV_READ_TREE_H

#include "base/atom.h"

/* Start from tree_of(). */
struct tree {
    struct pool pool;
    VECTOR(glv_value) stack;
    char *room; /* the block that is used again after tree_clear() */
    size_t used;
    size_t room_size;
    bool overflowed; /* beyond that block */
    bool refused;    /* memory; what the parser then says of the text means nothing */
    bool verbatim;   /* for JSON: a map keeps the order of its members, and 1.0 stays a real */
};

static inline struct tree tree_of(struct budget *budget)
{
    return (struct tree){.pool = pool_of(budget), .room_size = 1 << 16};
}

void glv_tree_release(struct tree *tree);

/* Ends the life of all values made so far. */
static inline void tree_clear(struct tree *tree)
{
    tree->stack.count = tree->used = 0;
    if (tree->overflowed)
        glv_tree_release(tree);
}

static inline bool tree_push(struct tree *tree, glv_value item)
{
    bool pushed = PUSH(&tree->pool, tree->stack, item);
    tree->refused |= !pushed;
    return pushed;
}

/* NULL if memory is refused. */
void *glv_tree_bytes(struct tree *tree, size_t size);
/* Makes a list or a map of what was pushed since the stack held `base` items. */
bool glv_tree_close(struct tree *tree, size_t base, glv_type type, glv_value *value);

/* The same for a list, without a call while there is room. */
static inline bool tree_close_list(struct tree *tree, size_t base, glv_value *value)
{
    size_t count = tree->stack.count - base;
    if (!tree->room || count * sizeof *value > tree->room_size - tree->used || !count)
        return glv_tree_close(tree, base, GLV_LIST, value);
    glv_value *items = (glv_value *)(void *)(tree->room + tree->used);
    for (size_t i = 0; i < count; i++)
        items[i] = tree->stack.at[base + i];
    *value = glv_list(items, count);
    tree->used += count * sizeof *value;
    tree->stack.count = base;
    return true;
}

/* Sorts what was pushed since `base`, in groups of `width` by the first of each, into an order that depends on the
 * values alone. False if two are equal. */
bool glv_tree_sort(struct tree *tree, size_t base, size_t width);

static inline glv_value string_of(const char *bytes, size_t length)
{
    return (glv_value){.type = GLV_STRING, .length = (uint32_t)length, .as.string = bytes};
}

/* Some converters to JSON leave the colon on a keyword. */
static inline glv_value without_colon(glv_value word)
{
    bool colon = word.type == GLV_STRING && word.length && *word.as.string == ':';
    return colon ? string_of(word.as.string + 1, word.length - 1) : word;
}

/* Whether it is a string that equals the lower-case `word` but for letter case. */
bool glv_is_word(glv_value value, const char *word);
/* The value under such a key; NULL if there is none, or `map` is no map. */
const glv_value *glv_member(glv_value map, const char *word);

#endif
