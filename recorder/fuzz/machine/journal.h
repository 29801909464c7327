/* What happened in the current run, in order: for the report, for telling two runs apart, and for libFuzzer. */
#ifndef GLV_FUZZ_MACHINE_JOURNAL_H
#define GLV_FUZZ_MACHINE_JOURNAL_H

#include "hooks/abi.h"
#include "machine/plan.h"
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

struct weak_step {
    enum weakness kind;
    struct ordered_access access;
    struct ordered_access missed; /* the oldest store that a load missed, or that a store went before */
};

enum { JOURNAL_SIZE = 8192, MAX_WEAK_STEPS = 8 };

struct journal {
    size_t count;
    size_t room;     /* only so many are kept: JOURNAL_SIZE, or none in a run that will not be shown */
    uint64_t digest; /* of all */
    struct entry entries[JOURNAL_SIZE];
    unsigned weak_count; /* likewise, only the first are kept */
    struct weak_step weak_steps[MAX_WEAK_STEPS];
};

extern struct journal glv_fuzz_journal;

static inline void glv_fuzz_journal_add(enum entry_kind kind, unsigned call, const char *what, code_site site)
{
    const uint64_t digest = glv_fuzz_journal.digest;
    glv_fuzz_journal.digest = (digest ^ digest >> 32) * GOLDEN_RATIO + (address_of(site) << 16 | call << 4 | kind);
    if (UNLIKELY(glv_fuzz_journal.count < glv_fuzz_journal.room))
        glv_fuzz_journal.entries[glv_fuzz_journal.count] =
            (struct entry){.kind = kind, .call = (uint16_t)call, .what = what, .site = site};
    glv_fuzz_journal.count++;
}

/* Says how the latest step turned out, with the first 64 bits of its value. */
void glv_fuzz_journal_amend(const char *what, const void *value, size_t size);

static inline void glv_fuzz_show_value(const char *what, const void *value, size_t size)
{
    if (UNLIKELY(glv_fuzz_journal.room))
        glv_fuzz_journal_amend(what, value, size);
}

void glv_fuzz_journal_add_weak(struct weak_step step);

/* Tells libFuzzer that two places met. An input that makes a new pair is kept. */
enum meeting { MEETING_SWITCH, MEETING_READS_FROM, MEETING_MISSES };
void glv_fuzz_feedback(enum meeting how, code_site first, code_site second);

/* libFuzzer clears and scans its counters around each run, so more of them cost speed. It tells eight ranges of a
 * counter's value apart, so one counter serves eight meetings. If a run has two of those, it sees only the later. */
enum { MEETINGS = 1024, COUNTER_RANGES = 8 };
extern uint8_t glv_fuzz_meetings[MEETINGS];

static inline uint8_t least_in_range(unsigned range)
{
    static const uint8_t least[COUNTER_RANGES] = {1, 2, 3, 4, 8, 16, 32, 128};
    return least[range];
}

#endif
