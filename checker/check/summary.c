/* The verdict, for a reader. */
#include "check/result.h"

#include <inttypes.h>

enum { NAME_LIMIT = 40, NAMES_SHOWN = 5 };

static const char *plural(uint32_t count)
{
    return count == 1 ? "" : "s";
}

void glv_write_file_name(const char *file, struct text *text)
{
    file = strcmp(file, "-") == 0 ? "<stdin>" : file;
    glv_text_escaped(text, file, strlen(file));
}

static void write_place(const char *file, uint64_t line, struct text *text)
{
    if (!file)
        return;
    glv_write_file_name(file, text);
    if (line)
        glv_text_format(text, ":%" PRIu64, line);
    glv_text_add(text, ": ");
}

static void write_verdict(const glv_result *result, const char *words, struct text *text)
{
    static const char *const colours[] = {"32", "31", "31", "33"};
    if (result->joined_count > 1) {
        glv_write_file_name(result->file, text);
        glv_text_format(text, " and %zu more: ", result->joined_count - 1);
    } else {
        write_place(result->file, 0, text);
    }
    if (result->colour)
        glv_text_format(text, "\033[1;%sm%s\033[0m", colours[result->verdict], words);
    else
        glv_text_add(text, words);
    glv_text_format(text, " at level %s", glv_level_names[result->level]);
}

static void write_checked(const glv_result *result, struct text *text)
{
    uint32_t checked = result->history.checked;
    glv_text_format(text, "; %" PRIu32 " result%s %s\n", checked, plural(checked),
                    result->verdict == GLV_VERDICT_UNKNOWN ? "to check" : "checked");
}

static void write_size(const glv_result *result, struct text *text)
{
    const struct history *history = &result->history;
    uint32_t events = atomic_load_explicit(&result->progress.events, memory_order_relaxed);
    glv_text_format(text, " (%" PRIu32 " event%s", events, plural(events));
    if (history->object_count == 1) {
        glv_text_add(text, ", model ");
        glv_text_escaped(text, history->objects->model->name, strlen(history->objects->model->name));
    } else if (history->object_count) {
        glv_text_format(text, ", %" PRIu32 " objects", history->object_count);
    }
    if (result->reading.shards)
        glv_text_format(text, ", shard %" PRIu32 "/%" PRIu32, result->reading.shard, result->reading.shards);
    glv_text_add(text, ")");
    write_checked(result, text);
}

uint32_t glv_result_reached(const glv_result *result)
{
    uint32_t reached = atomic_load_explicit(&result->progress.settled, memory_order_relaxed);
    for (uint32_t i = 0; result->rulings && i < result->history.object_count; i++)
        reached += result->rulings[i].verdict == VERDICT_UNKNOWN ? result->rulings[i].reached : 0;
    return reached;
}

void glv_write_stop(const glv_result *result, struct text *text)
{
    static const char *const causes[] = {
        [STOP_NONE] = "the verifier rejected the search's own witness, which is a bug in glv; please report this trace",
        [STOP_TIME] = "out of time",
        [STOP_MEMORY] = "out of memory",
        [STOP_INTERRUPT] = "interrupted",
        [STOP_STEPS] = "out of steps",
        [STOP_TECHNIQUES] = "out of techniques, since the general search is switched off,"};
    static const char impure[] = "the model answered differently when its calls were replayed; its callbacks must be "
                                 "pure, its queries must change nothing, and its copy, equal and key must be right";
    if (proof_failed(result))
        glv_text_add(text, result->fault.message);
    else
        glv_text_add(text, result->fault.stop == STOP_NONE && result->reading.model && result->reading.model->external
                               ? impure
                               : causes[result->fault.stop]);
    if (result->fault.stop == STOP_NONE)
        return;
    if (atomic_load_explicit(&result->progress.phase, memory_order_relaxed) != PHASE_READING)
        glv_text_format(text, " after getting past about %" PRIu32 " of %" PRIu32 " events", glv_result_reached(result),
                        (uint32_t)atomic_load_explicit(&result->progress.events, memory_order_relaxed));
    else if (result->fault.line)
        glv_text_format(text, " while reading, near line %" PRIu64 "%s", result->fault.line,
                        result->joined_count > 1 ? " of one file" : "");
    else
        glv_text_add(text, " before the history was read");
}

static uint32_t count_objects(const glv_result *result, enum verdict verdict)
{
    uint32_t count = 0;
    for (uint32_t i = 0; result->rulings && i < result->history.object_count; i++)
        count += result->rulings[i].verdict == verdict;
    return count;
}

static void write_names(const glv_result *result, enum verdict verdict, uint32_t count, struct text *text)
{
    for (uint32_t i = 0, shown = 0; shown < count && shown < NAMES_SHOWN; i++) {
        if (result->rulings[i].verdict != verdict)
            continue;
        glv_text_add(text, shown++ ? ", " : " (");
        glv_text_atom_brief(text, &result->history.values, result->history.objects[i].name, NAME_LIMIT);
    }
    glv_text_add(text, count > NAMES_SHOWN ? ", ...)" : count ? ")" : "");
}

static void write_tally(const glv_result *result, struct text *text)
{
    if (!result->rulings || result->history.object_count < 2)
        return;
    uint32_t violated = count_objects(result, VERDICT_VIOLATION);
    uint32_t undecided = count_objects(result, VERDICT_UNKNOWN);
    glv_text_format(text, "Objects: %" PRIu32 " consistent", count_objects(result, VERDICT_CONSISTENT));
    if (violated)
        glv_text_format(text, ", %" PRIu32 " violated", violated);
    write_names(result, VERDICT_VIOLATION, violated, text);
    if (undecided)
        glv_text_format(text, ", %" PRIu32 " undecided", undecided);
    write_names(result, VERDICT_UNKNOWN, undecided, text);
    glv_text_add(text, ".\n");
}

static void write_event(const glv_result *result, uint32_t id, struct text *text)
{
    uint64_t line = glv_history_line(&result->history, id);
    glv_text_format(text, "event %" PRIu32, id);
    if (!line || !result->file)
        return;
    glv_text_add(text, " (");
    glv_write_file_name(glv_history_file(&result->history, glv_history_place(&result->history, id), result->file),
                        text);
    glv_text_format(text, ":%" PRIu64 ")", line);
}

static void write_culprit(const glv_result *result, struct text *text)
{
    const struct object *object = &result->history.objects[result->guilty];
    uint32_t culprit = result->rulings[result->guilty].decision->conflict.culprit;
    glv_text_add(text, "No order of the calls on object ");
    glv_text_atom_brief(text, object->values, object->name, NAME_LIMIT);
    glv_text_add(text, " explains ");
    if (culprit < object->count)
        write_event(result, object->ids[culprit], text);
    else
        glv_text_add(text, "their results");
    glv_text_add(text, ".\n");
}

static void write_violation(glv_result *result, struct text *text)
{
    struct trial trial = trial_of(result);
    write_verdict(result, "violation", text);
    glv_text_add(text, result->proof_given ? ", proved by the proof given" : "");
    write_size(result, text);
    if (result->proof_given)
        return;
    if (result->explanation)
        glv_report_text(&trial, result->explanation, result->colour, text);
    else
        write_culprit(result, text);
    glv_text_add(text, result->proving.proof
                           ? "The violation is proved: a checker apart from the search confirmed it.\n"
                           : "The violation rests on the search alone: no proof of it was found.\n");
    write_tally(result, text);
}

static void write_rejection(const glv_result *result, struct text *text)
{
    const struct rejection *rejection = &result->rejection;
    write_verdict(result, "witness rejected", text);
    glv_text_format(text, ": %s fails on object ", glv_predicate_name(rejection->predicate));
    glv_text_atom_brief(text, &result->history.values, rejection->object, NAME_LIMIT);
    if (rejection->id != NONE) {
        glv_text_add(text, " at ");
        write_event(result, rejection->id, text);
    }
    if (rejection->detail)
        glv_text_format(text, ": %s", rejection->detail);
    glv_text_add(text, "\n");
}

static void write_staleness(glv_result *result, struct text *text)
{
    struct staleness staleness = glv_staleness(&result->history, &result->budget);
    if (staleness.elements)
        glv_text_format(text,
                        "  stale reads missed %zu of %zu element%s; from an add's return until no read misses it: "
                        "median %.6g, worst %.6g %s\n",
                        staleness.stale, staleness.elements, staleness.elements == 1 ? "" : "s", staleness.median,
                        staleness.worst, staleness.unit);
}

static void write_consistent(glv_result *result, struct text *text)
{
    uint32_t skipped = result->history.skipped_reads;
    write_verdict(result, "consistent", text);
    glv_text_add(text, result->verified ? ", by the witness given" : "");
    write_size(result, text);
    if (result->level == LEVEL_EVENTUAL)
        write_staleness(result, text);
    if (skipped)
        glv_text_format(text,
                        "  %" PRIu32 " read%s of nil skipped, which can hide a lost write; --strict-nil checks them\n",
                        skipped, plural(skipped));
}

void glv_write_summary(glv_result *result, struct text *text)
{
    if (result->verdict == GLV_VERDICT_CONSISTENT) {
        write_consistent(result, text);
    } else if (result->verdict == GLV_VERDICT_ERROR) {
        write_place(result->fault_file ? result->fault_file : result->file, result->fault.line, text);
        glv_text_escaped(text, result->fault.message, strlen(result->fault.message));
        glv_text_format(text, "\n%s", result->fault_details ? result->fault_details : "");
    } else if (result->verdict == GLV_VERDICT_UNKNOWN) {
        write_verdict(result, "unknown", text);
        glv_text_add(text, ": ");
        glv_write_stop(result, text);
        if (result->failed)
            glv_text_add(text, "\n");
        else
            write_checked(result, text);
        if (!result->proof_given)
            write_tally(result, text);
    } else if (result->verified) {
        write_rejection(result, text);
    } else {
        write_violation(result, text);
    }
}
