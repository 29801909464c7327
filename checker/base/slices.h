/* Visits things that stand session by session a slice of each session at a time, and so roughly in the order of time.
 * Work that looks at other sessions' things of the same time then finds them in the cache. */
#ifndef GLV_BASE_SLICES_H
#define GLV_BASE_SLICES_H

#include "base/tasks.h"

enum { LONGEST_SLICE = 256 };

struct slices {
    const uint32_t *starts; /* sessions + 1 entries, from 0 */
    uint32_t sessions;
    uint64_t rounds;
    uint64_t visited; /* turns, of which a round has one for each session */
    uint64_t last;
    uint32_t turn_end; /* of what the present session gets in this round */
    uint32_t from;     /* the present slice */
    uint32_t to;
};

struct slices glv_slices(const uint32_t *starts, uint32_t sessions);
/* For a share of the numbers below starts[sessions]: a run of those slices with about as many things. The shares' runs,
 * one after another, are all the slices. */
struct slices glv_slices_of_share(const uint32_t *starts, uint32_t sessions, struct share share);

/* False when there are no more. No slice is empty, and the things of one session come in order. A slice of short
 * sessions may have several. */
bool glv_next_slice(struct slices *slices);

#endif
