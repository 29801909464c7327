/* The trace format's header and seal. */
#include "read/reader.h"

#include <inttypes.h>

enum { VERSION = 1 };

static bool read_format(struct reader *reader, glv_value value, uint64_t line)
{
    return glv_is_word(value, "glv-trace") ||
           FAIL(reader->fault, line, "the format is %s, not \"glv-trace\"", glv_quote_value(value).text);
}

static bool read_version(struct reader *reader, glv_value value, uint64_t line)
{
    glv_value version = glv_unquoted(value);
    if (version.type == GLV_INT && version.as.integer > VERSION)
        return FAIL(reader->fault, line,
                    "the trace is in version %" PRId64
                    " of the format, and this checker reads version %d; use a newer glv",
                    version.as.integer, VERSION);
    return (version.type == GLV_INT && version.as.integer == VERSION) ||
           FAIL(reader->fault, line, "the version is %s; it must be %d", glv_quote_value(value).text, VERSION);
}

/* The value under a key, or null. Keys that differ only in case count as repeated. */
static bool find_once(struct reader *reader, glv_value map, const char *word, uint64_t line, glv_value *value)
{
    const glv_value *found = glv_member(map, word);
    *value = found ? *found : glv_null();
    glv_value rest = {GLV_MAP, found ? map.length - (uint32_t)((found + 1 - map.as.items) / 2) : 0, {.items = NULL}};
    rest.as.items = found ? found + 1 : NULL;
    return !glv_member(rest, word) || FAIL(reader->fault, line, "the key \"%s\" is repeated; keep one", word);
}

static void warn_of_other_keys(struct reader *reader, glv_value name, glv_value object)
{
    bool complete = glv_member(object, "model") && glv_member(object, "init");
    for (size_t member = 0; !complete && member < object.length; member++) {
        glv_value key = object.as.items[2 * member];
        if (!glv_is_word(key, "model") && !glv_is_word(key, "init") && !glv_is_word(key, "capacity"))
            WARN(reader->builder.history,
                 "the header's key %s for %s is ignored; an object has \"model\", \"init\" and \"capacity\"",
                 glv_quote_value(key).text, glv_quote_value(name).text);
    }
}

static bool read_objects(struct reader *reader, glv_value objects, uint64_t line)
{
    static const char shape[] = "\"objects\" must look like {\"NAME\":{\"model\":\"counter\",\"init\":0}}";
    if (objects.type != GLV_MAP && objects.type != GLV_NULL)
        return FAIL(reader->fault, line, "%s", shape);
    for (size_t i = 0; i < objects.length; i++) {
        glv_value name = objects.as.items[2 * i];
        glv_value object = objects.as.items[2 * i + 1];
        glv_value model;
        glv_value init;
        glv_value capacity;
        if (!find_once(reader, object, "model", line, &model) || !find_once(reader, object, "init", line, &init) ||
            !find_once(reader, object, "capacity", line, &capacity))
            return false;
        if (object.type != GLV_MAP || (model.type != GLV_STRING && model.type != GLV_NULL))
            return FAIL(reader->fault, line, "%s, but %s is %s", shape, glv_quote_value(name).text,
                        glv_quote_value(object).text);
        warn_of_other_keys(reader, name, object);
        if (!glv_builder_declare(&reader->builder, name, model, init, capacity, line))
            return false;
    }
    return true;
}

static bool read_capacity(struct reader *reader, glv_value value, uint64_t line)
{
    reader->builder.capacity_line = line;
    reader->builder.header_capacity = glv_intern(&reader->builder.history->values, value);
    return reader->builder.header_capacity != ATOM_NONE || no_memory(reader->fault);
}

static bool read_sealed(struct reader *reader, glv_value value, uint64_t line)
{
    reader->header.sealed = value.type == GLV_BOOL && value.as.integer;
    return value.type <= GLV_BOOL ||
           FAIL(reader->fault, line, "\"sealed\" is %s; it must be true or false", glv_quote_value(value).text);
}

static bool read_end(struct reader *reader, glv_value value, uint64_t line)
{
    reader->header.end_line = line;
    glv_value count = glv_unquoted(value);
    reader->header.count = count.as.integer;
    return count.type == GLV_INT ||
           FAIL(reader->fault, line, "\"end\" is %s; it must be the number of events", glv_quote_value(value).text);
}

/* Ignoring it would judge the trace from the wrong state. */
static bool refuse_init(struct reader *reader, glv_value value, uint64_t line)
{
    return value.type == GLV_NULL ||
           FAIL(reader->fault, line, "\"init\" belongs to an object, as in {\"objects\":{\"default\":{\"init\":%s}}}",
                glv_quote_value(value).text);
}

static bool warn_of_model(struct reader *reader, glv_value value, uint64_t line)
{
    if (value.type == GLV_STRING && !reader->builder.model)
        WARN(reader->builder.history,
             "the \"model\" on %s is ignored; it belongs to an object, "
             "as in {\"objects\":{\"default\":{\"model\":%s}}}",
             glv_quote_place(reader->builder.history, line).text, glv_quote_value(value).text);
    return true;
}

/* The version comes before all that it may change. */
static const struct header_key {
    const char *name;
    bool (*read)(struct reader *reader, glv_value value, uint64_t line);
} header_keys[] = {{"format", read_format},  {"version", read_version},  {"objects", read_objects},
                   {"sealed", read_sealed},  {"end", read_end},          {"init", refuse_init},
                   {"model", warn_of_model}, {"capacity", read_capacity}};

enum { HEADER_KEYS = sizeof header_keys / sizeof *header_keys };

bool glv_trace_member(struct reader *reader, glv_value key, glv_value value, uint64_t line)
{
    for (unsigned i = 0; i < HEADER_KEYS; i++) {
        if (!glv_is_word(key, header_keys[i].name))
            continue;
        if (reader->header.keys >> i & 1)
            return FAIL(reader->fault, line,
                        "the header's \"%s\" is repeated; keep only one header, or give several traces as several "
                        "files, with --join",
                        header_keys[i].name);
        reader->header.keys |= 1U << i;
        return header_keys[i].read(reader, value, line);
    }
    return true;
}

bool glv_trace_header(struct reader *reader, glv_value record, uint64_t line)
{
    for (unsigned i = 0; i < HEADER_KEYS; i++) {
        for (size_t member = 0; member < record.length; member++) {
            const glv_value *pair = &record.as.items[2 * member];
            if (glv_is_word(pair[0], header_keys[i].name) && !glv_trace_member(reader, pair[0], pair[1], line))
                return false;
        }
    }
    reader->header.closed = glv_member(record, "end") != NULL;
    return true;
}

bool glv_is_header(glv_value record)
{
    bool has_header_key = false;
    for (unsigned i = 0; i < HEADER_KEYS; i++)
        has_header_key |= glv_member(record, header_keys[i].name) != NULL;
    for (size_t member = 0; has_header_key && member < record.length; member++) {
        glv_value key = record.as.items[2 * member];
        if (glv_field_named(key.as.string, key.length) < FIELD_FINAL)
            return glv_member(record, "format") && !glv_member(record, "stime") && !glv_member(record, "rtime");
    }
    return has_header_key;
}

bool glv_trace_check_seal(struct reader *reader)
{
    const struct header *header = &reader->header;
    struct history *history = reader->builder.history;
    uint32_t count = history->event_count - reader->first_event;
    uint64_t first_line = reader->input.line - line_of_place(reader->input.line) + 1;
    uint64_t last_line = count ? glv_history_place(history, history->event_count - 1) : first_line;
    if (header->sealed && !header->end_line)
        return FAIL(reader->fault, last_line,
                    "the trace was cut short: it is sealed, but its last line {\"end\":N} is missing; "
                    "record it again, or remove \"sealed\" to check the events that are there");
    if (header->end_line && header->count != count)
        return FAIL(reader->fault, header->end_line,
                    "the trace was cut short or altered: its last line counts %" PRId64 " events, but it has %" PRIu32,
                    header->count, count);
    if (count || header->end_line)
        return true;
    if (!history->files)
        return FAIL(reader->fault, first_line, "the file holds no events");
    WARN(history, "%s holds no events; if its writer was interrupted, calls are missing",
         glv_quote_place(history, first_line).text);
    return true;
}
