/* Visits things that stand session by session a slice of each session at a time, and so roughly in the order of time.
 * Work that looks at other sessions' things of the same time then finds them in the cache. */
#ifndef GLV_BASE_SLICES_H
#define GLV_BASE_SLICES_H

#include <stdbool.h>
#include <stdint.h>

enum { LONGEST_SLICE = 256 };

struct slices {
    const uint32_t *starts; /* sessions + 1 entries, from 0 */
    uint32_t sessions;
    uint64_t visited;
    uint32_t share_end; /* of what the present session gets in this round */
    uint32_t from;      /* the present slice */
    uint32_t to;
};

static inline struct slices slices_of(const uint32_t *starts, uint32_t sessions)
{
    return (struct slices){.starts = starts, .sessions = sessions};
}

/* False when there are no more. No slice is empty, and those of one session come in order. */
bool glv_next_slice(struct slices *slices);

#endif
