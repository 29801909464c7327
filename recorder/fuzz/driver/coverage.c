#include "driver/coverage.h"

#include "machine/journal.h"

#include <stdlib.h>
#include <string.h>

/* The linker defines these. */
extern uint8_t __start___sancov_cntrs[] __attribute__((weak, visibility("default")));
extern uint8_t __stop___sancov_cntrs[] __attribute__((weak, visibility("default")));

static uint8_t range_bits[UINT8_MAX + 1]; /* by a counter's value */

__attribute__((constructor)) static void list_ranges(void)
{
    for (unsigned range = 0; range < COUNTER_RANGES; range++)
        memset(range_bits + least_in_range(range), 1 << range, sizeof range_bits - least_in_range(range));
}

static inline bool add_each(const uint8_t *restrict counters, uint8_t *restrict seen, size_t count)
{
    unsigned unseen = 0;
    for (size_t i = 0; i < count; i++)
        unseen |= range_bits[counters[i]] & ~(unsigned)seen[i];
    for (size_t i = 0; unseen && i < count; i++)
        seen[i] |= range_bits[counters[i]];
    return unseen;
}

/* Most groups of eight are all zeros. */
bool glv_fuzz_add_coverage(const uint8_t *counters, uint8_t *seen, size_t count)
{
    bool added = false;
    size_t start = 0;
    for (uint64_t group; start + sizeof group <= count; start += sizeof group) {
        memcpy(&group, counters + start, sizeof group);
        added |= group && add_each(counters + start, seen + start, sizeof group);
    }
    return add_each(counters + start, seen + start, count - start) || added;
}

bool glv_fuzz_hide_old_coverage(void)
{
    static uint8_t *seen;
    const size_t edges = (uintptr_t)__stop___sancov_cntrs - (uintptr_t)__start___sancov_cntrs;
    if (!seen && !(seen = calloc(MEETINGS + edges, 1)))
        glv_fuzz_die("out of memory");
    const bool new_meeting = glv_fuzz_add_coverage(glv_fuzz_meetings, seen, MEETINGS);
    if (glv_fuzz_add_coverage(__start___sancov_cntrs, seen + MEETINGS, edges) || new_meeting)
        return false;
    memset(glv_fuzz_meetings, 0, MEETINGS);
    memset(__start___sancov_cntrs, 0, edges);
    return true;
}
