/* What happened in the current run, in order: for the report, for telling two runs apart, and for libFuzzer. */
#ifndef GLV_FUZZ_MACHINE_JOURNAL_H
#define GLV_FUZZ_MACHINE_JOURNAL_H

#include "hooks/abi.h"
#include "machine/site.h"

enum entry_kind {
    ENTRY_CALL,
    ENTRY_RESUME,
    ENTRY_STEP,
    ENTRY_RETURN,
    ENTRY_PREEMPTED, /* before the step that it names */
    ENTRY_GIVES_WAY, /* likewise */
    ENTRY_BLOCKED
};

struct entry {
    enum entry_kind kind;
    uint16_t call; /* its place in the plan */
    bool has_value;
    const char *what;
    code_site site;
    uint64_t value;
};

/* One access, for a report. */
struct ordered_access {
    code_site site;
    unsigned thread;
    unsigned type; /* ACCESS_... */
    enum order order;
};

/* A stale read, or a weak compare-and-swap that failed for no reason, which misses nothing. */
struct weak_step {
    struct ordered_access load, missed;
};

enum { JOURNAL_SIZE = 8192, MAX_WEAK_STEPS = 8 };

struct journal {
    size_t count;    /* only the first JOURNAL_SIZE are kept */
    uint64_t digest; /* of all */
    struct entry entries[JOURNAL_SIZE];
    unsigned weak_count; /* likewise, only the first are kept */
    struct weak_step weak_steps[MAX_WEAK_STEPS];
};

extern struct journal glv_fuzz_journal;

static inline void glv_fuzz_journal_add(enum entry_kind kind, unsigned call, const char *what, code_site site)
{
    glv_fuzz_journal.digest = mix(glv_fuzz_journal.digest, address_of(site) << 16 | call << 4 | kind);
    if (glv_fuzz_journal.count < JOURNAL_SIZE)
        glv_fuzz_journal.entries[glv_fuzz_journal.count] =
            (struct entry){.kind = kind, .call = (uint16_t)call, .what = what, .site = site};
    glv_fuzz_journal.count++;
}

/* Says how the latest step turned out. */
static inline void glv_fuzz_journal_amend(const char *what, uint64_t value)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT || glv_fuzz_journal.count > JOURNAL_SIZE)
        return;
    struct entry *entry = &glv_fuzz_journal.entries[glv_fuzz_journal.count - 1];
    entry->what = what;
    entry->value = value;
    entry->has_value = true;
}

void glv_fuzz_journal_add_weak(struct weak_step step);

/* Tells libFuzzer that two places met. An input that makes a new pair is kept. */
enum meeting { MEETING_SWITCH, MEETING_READS_FROM, MEETING_MISSES };
void glv_fuzz_feedback(enum meeting how, code_site first, code_site second);

#endif
