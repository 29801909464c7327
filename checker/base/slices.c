#include "base/slices.h"

enum { MEAN_SHARE = LONGEST_SLICE / 8 * 7 };

bool glv_next_slice(struct slices *slices)
{
    if (!slices->sessions)
        return false;
    uint64_t rounds = slices->starts[slices->sessions] / slices->sessions / MEAN_SHARE + 1;
    slices->from = slices->to;
    while (slices->from == slices->share_end) {
        if (slices->visited == rounds * slices->sessions)
            return false;
        uint64_t round = slices->visited / slices->sessions;
        const uint32_t *start = &slices->starts[slices->visited++ % slices->sessions];
        slices->from = slices->to = start[0] + (uint32_t)((start[1] - start[0]) * round / rounds);
        slices->share_end = start[0] + (uint32_t)((start[1] - start[0]) * (round + 1) / rounds);
    }
    slices->to = slices->share_end - slices->from > LONGEST_SLICE ? slices->from + LONGEST_SLICE : slices->share_end;
    return true;
}
