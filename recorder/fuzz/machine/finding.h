/* What went wrong in the current run. */
#ifndef GLV_FUZZ_MACHINE_FINDING_H
#define GLV_FUZZ_MACHINE_FINDING_H

#include "machine/site.h"

enum finding_kind {
    FINDING_NONE,
    FINDING_VIOLATION,
    FINDING_DEADLOCK,
    FINDING_LIVELOCK,
    FINDING_USE_AFTER_FREE,
    FINDING_LEAK,
    FINDING_RACE,
    FINDING_CRASH,
    FINDING_UNSUPPORTED,
    FINDING_NONDETERMINISM
};

enum { MAX_NOTES = 8 };

struct finding {
    enum finding_kind kind;
    bool suppressible; /* it rests on two accesses that nothing orders */
    unsigned count;
    struct note {
        code_site site; /* 0 for none */
        char text[320];
    } notes[MAX_NOTES];
};

/* The fault that ended the run, and its first data race, which does not: the run may go on to show what it breaks. */
extern struct finding glv_fuzz_fault, glv_fuzz_race;

const char *glv_fuzz_finding_name(enum finding_kind kind);
const char *glv_fuzz_thread_name(unsigned thread);

/* Adds a line, if there is room. */
void glv_fuzz_note(struct finding *finding, code_site site, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Ends the run from inside a fiber, with the notes that glv_fuzz_fault has. Outside a run, ends the process. */
_Noreturn void glv_fuzz_fail(enum finding_kind kind);
/* The same, with one note that says what the current thread does at the current site. */
_Noreturn void glv_fuzz_fail_here(enum finding_kind kind, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
