/* What happened in the current run, in order: for the report, for telling two runs apart, and for libFuzzer. */
#ifndef GLV_FUZZ_MACHINE_JOURNAL_H
#define GLV_FUZZ_MACHINE_JOURNAL_H

#include "machine/now.h"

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

enum { JOURNAL_SIZE = 8192 };

struct journal {
    size_t count;    /* only the first JOURNAL_SIZE are kept */
    uint64_t digest; /* of all */
    struct entry entries[JOURNAL_SIZE];
};

extern struct journal glv_fuzz_journal;

void glv_fuzz_journal_add(enum entry_kind kind, unsigned call, const char *what, code_site site);
/* Says how the latest step turned out. */
void glv_fuzz_journal_amend(const char *what, uint64_t value);

/* Tells libFuzzer that two places met. An input that makes a new pair is kept. */
enum meeting { MEETING_SWITCH, MEETING_READS_FROM };
void glv_fuzz_feedback(enum meeting how, code_site first, code_site second);

#endif
