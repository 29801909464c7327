/* Finds values in an array that no longer changes. It takes 8 bytes a value, a third of what a struct table would, and
 * looks up a batch at a time, so that the waits for memory overlap. */
#ifndef GLV_BASE_FINDER_H
#define GLV_BASE_FINDER_H

#include "base/atom.h"
#include "base/slices.h"
#include "base/table.h"

enum { FINDER_BATCH = LONGEST_SLICE };

struct finder {
    const char *first_value;
    size_t stride;
    uint32_t count;
    uint32_t number_mask;
    uint32_t bucket_count;
    struct bucket *buckets;
    void *memory;
    bool repeats; /* some value is in the array twice */
};

/* Value number i is at `first_value + i * stride` bytes, and there are fewer than 2^31. False if memory is refused. */
bool glv_finder_build(struct finder *finder, struct pool *pool, const atom *first_value, size_t stride, uint32_t count);
void glv_finder_release(struct finder *finder, struct pool *pool);

/* The least number that has the value, or NONE. */
uint32_t glv_find(const struct finder *finder, atom wanted);

struct lookups {
    atom wanted[FINDER_BATCH];
    uint32_t numbers[FINDER_BATCH];
};

/* Fills in the first `count` numbers. */
void glv_find_batch(const struct finder *finder, struct lookups *lookups, size_t count);

/* How many of the things from `at` to `count` make the next batch. */
static inline uint32_t batch_size(size_t at, size_t count)
{
    return count - at < FINDER_BATCH ? (uint32_t)(count - at) : FINDER_BATCH;
}

#endif
