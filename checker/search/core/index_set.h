/* A set of small numbers that finds the nearest member on either side in a few word operations. */
#ifndef GLV_SEARCH_CORE_INDEX_SET_H
#define GLV_SEARCH_CORE_INDEX_SET_H

#include "search/core/search.h"

enum { INDEX_SET_LEVELS = 6 };

/* Level 0 has a bit for each number, and every other level a bit for each word below it that is not zero. */
struct index_set {
    uint64_t *levels[INDEX_SET_LEVELS];
    unsigned height;
};

/* For numbers below `size`; holds all of them or none. */
void glv_index_set_init(struct index_set *set, struct arena *arena, uint32_t size, bool full);
/* The least member at or above `from`, which is at most the size; NONE if there is none. */
uint32_t glv_index_set_next(const struct index_set *set, uint32_t from);
/* The greatest member at or below `from`, which is below the size; NONE if there is none. */
uint32_t glv_index_set_previous(const struct index_set *set, uint32_t from);
/* Removes the members strictly between the two. */
void glv_index_set_clear_between(struct index_set *set, uint32_t low, uint32_t high);

static inline bool index_set_has(const struct index_set *set, uint32_t index)
{
    return (set->levels[0][index / 64] >> (index % 64)) & 1;
}

static inline void index_set_add(struct index_set *set, uint32_t index)
{
    for (unsigned level = 0; level < set->height; level++, index /= 64)
        set->levels[level][index / 64] |= UINT64_C(1) << (index % 64);
}

static inline void index_set_remove(struct index_set *set, uint32_t index)
{
    for (unsigned level = 0; level < set->height; level++, index /= 64)
        if ((set->levels[level][index / 64] &= ~(UINT64_C(1) << (index % 64))) != 0)
            return;
}

#endif
