/* An array of numbers that finds the next one below a bound, in time logarithmic in its distance. */
#ifndef GLV_SEARCH_CORE_MIN_TREE_H
#define GLV_SEARCH_CORE_MIN_TREE_H

#include "search/core/search.h"

/* Node n is the least of nodes 2n and 2n + 1. */
struct min_tree {
    uint32_t *nodes;
    size_t width; /* a power of two above the count: the first leaf */
};

/* Every number starts as NONE. */
static inline void min_tree_init(struct min_tree *tree, struct arena *arena, size_t count)
{
    for (tree->width = 1; tree->width <= count;)
        tree->width *= 2;
    tree->nodes = glv_alloc_none(arena, 2 * tree->width);
}

/* The numbers. After writing to them, call min_tree_build(). */
static inline uint32_t *min_tree_leaves(const struct min_tree *tree)
{
    return tree->nodes + tree->width;
}

static inline void min_tree_build(struct min_tree *tree)
{
    for (size_t node = tree->width - 1; node > 0; node--) {
        const uint32_t *children = &tree->nodes[2 * node];
        tree->nodes[node] = children[0] < children[1] ? children[0] : children[1];
    }
}

static inline void min_tree_set(struct min_tree *tree, uint32_t index, uint32_t number)
{
    for (size_t node = tree->width + index; node > 0 && tree->nodes[node] != number; node /= 2) {
        tree->nodes[node] = number;
        number = tree->nodes[node ^ 1] < number ? tree->nodes[node ^ 1] : number;
    }
}

/* The first index in [from, to) whose number is below `bound`, or NONE. `from` is at most the count. */
static inline uint32_t min_tree_find(const struct min_tree *tree, uint32_t from, uint32_t to, uint32_t bound)
{
    size_t node = tree->width + from;
    for (unsigned height = 0; tree->nodes[node] >= bound;) {
        unsigned climb = (unsigned)__builtin_ctzll(++node);
        if ((node << height) - tree->width >= to || node >> climb == 1)
            return NONE;
        node >>= climb;
        height += climb;
    }
    while (node < tree->width)
        node = 2 * node + (tree->nodes[2 * node] >= bound);
    return node - tree->width < to ? (uint32_t)(node - tree->width) : NONE;
}

#endif
