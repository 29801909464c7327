#include "machine/tolerance.h"

#include <string.h>

static struct range {
    uintptr_t start;
    size_t size;
} * ranges;
static size_t count, capacity, startup_count;
static int depths[FIBERS];

bool glv_fuzz_has_annotations;

void glv_fuzz_tolerance_reset(void)
{
    count = startup_count;
    memset(depths, 0, sizeof depths);
}

void glv_fuzz_tolerate_range(uintptr_t address, size_t size)
{
    for (const struct range *range = ranges; range < ranges + count; range++)
        if (range->start == address && range->size == size)
            return;
    ranges = glv_fuzz_reserve(ranges, count, &capacity, sizeof *ranges);
    ranges[count++] = (struct range){address, size};
    if (glv_fuzz_now.phase == PHASE_STARTUP)
        startup_count = count;
    glv_fuzz_has_annotations = glv_fuzz_now.tolerant = true;
}

void glv_fuzz_tolerate_thread(int change)
{
    depths[glv_fuzz_now.thread] += change;
    glv_fuzz_has_annotations = glv_fuzz_now.tolerant = true;
}

bool glv_fuzz_is_annotated(uintptr_t address)
{
    for (const struct range *range = ranges; range < ranges + count; range++)
        if (address - range->start < range->size)
            return true;
    return depths[glv_fuzz_now.thread] > 0;
}
