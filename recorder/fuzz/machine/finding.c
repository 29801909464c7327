#include "machine/finding.h"

#include "machine/fiber.h"

#include <stdarg.h>
#include <stdio.h>

struct finding glv_fuzz_fault, glv_fuzz_race;

const char *glv_fuzz_finding_name(enum finding_kind kind)
{
    static const char *const names[] = {
        [FINDING_NONE] = "no finding",
        [FINDING_VIOLATION] = "consistency violation",
        [FINDING_DEADLOCK] = "deadlock",
        [FINDING_LIVELOCK] = "livelock",
        [FINDING_USE_AFTER_FREE] = "use after free",
        [FINDING_LEAK] = "leak",
        [FINDING_RACE] = "data race",
        [FINDING_CRASH] = "crash",
        [FINDING_UNSUPPORTED] = "unsupported",
        [FINDING_NONDETERMINISM] = "nondeterministic subject",
    };
    return names[kind];
}

const char *glv_fuzz_thread_name(unsigned thread)
{
    static const char *const names[FIBERS] = {"thread 0", "thread 1", "thread 2", "thread 3", "the main thread"};
    return names[thread];
}

void glv_fuzz_note(struct finding *finding, code_site site, const char *format, ...)
{
    if (finding->count == MAX_NOTES)
        return;
    struct note *note = &finding->notes[finding->count++];
    note->site = site;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note->text, sizeof note->text, format, arguments);
    va_end(arguments);
}

void glv_fuzz_fail(enum finding_kind kind)
{
    if (!in_run())
        glv_fuzz_die("%s, outside any run: %s", glv_fuzz_finding_name(kind), glv_fuzz_fault.notes[0].text);
    glv_fuzz_fault.kind = kind;
    glv_fuzz_fiber_abandon();
}

void glv_fuzz_fail_here(enum finding_kind kind, const char *format, ...)
{
    char text[sizeof glv_fuzz_fault.notes[0].text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    glv_fuzz_note(&glv_fuzz_fault, glv_fuzz_now.site, "%s %s", glv_fuzz_thread_name(glv_fuzz_now.thread), text);
    glv_fuzz_fail(kind);
}
