#include "base/slices.h"

enum { MEAN_SLICE = LONGEST_SLICE / 8 * 7 };

struct slices glv_slices(const uint32_t *starts, uint32_t sessions)
{
    return glv_slices_of_share(starts, sessions, (struct share){0, 0, sessions ? starts[sessions] : 0});
}

struct slices glv_slices_of_share(const uint32_t *starts, uint32_t sessions, struct share share)
{
    uint32_t count = sessions ? starts[sessions] : 0;
    if (count <= (uint64_t)sessions * MEAN_SLICE) /* one round would do, which is the order in which they stand */
        return (struct slices){.from = share.from, .to = share.from, .turn_end = share.to};
    uint64_t rounds = count / sessions / MEAN_SLICE + 1, turns = rounds * sessions;
    return (struct slices){starts, sessions, rounds, turns * share.from / count, .last = turns * share.to / count};
}

bool glv_next_slice(struct slices *slices)
{
    slices->from = slices->to;
    while (slices->from == slices->turn_end) {
        if (slices->visited == slices->last)
            return false;
        uint64_t round = slices->visited / slices->sessions;
        const uint32_t *start = &slices->starts[slices->visited++ % slices->sessions];
        slices->from = slices->to = start[0] + (uint32_t)((start[1] - start[0]) * round / slices->rounds);
        slices->turn_end = start[0] + (uint32_t)((start[1] - start[0]) * (round + 1) / slices->rounds);
    }
    slices->to = slices->turn_end - slices->from > LONGEST_SLICE ? slices->from + LONGEST_SLICE : slices->turn_end;
    return true;
}
