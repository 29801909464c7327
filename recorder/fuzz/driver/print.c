#include "driver/print.h"

#include "driver/history.h"
#include "driver/subject.h"
#include "driver/symbols.h"
#include "driver/values.h"
#include "machine/journal.h"

#include <inttypes.h>

/* Of a long turn, only the first and last steps are shown. A livelock's turns repeat, so few of them are. */
enum { FIRST_STEPS = 10, LAST_STEPS = 4, MOST_SPINS = 6 };

static void print_notes(FILE *out, const struct finding *finding)
{
    for (const struct note *note = finding->notes; note < finding->notes + finding->count; note++) {
        fprintf(out, "  %s", note->text);
        if (note->site) {
            fputs(" at ", out);
            glv_fuzz_print_site(out, note->site);
        }
        fputc('\n', out);
    }
}

static void print_violation(FILE *out)
{
    glv_result *result = glv_check_events(glv_fuzz_history.events, glv_fuzz_history.count, &glv_fuzz_studied.options);
    for (const char *line = glv_result_text(result); *line;) {
        const int length = (int)strcspn(line, "\n");
        fprintf(out, "%s%.*s\n", length ? "  " : "", length, line);
        if (memmem(line, (size_t)length, " clocks.", 8)) /* the checker cannot know where its times come from */
            fputs("  Here the threads share one exact clock, so the fault is the subject's.\n", out);
        line += length + (line[length] == '\n');
    }
    glv_result_free(result);
}

static void print_ways_out(FILE *out)
{
    fputs("  If the race is meant, there are these ways out:\n"
          "    - for one function or file, a line `race:NAME` in a file that TSAN_OPTIONS=suppressions=FILE names;\n"
          "    - ThreadSanitizer's annotations, such as __tsan_acquire() and __tsan_release();\n"
          "    - GLV_FUZZ_VOLATILE_IS_ATOMIC in .flags, if both accesses are volatile or atomic;\n"
          "    - GLV_FUZZ_ALLOW_RACES in .flags, for all races.\n",
          out);
}

static void print_access(FILE *out, const char *lead, const struct ordered_access *access, const char *noun)
{
    static const char *const orders[] = {"relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"};
    const char *kind = access->type & ACCESS_ATOMIC ? orders[access->order] : "plain";
    fprintf(out, "  %s%s's %s %s at ", lead, glv_fuzz_thread_name(access->thread),
            access->type & ACCESS_VOLATILE ? "volatile" : kind, noun);
    glv_fuzz_print_site(out, access->site);
    fputc('\n', out);
}

static const char *store_name(const struct ordered_access *store)
{
    return store->type & ACCESS_UPDATE ? "read-modify-write" : "store";
}

void glv_fuzz_print_weak_steps(FILE *out)
{
    const unsigned count = glv_fuzz_journal.weak_count < MAX_WEAK_STEPS ? glv_fuzz_journal.weak_count : MAX_WEAK_STEPS;
    fputs("\nThis finding needs weak memory; GLV_FUZZ_SEQUENTIAL would hide it.\n", out);
    for (const struct weak_step *step = glv_fuzz_journal.weak_steps; step < glv_fuzz_journal.weak_steps + count;
         step++) {
        if (step->kind == WEAK_LOAD) {
            print_access(out, "A stale read: ", &step->access, "load");
            print_access(out, "  misses ", &step->missed, store_name(&step->missed));
        } else if (step->kind == WEAK_STORE) {
            print_access(out, "An overwritten store: ", &step->access, store_name(&step->access));
            print_access(out, "  runs later, but takes effect before ", &step->missed, "store");
        } else {
            fprintf(out, "  A spurious failure: %s's weak compare-and-swap at ",
                    glv_fuzz_thread_name(step->access.thread));
            glv_fuzz_print_site(out, step->access.site);
            fputs("\n    fails although it finds the value that it expects\n", out);
        }
    }
}

void glv_fuzz_print_findings(FILE *out, enum finding_kind kind)
{
    if (kind == FINDING_VIOLATION)
        print_violation(out);
    const struct finding *const findings[] = {&glv_fuzz_fault, &glv_fuzz_race};
    for (size_t i = 0; i < 2; i++) {
        if (!findings[i]->kind)
            continue;
        if (findings[i]->kind != kind)
            fprintf(out, "\nIn the same run: %s\n", glv_fuzz_finding_name(findings[i]->kind));
        print_notes(out, findings[i]);
    }
    if (glv_fuzz_race.kind || (glv_fuzz_fault.kind && glv_fuzz_fault.suppressible))
        print_ways_out(out);
}

static void print_result(FILE *out, const glv_event *event)
{
    const bool reads = event->kind == GLV_WEAK_READ || event->kind == GLV_STRONG_READ;
    if (event->flags & GLV_PENDING) {
        fputs(" does not return", out);
    } else if (event->type && (reads || !glv_is_null(event->oval) || glv_fuzz_role_named(event->type) == ROLE_TAKE)) {
        fputs(" -> ", out);
        glv_fuzz_print_value(out, event->oval);
    }
}

static void print_event(FILE *out, size_t id, bool with_result)
{
    const glv_event *event = &glv_fuzz_history.events[id];
    fprintf(out, "#%zu ", id);
    if (event->proc != glv_fuzz_history.origins[id].thread)
        fprintf(out, "as process %" PRId64 ", ", event->proc);
    if (event->type) {
        fprintf(out, "%s%s(", event->kind == GLV_WEAK_UPDATE || event->kind == GLV_WEAK_READ ? "weak " : "",
                event->type);
        if (!glv_is_null(event->ival))
            glv_fuzz_print_value(out, event->ival);
        fputc(')', out);
    } else {
        fputs(event->kind == GLV_PULL ? "pull" : "merge", out);
    }
    if (with_result)
        print_result(out, event);
}

void glv_fuzz_print_calls(FILE *out)
{
    fputs(glv_fuzz_history.count ? "\nCalls:\n" : "", out);
    for (unsigned thread = 0; thread < FIBERS; thread++) {
        bool any = false;
        for (size_t id = 0; id < glv_fuzz_history.count; id++) {
            if (glv_fuzz_history.origins[id].thread != thread)
                continue;
            fprintf(out, any ? ",  " : "  %s:  ", glv_fuzz_thread_name(thread));
            print_event(out, id, true);
            any = true;
        }
        fputs(any ? "\n" : "", out);
    }
}

static void print_step(FILE *out, const struct entry *entry)
{
    char text[64];
    const int64_t value = (int64_t)entry->value;
    if (!entry->has_value)
        snprintf(text, sizeof text, "%s", entry->what);
    else if (value > -100000 && value < 100000)
        snprintf(text, sizeof text, "%s = %" PRId64, entry->what, value);
    else
        snprintf(text, sizeof text, "%s = 0x%" PRIx64, entry->what, entry->value);
    fprintf(out, "      %-28s ", text);
    glv_fuzz_print_site(out, entry->site);
    fputc('\n', out);
}

/* Returns how many steps stand in a row there. */
static size_t print_steps(FILE *out, const struct entry *first, const struct entry *end)
{
    size_t count = 0;
    while (first + count < end && first[count].kind == ENTRY_STEP)
        count++;
    for (size_t i = 0; i < count; i++) {
        if (i == FIRST_STEPS && count > FIRST_STEPS + LAST_STEPS + 1) {
            fprintf(out, "      ... %zu more steps\n", count - FIRST_STEPS - LAST_STEPS);
            i = count - LAST_STEPS;
        }
        print_step(out, &first[i]);
    }
    return count;
}

static void print_turn(FILE *out, const struct plan *plan, const struct entry *entry, const struct entry *end)
{
    const struct entry *last = entry + 1;
    while (last < end && last->kind == ENTRY_STEP)
        last++;
    fprintf(out, "  thread %u %s ", plan->calls[entry->call].thread, entry->kind == ENTRY_CALL ? "calls" : "resumes");
    bool any = false;
    for (size_t id = 0; id < glv_fuzz_history.count; id++) {
        if (glv_fuzz_history.origins[id].call != entry->call)
            continue;
        fputs(any ? ", then " : "", out);
        print_event(out, id, last < end && last->kind == ENTRY_RETURN);
        any = true;
    }
    const char *name = glv_subject.methods[plan->calls[entry->call].method].name;
    if (!any)
        fprintf(out, "%s, which is left out of the history", name ? name : "a pull or merge");
    fputc('\n', out);
}

static void print_switch(FILE *out, const struct entry *entry)
{
    static const char *const reasons[] = {
        [ENTRY_PREEMPTED] = "preempted before", [ENTRY_GIVES_WAY] = "gives way at", [ENTRY_BLOCKED] = "blocks on"};
    fprintf(out, "    * switch: %s %s, ", reasons[entry->kind], entry->what);
    glv_fuzz_print_site(out, entry->site);
    fputc('\n', out);
}

void glv_fuzz_print_interleaving(FILE *out, const struct plan *plan)
{
    const struct entry *entry = glv_fuzz_journal.entries;
    const struct entry *end = entry + (glv_fuzz_journal.count < JOURNAL_SIZE ? glv_fuzz_journal.count : JOURNAL_SIZE);
    fputs(glv_fuzz_journal.count ? "\nInterleaving:\n" : "", out);
    for (unsigned spins = 0; entry < end && (spins < MOST_SPINS || glv_fuzz_fault.kind != FINDING_LIVELOCK); entry++) {
        if (entry->kind == ENTRY_CALL || entry->kind == ENTRY_RESUME)
            print_turn(out, plan, entry, end);
        else if (entry->kind == ENTRY_STEP)
            entry += print_steps(out, entry, end) - 1;
        else if (entry->kind != ENTRY_RETURN)
            print_switch(out, entry);
        spins = entry->kind == ENTRY_RETURN ? 0 : spins + (entry->kind == ENTRY_GIVES_WAY);
    }
    if (entry < end || glv_fuzz_journal.count > JOURNAL_SIZE)
        fputs("  ... and so on\n", out);
}
