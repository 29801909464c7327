/* Stable sorting of indices by a 64-bit key, in linear time. */
#ifndef GLV_BASE_SORT_H
#define GLV_BASE_SORT_H

#include "base/pool.h"

/* Sorts `indices` by the int64_t found at `first_key + index * stride` bytes. Needs 16 bytes an index while it runs;
 * false if they are refused. */
bool glv_sort(struct budget *budget, uint32_t *indices, size_t count, const int64_t *first_key, size_t stride);

/* SORT_BY(budget, indices, count, events, stime) */
#define SORT_BY(budget, indices, count, array, field) \
    ((count) < 2 || glv_sort((budget), (indices), (count), &(array)->field, sizeof(*(array))))

#endif
