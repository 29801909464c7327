#include "machine/journal.h"

struct journal glv_fuzz_journal;

/* libFuzzer clears and scans this section around each run, so a larger one costs speed. */
__attribute__((section("__libfuzzer_extra_counters"), used, aligned(64))) static uint8_t meetings[8192];

void glv_fuzz_journal_add(enum entry_kind kind, unsigned call, const char *what, code_site site)
{
    glv_fuzz_journal.digest = mix(glv_fuzz_journal.digest, site << 16 | call << 4 | kind);
    if (glv_fuzz_journal.count < JOURNAL_SIZE)
        glv_fuzz_journal.entries[glv_fuzz_journal.count] =
            (struct entry){.kind = kind, .call = (uint16_t)call, .what = what, .site = site};
    glv_fuzz_journal.count++;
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
    meetings[mix(first << 1 | how, second) % sizeof meetings] = 1;
}
