/* The verdict, for a program. Keys may be added; none may go or change its meaning. */
#include "check/result.h"

#include <inttypes.h>

static void write_string(const char *string, struct text *text)
{
    if (string)
        glv_text_quoted(text, string, strlen(string));
    else
        glv_text_add(text, "null");
}

static void write_objects(const glv_result *result, struct text *text)
{
    static const char *const verdicts[] = {
        [VERDICT_CONSISTENT] = "consistent", [VERDICT_VIOLATION] = "violation", [VERDICT_UNKNOWN] = "unknown"};
    glv_text_add(text, ",\"objects\":[");
    for (uint32_t i = 0; result->rulings && i < result->history.object_count; i++) {
        const struct object *object = &result->history.objects[i];
        glv_text_add(text, i ? ",{\"obj\":" : "{\"obj\":");
        glv_text_atom(text, object->values, object->name);
        glv_text_add(text, ",\"model\":");
        write_string(object->model->name, text);
        glv_text_format(text, ",\"verdict\":\"%s\",\"events\":%" PRIu32 "}", verdicts[result->rulings[i].verdict],
                        object->count);
    }
    glv_text_add(text, "]");
}

static void write_error(const glv_result *result, struct text *text)
{
    glv_text_add(text, ",\"error\":{\"message\":");
    write_string(result->fault.message, text);
    if (result->fault.line)
        glv_text_format(text, ",\"line\":%" PRIu64, result->fault.line);
    else
        glv_text_add(text, ",\"line\":null");
    if (result->fault_details) {
        glv_text_add(text, ",\"details\":");
        write_string(result->fault_details, text);
    }
    if (result->fault_file) {
        glv_text_add(text, ",\"file\":");
        write_string(result->fault_file, text);
    }
    glv_text_add(text, "}");
}

static void write_unknown(const glv_result *result, struct text *text)
{
    static const char *const reasons[] = {[STOP_NONE] = "bug",      [STOP_TIME] = "timeout",
                                          [STOP_MEMORY] = "memory", [STOP_INTERRUPT] = "interrupted",
                                          [STOP_STEPS] = "steps",   [STOP_TECHNIQUES] = "techniques"};
    glv_text_format(text, ",\"unknown\":{\"reason\":\"%s\",\"reached\":%" PRIu32 ",\"message\":\"",
                    proof_failed(result) ? "proof" : reasons[result->fault.stop], glv_result_reached(result));
    glv_write_stop(result, text);
    glv_text_add(text, "\"}");
}

static void write_rejection(const glv_result *result, struct text *text)
{
    glv_text_add(text, ",\"rejected\":{\"obj\":");
    glv_text_atom(text, &result->history.values, result->rejection.object);
    glv_text_format(text, ",\"predicate\":\"%s\",\"event\":", glv_predicate_name(result->rejection.predicate));
    if (result->rejection.id == NONE)
        glv_text_add(text, "null}");
    else
        glv_text_format(text, "%" PRIu32 "}", result->rejection.id);
}

static void write_warnings(const glv_result *result, struct text *text)
{
    const struct warning *warnings = result->history.warnings;
    glv_text_add(text, ",\"warning\":");
    write_string(warnings->message, text);
    for (uint32_t i = 0; i < warnings_of(result); i++) {
        glv_text_add(text, i ? "," : ",\"warnings\":[");
        write_string(warnings[i].message, text);
    }
    glv_text_add(text, "]");
    if (result->fail_on_warning) {
        glv_text_add(text, ",\"error\":{\"message\":");
        write_string(warnings->message, text);
        glv_text_add(text, ",\"line\":null}");
    }
}

static void write_staleness(glv_result *result, struct text *text)
{
    struct staleness staleness = glv_staleness(&result->history, &result->budget);
    if (!staleness.elements)
        return;
    glv_text_format(text, ",\"staleness\":{\"elements\":%zu,\"stale\":%zu,\"median\":", staleness.elements,
                    staleness.stale);
    glv_text_real(text, staleness.median);
    glv_text_add(text, ",\"worst\":");
    glv_text_real(text, staleness.worst);
    glv_text_format(text, ",\"unit\":\"%s\"}", staleness.unit);
}

static void write_findings(glv_result *result, struct text *text)
{
    if (warnings_of(result))
        write_warnings(result, text);
    if (result->verdict == GLV_VERDICT_VIOLATION && !result->verified)
        glv_text_format(text, ",\"proved\":%s", result->proving.proof ? "true" : "false");
    if (result->verdict == GLV_VERDICT_CONSISTENT && result->level == LEVEL_EVENTUAL)
        write_staleness(result, text);
    if (result->verdict == GLV_VERDICT_ERROR) {
        write_error(result, text);
    } else if (result->verdict == GLV_VERDICT_UNKNOWN) {
        write_unknown(result, text);
    } else if (result->rejection.predicate != PREDICATE_NONE) {
        write_rejection(result, text);
    } else if (result->explanation) {
        struct trial trial = trial_of(result);
        glv_text_add(text, ",\"counterexample\":");
        glv_report_json(&trial, result->explanation, text);
    }
}

void glv_write_json(glv_result *result, struct text *text)
{
    glv_text_add(text, "{\"file\":");
    write_string(result->file, text);
    glv_text_format(text, ",\"verdict\":\"%s\",\"level\":\"%s\",\"events\":%" PRIu32,
                    glv_verdict_name(status_of(result)), glv_level_names[result->level], result->history.event_count);
    if (!result->failed)
        glv_text_format(text, ",\"checked\":%" PRIu32, result->history.checked);
    for (size_t i = 0; i < result->joined_count; i++) {
        glv_text_add(text, i ? "," : ",\"files\":[");
        write_string(result->joined[i], text);
        glv_text_add(text, i + 1 < result->joined_count ? "" : "]");
    }
    if (result->reading.shards)
        glv_text_format(text, ",\"shard\":%" PRIu32 ",\"shards\":%" PRIu32, result->reading.shard,
                        result->reading.shards);
    if (result->history.skipped_reads)
        glv_text_format(text, ",\"skipped_reads\":%" PRIu32, result->history.skipped_reads);
    write_objects(result, text);
    write_findings(result, text);
    glv_text_add(text, "}\n");
}
