/* history.txt, and Jepsen's logs, which have the same columns after a prefix: process, type, f, value, and perhaps an
 * error, which is free text and can run over several lines. */
#include "read/edn.h"
#include "read/reader.h"

struct line {
    const char *at; /* what is left of it */
    const char *end;
    bool unfinished; /* the file ends with it */
};

struct columns {
    struct reader *reader;
    enum { UNDECIDED, PLAIN, LOGGED } form;
    bool in_error_text;
    bool after_comment;  /* a # line came before the stray one */
    uint64_t stray_line; /* the first that was no entry, while the form is undecided */
    struct quote stray;
};

static void skip_spaces(struct line *line)
{
    while (line->at < line->end && is_blank(*line->at))
        line->at++;
}

static glv_value take_word(struct line *line)
{
    const char *start = line->at;
    while (line->at < line->end && !is_blank(*line->at))
        line->at++;
    glv_value word = string_of(start, (size_t)(line->at - start));
    skip_spaces(line);
    return word;
}

static glv_value integer_or_name(glv_value word)
{
    glv_value number;
    if (word.length && glv_token_number(word.as.string, &number) == word.as.string + word.length &&
        number.type == GLV_INT)
        return number;
    return word.length && *word.as.string == ':' ? string_of(word.as.string + 1, word.length - 1) : word;
}

/* Takes the process and the type, if the line starts as an entry does, even a damaged one. An index may come first. */
static bool take_start(struct line *line, struct entry *entry)
{
    struct line rest = *line;
    glv_value process = integer_or_name(take_word(&rest));
    glv_value type = take_word(&rest);
    struct line after_index = rest;
    glv_value third =
        process.type == GLV_INT && glv_entry_type(type) == ENTRY_OTHER ? take_word(&after_index) : glv_null();
    if (glv_entry_type(third) != ENTRY_OTHER) {
        process = integer_or_name(type);
        type = third;
        rest = after_index;
    }
    bool keyword = type.length && *type.as.string == ':';
    bool typed = glv_entry_type(type) != ENTRY_OTHER;
    bool damaged = keyword && (rest.at == rest.end ? line->unfinished : *rest.at == ':');
    if (process.type == GLV_INT ? !typed && !damaged : !typed || !(keyword || glv_is_word(process, "nemesis")))
        return false;
    entry->parts[PART_PROCESS] = process;
    entry->parts[PART_TYPE] = type;
    entry->present = 1U << PART_PROCESS | 1U << PART_TYPE;
    *line = rest;
    return true;
}

/* Takes the start of an entry after "INFO  jepsen.util - ", "2024-03-01 10:00:00,000{GMT} INFO [jepsen worker 0]
 * jepsen.print: " and the like. A thread's name before it and the entry's own text after it may name a logger too, so
 * the first name that an entry follows is the one. */
static bool take_logged_start(struct line *line, struct entry *entry)
{
    static const char prefix[] = "jepsen.";
    for (const char *at = line->at; (at = memmem(at, (size_t)(line->end - at), prefix, sizeof prefix - 1));) {
        at += sizeof prefix - 1;
        if (strncmp(at, "util", strlen("util")) != 0 && strncmp(at, "print", strlen("print")) != 0)
            continue;
        struct line rest = {at, line->end, line->unfinished};
        take_word(&rest);
        if (rest.at < rest.end && *rest.at == '-' && is_blank(rest.at[1]))
            take_word(&rest);
        if (take_start(&rest, entry)) {
            *line = rest;
            return true;
        }
    }
    return false;
}

/* False if it is no EDN that ends within the line. Where tabs part the columns, several bare words are one string. */
static bool take_value(struct reader *reader, struct line *line, bool of_call, glv_value *value)
{
    struct edn edn = {.tree = &reader->scanner.tree, .end = line->end};
    const char *start = line->at;
    char *terminator = reader->input.buffer + (line->end - reader->input.buffer);
    char line_end = *terminator;
    *terminator = '\0';
    const char *end = glv_edn_value(&edn, start, 1, value);
    if (end && of_call && !glv_edn_sample(&reader->edn_types, edn, start, (size_t)(end - start), reader->input.line))
        edn.tree->refused = true;
    *terminator = line_end;
    if (!end || (end < line->end && !is_blank(*end)))
        return false;
    line->at = end;
    skip_spaces(line);
    if (start[-1] == '\t' && line->at < line->end && !memchr(end, '\t', (size_t)(line->at - end)) &&
        value->type == GLV_STRING && *start != '"' && *start != ':') {
        const char *tab = memchr(end, '\t', (size_t)(line->end - end));
        line->at = tab ? tab : line->end;
        *value = string_of(start, (size_t)(line->at - start));
    }
    return true;
}

static bool read_entry(struct columns *columns, struct line *line, struct entry *entry)
{
    struct reader *reader = columns->reader;
    enum entry_type type = glv_entry_type(entry->parts[PART_TYPE]);
    bool call = entry->parts[PART_PROCESS].type == GLV_INT;
    bool value_matters = call && (type == ENTRY_INVOKE || type == ENTRY_OK);
    glv_value f = take_word(line);
    if (call && memchr(f.as.string, 0, f.length))
        return glv_input_zero_byte(&reader->input, f.as.string);
    if (call && line->at == line->end && (line->unfinished || !f.length))
        return FAIL(reader->fault, entry->line, "the line is cut short; it needs a process, a type, an f and a value");
    glv_entry_set(entry, PART_F, f, reader->fault);
    if (line->at < line->end && (value_matters || !call)) {
        glv_value text = string_of(line->at, (size_t)(line->end - line->at));
        glv_value value;
        tree_clear(&reader->scanner.tree);
        bool parsed = take_value(reader, line, call, &value);
        if (reader->scanner.tree.refused)
            return no_memory(reader->fault);
        if (!parsed && call)
            return FAIL(reader->fault, entry->line,
                        "the value is cut short, or is not EDN within the limit of %d levels: %s", DEEPEST,
                        glv_quote_bytes(text.as.string, text.length).text);
        glv_entry_set(entry, PART_VALUE, parsed ? value : text, reader->fault);
    }
    columns->in_error_text = !value_matters || line->at < line->end;
    return glv_jepsen_entry(&reader->jepsen, entry);
}

static bool unrecognised(const struct columns *columns)
{
    if (columns->form == UNDECIDED && columns->after_comment && columns->stray.text[0] == '{')
        return FAIL(
            columns->reader->fault, columns->stray_line,
            "a line that starts with # comes before this one; JSON and EDN have no such comments, so remove it");
    bool has_cells =
        columns->form == UNDECIDED && (strpbrk(columns->stray.text, ",;") || strstr(columns->stray.text, "\\t"));
    return FAIL(columns->reader->fault, columns->stray_line,
                "expected a JSON event, an EDN map, a table's header row or Jepsen's columns, but found: %s%s",
                columns->stray.text,
                has_cells ? "; above a table, put a row such as proc,type,ival,oval,stime,rtime" : "");
}

/* A log that was saved from a terminal may have its lines between colour codes. */
static void strip_colours(struct line *line)
{
    while (line->at[0] == '\x1b' && line->at[1] == '[' && line->at[2 + strspn(line->at + 2, "0123456789;")] == 'm')
        line->at = strchr(line->at, 'm') + 1;
    for (const char *code; line->end > line->at && line->end[-1] == 'm'; line->end = code - 2) {
        for (code = line->end - 1; code > line->at && (is_digit(code[-1]) || code[-1] == ';');)
            code--;
        if (code - line->at < 2 || code[-1] != '[' || code[-2] != '\x1b')
            break;
    }
    skip_spaces(line);
}

/* For a line of a log that is skipped. */
static void warn_of_other_logger(struct reader *reader, struct line line)
{
    const char *dash = memmem(line.at, (size_t)(line.end - line.at), " - ", strlen(" - "));
    struct entry entry;
    if (!dash)
        return;
    line.at = dash + strlen(" - ");
    if (take_start(&line, &entry) && entry.parts[PART_PROCESS].type == GLV_INT &&
        glv_entry_type(entry.parts[PART_TYPE]) <= ENTRY_OK)
        WARN(reader->builder.history,
             "%s looks like an entry, but is skipped, since neither jepsen.util nor jepsen.print logged it; give the "
             "history.edn, or keep only the entries' columns",
             glv_quote_place(reader->builder.history, reader->input.line).text);
}

static bool read_line(struct columns *columns, struct line line)
{
    strip_colours(&line);
    if (line.at == line.end)
        return true;
    struct input *input = &columns->reader->input;
    struct entry entry = {.line = input->line};
    struct line rest = line;
    if (columns->form != LOGGED && take_start(&rest, &entry)) {
        columns->form = PLAIN;
        return columns->stray_line ? unrecognised(columns) : read_entry(columns, &rest, &entry);
    }
    if (columns->form != PLAIN && take_logged_start(&rest, &entry)) {
        columns->form = LOGGED;
        return read_entry(columns, &rest, &entry);
    }
    if (!columns->in_error_text && columns->form != LOGGED && memchr(line.at, 0, (size_t)(line.end - line.at)))
        return glv_input_zero_byte(input, line.at);
    if (columns->form != PLAIN)
        warn_of_other_logger(columns->reader, line);
    columns->after_comment |= *line.at == '#' && !columns->stray_line;
    if (columns->form == LOGGED || columns->in_error_text || *line.at == '#' || *line.at == ';')
        return true;
    if (!columns->stray_line) {
        columns->stray_line = input->line;
        columns->stray = glv_quote_bytes(line.at, (size_t)(line.end - line.at));
    }
    /* A log starts with other messages, but not with this many. */
    return (columns->form == UNDECIDED && input->loaded < LONGEST_RECORD) || unrecognised(columns);
}

/* Clojure prints a zero byte in a string or an error as it is. A crash leaves a long run of them, in place of lines. */
static bool load_line(struct input *input, struct line *line)
{
    enum { LONGEST_ZEROS = 64 };
    size_t length = 0;
    for (size_t zeros = 0;;) {
        size_t run = strcspn(input->at + length, "\r\n");
        zeros = run ? 0 : zeros;
        length += run;
        if (length == input_left(input) ? !glv_input_more(input) : input->at[length] != '\0')
            break;
        if (input->at[length] == '\0' && (!length++ || ++zeros > LONGEST_ZEROS))
            return glv_input_zero_byte(input, input->at);
    }
    *line = (struct line){input->at, input->at + length, length == input_left(input)};
    return !input_failed(input) && (length <= LONGEST_RECORD || glv_input_too_long(input));
}

bool glv_read_columns(struct reader *reader)
{
    struct input *input = &reader->input;
    struct columns columns = {.reader = reader};
    reader->dialect = DIALECT_JEPSEN;
    while (glv_input_skip_blanks(input)) {
        struct line line = {0};
        if (!load_line(input, &line) || !read_line(&columns, line))
            return false;
        input->at = line.end;
    }
    return !input_failed(input) && (columns.form != UNDECIDED || !columns.stray_line || unrecognised(&columns));
}
