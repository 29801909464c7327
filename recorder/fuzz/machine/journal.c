#include "machine/journal.h"

#include <string.h>

struct journal glv_fuzz_journal;

__attribute__((section("__libfuzzer_extra_counters"), aligned(64))) uint8_t glv_fuzz_meetings[MEETINGS];

void glv_fuzz_journal_amend(const char *what, const void *value, size_t size)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT || glv_fuzz_journal.count > glv_fuzz_journal.room)
        return;
    struct entry *entry = &glv_fuzz_journal.entries[glv_fuzz_journal.count - 1];
    entry->what = what;
    entry->value = 0;
    memcpy(&entry->value, value, size < sizeof entry->value ? size : sizeof entry->value);
    entry->has_value = true;
}

void glv_fuzz_journal_add_weak(struct weak_step step)
{
    if (glv_fuzz_journal.weak_count < MAX_WEAK_STEPS)
        glv_fuzz_journal.weak_steps[glv_fuzz_journal.weak_count] = step;
    glv_fuzz_journal.weak_count++;
    glv_fuzz_feedback(MEETING_MISSES, step.missed.site, step.access.site);
}

void glv_fuzz_feedback(enum meeting how, code_site first, code_site second)
{
    const uint64_t meeting = mix(address_of(first) << 2 | how, address_of(second));
    glv_fuzz_meetings[meeting % MEETINGS] = least_in_range(meeting / MEETINGS % COUNTER_RANGES);
}
