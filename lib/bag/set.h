/* A set of items that only grows: a hash table with linear probing, at most half full. */
#ifndef GLV_BAG_SET_H
#define GLV_BAG_SET_H

#include "base/object.h"

/* All zeros is empty. */
struct set {
    int64_t *slots; /* 0 marks a free one */
    size_t size;    /* 0, or a power of two */
    size_t count;
    bool has_zero;
};

void glv_set_destroy(struct set *set, const glv_options *options);
/* False if memory is refused, when it may have added some. */
bool glv_set_add_all(struct set *set, const glv_options *options, const int64_t *items, size_t count);

/* The slot that holds the item, or else the free one where it belongs. */
static inline int64_t *set_slot(const struct set *set, int64_t item)
{
    size_t at = hash_item(item) & (set->size - 1);
    while (set->slots[at] != item && set->slots[at] != 0)
        at = (at + 1) & (set->size - 1);
    return &set->slots[at];
}

static inline bool set_contains(const struct set *set, int64_t item)
{
    return item == 0 ? set->has_zero : set->size > 0 && *set_slot(set, item) == item;
}

#endif
