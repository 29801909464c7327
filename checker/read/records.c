/* The layouts of a JSON file: objects one after another, in an array, or in the "events" of one document. None is ever
 * held in memory as a whole. */
#include "read/json.h"
#include "read/reader.h"

static bool read_array(struct reader *reader, unsigned depth);

static bool unexpected(struct reader *reader, const char *wanted)
{
    struct input *input = &reader->input;
    if (input_failed(input))
        return false;
    if (input->at == input->end)
        return FAIL(reader->fault, input->line, "the file is cut short: expected %s; let the writer finish", wanted);
    if (!*input->at)
        return glv_input_zero_byte(input, input->at);
    size_t length = strcspn(input->at, "\r\n");
    return FAIL(reader->fault, input->line, "expected %s, but found: %s", wanted,
                glv_quote_bytes(input->at, length).text);
}

/* The next character that is not white space; 0 at the end or after a fault. */
static inline char peek(struct input *input)
{
    if (*input->at == '\n' && input->at[1] == '{') {
        input->at++;
        input->line++;
    }
    return (char)(*input->at == '{' || glv_input_skip_blanks(input) ? *input->at : '\0');
}

static bool accept(struct input *input, char wanted)
{
    bool found = peek(input) == wanted;
    input->at += found;
    return found;
}

static bool read_value(struct reader *reader, unsigned depth, glv_value *value)
{
    struct frame frame;
    tree_clear(&reader->scanner.tree);
    return glv_json_frame(&reader->input, depth, false, &frame) &&
           glv_json_parse(&reader->input, &reader->scanner, depth, &frame, value);
}

static bool read_member(struct reader *reader, bool *has_events)
{
    struct input *input = &reader->input;
    glv_value key;
    glv_value value;
    if (peek(input) != '"')
        return unexpected(reader, "a key");
    if (!read_value(reader, 1, &key))
        return false;
    char name[16]; /* longer than any key that means something */
    size_t length = key.length < sizeof name ? key.length : sizeof name;
    key = string_of(memcpy(name, key.as.string, length), length);
    if (!accept(input, ':') || !peek(input))
        return unexpected(reader, "a colon and a value");
    uint64_t line = input->line;
    if (!glv_is_word(key, "events"))
        return read_value(reader, 1, &value) && glv_trace_member(reader, key, value, line);
    if (*has_events)
        return FAIL(reader->fault, line, "the key \"events\" is repeated; keep one");
    *has_events = true;
    return accept(input, '[') ? read_array(reader, 2) : unexpected(reader, "an array of events");
}

static bool read_document(struct reader *reader)
{
    bool has_events = false;
    reader->input.at++;
    do {
        if (!read_member(reader, &has_events))
            return false;
    } while (accept(&reader->input, ','));
    return accept(&reader->input, '}') || unexpected(reader, "a comma or a closing brace");
}

enum attempt { DECLINED, ADDED, FAILED };

static inline enum attempt try_event(struct reader *reader, unsigned depth, size_t longest)
{
    struct input *input = &reader->input;
    struct scanner *scanner = &reader->scanner;
    struct call call;
    tree_clear(&scanner->tree);
    scanner->line = input->line;
    bool may_scan = !reader->builder.history->jepsen && !reader->misnaming.misnamed;
    const char *end = may_scan ? glv_scan_event(scanner, input->at, depth, &call) : NULL;
    /* The survey of names starts with the record that has no "type". */
    if (!end || (size_t)(end - input->at) > longest || (call.type.type == GLV_NULL && !call.kind))
        return !scanner->tree.refused || no_memory(reader->fault) ? DECLINED : FAILED;
    uint64_t last_line = scanner->line;
    reader->dialect = DIALECT_TRACE;
    if (!reader_add_scanned(reader, &call, input->at, input->line))
        return FAILED;
    input->at = end;
    input->line = last_line;
    return ADDED;
}

/* An event too may have a key "events", which it ignores. It must be short, since a document cannot be loaded whole. */
static bool read_event_or_document(struct reader *reader)
{
    enum { SHORT = 64 << 10 };
    while (input_left(&reader->input) < SHORT && glv_input_more(&reader->input))
        continue;
    enum attempt attempt = input_failed(&reader->input) ? FAILED : try_event(reader, 0, SHORT);
    return attempt == DECLINED ? read_document(reader) : attempt == ADDED;
}

static bool read_record(struct reader *reader, unsigned depth)
{
    struct input *input = &reader->input;
    if (reader->header.closed)
        return FAIL(reader->fault, input->line,
                    "the trace goes on after its {\"end\":...}; give several traces as several files, with --join");
    bool may_be_document = !depth && reader->dialect == DIALECT_UNDECIDED;
    enum attempt attempt = may_be_document ? DECLINED : try_event(reader, depth, LONGEST_RECORD);
    if (attempt != DECLINED)
        return attempt == ADDED;
    struct frame frame;
    if (!glv_json_frame(input, depth, may_be_document, &frame))
        return false;
    if (frame.is_document)
        return read_event_or_document(reader);
    attempt = try_event(reader, depth, LONGEST_RECORD); /* the window may have cut it off before */
    if (attempt != DECLINED)
        return attempt == ADDED;
    uint64_t line = input->line;
    glv_value record;
    return glv_json_parse(input, &reader->scanner, depth, &frame, &record) && glv_take_record(reader, record, line);
}

/* One block for all events, sized from the first few, can be made of huge pages. */
static bool reserve_events(struct reader *reader)
{
    struct builder *builder = &reader->builder;
    const struct budget *budget = builder->scratch.budget;
    double share = (double)(reader->input.loaded - input_left(&reader->input)) / (double)reader->input.source->size;
    double count = reader->first_event + 1.02 * (double)(builder->count - reader->first_event) / share;
    size_t most = budget->max_memory ? budget->max_memory / 2 / sizeof(struct event) : MOST_EVENTS;
    return builder->shards > 1 || count <= (double)builder->capacity || count > (double)most ||
           glv_builder_reserve(builder, (size_t)count);
}

/* Reads one object, after as many as threads can take. Where they give up they are tried again, ever more seldom. */
static bool read_some(struct reader *reader, unsigned depth)
{
    struct input *input = &reader->input;
    if (input->loaded < 3 * input->load || !reader_has_events(reader) || reader->header.closed ||
        reader->misnaming.misnamed)
        return read_record(reader, depth);
    if (!reader->chunks_from && input->source->size && !reserve_events(reader))
        return false;
    if (input->loaded >= reader->chunks_from) {
        if (!glv_read_chunks(reader, depth, depth > 0))
            return false;
        reader->chunks_from = input->loaded + input->loaded / 4;
        if (peek(input) != '{')
            return !depth || unexpected(reader, "an event, as a JSON object");
    }
    return read_record(reader, depth);
}

static bool read_array(struct reader *reader, unsigned depth)
{
    struct input *input = &reader->input;
    if (accept(input, ']'))
        return true;
    do {
        if (peek(input) != '{')
            return unexpected(reader, "an event, as a JSON object");
        if (!read_some(reader, depth))
            return false;
    } while (accept(input, ','));
    return accept(input, ']') || unexpected(reader, "a comma or a closing bracket");
}

bool glv_read_json(struct reader *reader)
{
    struct input *input = &reader->input;
    for (peek(input); input->at < input->end && !input_failed(input); peek(input)) {
        bool read = *input->at == '{'    ? read_some(reader, 0)
                    : accept(input, '[') ? read_array(reader, 1)
                                         : unexpected(reader, "an event, as a JSON object");
        if (!read)
            return false;
    }
    return !input_failed(input);
}
