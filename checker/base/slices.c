#include "base/slices.h"

enum { MEAN_SLICE = LONGEST_SLICE / 8 * 7 };

struct slices glv_slices(const uint32_t *starts, uint32_t sessions)
{
    uint64_t rounds = sessions ? starts[sessions] / sessions / MEAN_SLICE + 1 : 0;
    return (struct slices){starts, sessions, rounds, .last = rounds * sessions};
}

struct slices glv_slices_of_share(const uint32_t *starts, uint32_t sessions, struct share share)
{
    struct slices slices = glv_slices(starts, sessions);
    if (sessions && starts[sessions]) {
        slices.visited = slices.last * share.from / starts[sessions];
        slices.last = slices.last * share.to / starts[sessions];
    }
    return slices;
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
