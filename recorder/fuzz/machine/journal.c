#include "machine/journal.h"

struct journal glv_fuzz_journal;

/* libFuzzer clears and scans this section around each run, so a larger one costs speed. */
__attribute__((section("__libfuzzer_extra_counters"), used, aligned(64))) static uint8_t meetings[8192];

void glv_fuzz_journal_add(enum entry_kind kind, unsigned call, const char *what, code_site site)
{
    glv_fuzz_journal.digest = mix(glv_fuzz_journal.digest, address_of(site) << 16 | call << 4 | kind);
    if (glv_fuzz_journal.count < JOURNAL_SIZE)
        glv_fuzz_journal.entries[glv_fuzz_journal.count] =
            (struct entry){.kind = kind, .call = (uint16_t)call, .what = what, .site = site};
    glv_fuzz_journal.count++;
}

void glv_fuzz_journal_add_weak(struct weak_step step)
{
    if (glv_fuzz_journal.weak_count < MAX_WEAK_STEPS)
        glv_fuzz_journal.weak_steps[glv_fuzz_journal.weak_count] = step;
    glv_fuzz_journal.weak_count++;
    glv_fuzz_feedback(MEETING_MISSES, step.missed.site, step.load.site);
}

void glv_fuzz_journal_amend(const char *what, uint64_t value)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT || glv_fuzz_journal.count > JOURNAL_SIZE)
        return;
    struct entry *entry = &glv_fuzz_journal.entries[glv_fuzz_journal.count - 1];
    entry->what = what;
    entry->value = value;
    entry->has_value = true;
}

void glv_fuzz_feedback(enum meeting how, code_site first, code_site second)
{
    meetings[mix(address_of(first) << 2 | how, address_of(second)) % sizeof meetings] = 1;
}
