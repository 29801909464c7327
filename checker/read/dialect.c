/* Tells what a record is, whatever its syntax, and hands it on. */
#include "read/reader.h"

#include <inttypes.h>

enum { SURVEYED_ENTRIES = 8 };

static bool has_key_like(glv_value record, const char *role)
{
    for (size_t member = 0; member < record.length; member++) {
        if (glv_may_stand_for(record.as.items[2 * member], role))
            return true;
    }
    return false;
}

static enum dialect dialect_of(const struct reader *reader, glv_value record, enum dialect usual)
{
    const glv_value *type = glv_member(record, "type");
    if (reader->header.keys || glv_member(record, "stime") || glv_member(record, "rtime"))
        return DIALECT_TRACE;
    if (type && glv_entry_type(glv_rename_word(&reader->renames, *type)) != ENTRY_OTHER)
        return DIALECT_JEPSEN;
    if (has_key_like(record, "stime") && has_key_like(record, "rtime"))
        return DIALECT_TRACE;
    return glv_member(record, "f") || glv_member(record, "process") ? DIALECT_JEPSEN : usual;
}

/* Before the first event, a record with a start time and a method is a call under other names, and its "end" no seal.
 */
static bool is_header(const struct reader *reader, glv_value record)
{
    return reader->dialect != DIALECT_JEPSEN && glv_is_header(record) &&
           (reader_has_events(reader) || glv_member(record, "format") || glv_member(record, "objects") ||
            !has_key_like(record, "stime") || (!has_key_like(record, "type") && !has_key_like(record, "ival")));
}

static bool take_event(struct reader *reader, glv_value record, uint64_t line, uint32_t *ignored)
{
    const struct history *history = reader->builder.history;
    struct call call;
    if (glv_call_of_map(record, &reader->renames, &call, reader->fault)) {
        note_rounding(&reader->scanner, &call);
        *ignored = call.ignored;
        return glv_builder_add(&reader->builder, &call, line);
    }
    reader->fault->line = line;
    if (history->event_count && glv_history_place(history, history->event_count - 1) == line)
        glv_fault_append(reader->fault, " (event %" PRIu32 ")", history->event_count);
    return false;
}

static bool take_entry(struct reader *reader, glv_value record, uint64_t line, uint32_t *ignored)
{
    const glv_value *value = reader->scanner.rounded_count ? glv_member(record, "value") : NULL;
    const glv_value *process = value ? glv_member(record, "process") : NULL;
    if (process && process->type == GLV_INT && glv_holds_rounded(&reader->scanner, *value))
        *ignored = ROUNDED_BIT;
    return glv_jepsen_map(&reader->jepsen, record, line);
}

static bool hand_on(struct reader *reader, glv_value record, uint64_t line, enum dialect usual, uint32_t *ignored)
{
    const struct history *history = reader->builder.history;
    if (!glv_rename_keys(&reader->renames, &reader->scanner.tree, &record))
        return no_memory(reader->fault);
    if (reader->dialect == DIALECT_UNDECIDED) {
        reader->dialect = dialect_of(reader, record, usual);
        if (reader->dialect == DIALECT_JEPSEN ? history->event_count : history->jepsen)
            return FAIL(reader->fault, line, "--join cannot mix traces with Jepsen histories; write them all one way");
    }
    return reader->dialect == DIALECT_JEPSEN ? take_entry(reader, record, line, ignored)
                                             : take_event(reader, record, line, ignored);
}

bool glv_take_call(struct reader *reader, glv_value record, uint64_t line, enum dialect usual)
{
    if (reader->misnaming.misnamed)
        return glv_survey_note(reader, record, 0, line) &&
               (reader->survey.records < SURVEYED_RECORDS || (*reader->fault = reader->misnaming, false));
    uint32_t ignored = 0;
    if (!hand_on(reader, record, line, usual, &ignored)) {
        if (!reader->fault->misnamed)
            return false;
        reader->misnaming = *reader->fault;
        *reader->fault = (struct fault){0};
        reader->survey.records = 0;
    }
    bool wanted = reader->misnaming.misnamed || survey_wants(&reader->survey, ignored) ||
                  (reader->dialect == DIALECT_JEPSEN && reader->survey.records < SURVEYED_ENTRIES);
    return !wanted || glv_survey_note(reader, record, ignored, line);
}

bool glv_take_record(struct reader *reader, glv_value record, uint64_t line)
{
    return !reader->misnaming.misnamed && is_header(reader, record)
               ? glv_trace_header(reader, record, line)
               : glv_take_call(reader, record, line, DIALECT_TRACE);
}

bool glv_survey_scanned(struct reader *reader, const char *text, uint32_t ignored, uint64_t line)
{
    struct scanner *scanner = &reader->scanner;
    glv_value event;
    tree_clear(&scanner->tree);
    scanner->lenient = true;
    bool scanned = glv_scan_value(scanner, text, 0, &event) != NULL;
    scanner->lenient = false;
    return scanned ? glv_survey_note(reader, event, ignored, line) : !scanner->tree.refused || no_memory(reader->fault);
}
