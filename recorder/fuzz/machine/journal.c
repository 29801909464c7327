#include "machine/journal.h"

struct journal glv_fuzz_journal;

/* libFuzzer clears and scans this section around each run, so a larger one costs speed. It tells eight ranges of a
 * counter's value apart, so one counter serves eight meetings. If a run has two of those, it sees only the later. */
__attribute__((section("__libfuzzer_extra_counters"), used, aligned(64))) static uint8_t meetings[1024];

void glv_fuzz_journal_add_weak(struct weak_step step)
{
    if (glv_fuzz_journal.weak_count < MAX_WEAK_STEPS)
        glv_fuzz_journal.weak_steps[glv_fuzz_journal.weak_count] = step;
    glv_fuzz_journal.weak_count++;
    glv_fuzz_feedback(MEETING_MISSES, step.missed.site, step.load.site);
}

void glv_fuzz_feedback(enum meeting how, code_site first, code_site second)
{
    static const uint8_t ranges[] = {1, 2, 3, 4, 8, 16, 32, 128};
    const uint64_t meeting = mix(address_of(first) << 2 | how, address_of(second));
    meetings[meeting % sizeof meetings] = ranges[meeting / sizeof meetings % sizeof ranges];
}
