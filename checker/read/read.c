/* Reads each file in the syntax that its first characters show, and then makes the history. */
#include "read/reader.h"

/* After any opening brackets, JSON has a brace and no keyword. */
static bool is_json(const struct reader *reader)
{
    const char *text = reader->input.at;
    uint64_t lines = 0;
    text = *text == '[' ? skip_blanks(text + 1, &lines) : text;
    if (*text != '{')
        return *text == ']' || *text == '[' || *text == '"' || !*text;
    text = skip_blanks(text + 1, &lines);
    return *text != ':' && *text != ';' && *text != '#';
}

static bool is_edn(const struct reader *reader)
{
    const char *text = reader->input.at;
    uint64_t lines = 0;
    text = *text == '[' ? skip_blanks(text + 1, &lines) : text;
    return *text == '{' || *text == '(' || *text == ';' || (*text == '#' && !is_blank(text[1]));
}

static bool is_anything(const struct reader *reader)
{
    (void)reader;
    return true;
}

static const struct format {
    bool (*fits)(const struct reader *reader);
    bool (*read)(struct reader *reader);
} formats[] = {
    {glv_is_table, glv_read_table}, {is_json, glv_read_json}, {is_edn, glv_read_edn}, {is_anything, glv_read_columns}};

/* A brace soon shows the syntax. A table's header may stand below a title. */
static bool shows_enough(const struct input *input)
{
    size_t brackets = strspn(input->at, "[{ \t\r\n");
    size_t enough = memchr(input->at, '{', brackets) ? brackets + 2 : brackets + TABLE_START;
    return input_left(input) > enough || input_left(input) > USUAL_LOAD;
}

static bool read_text(struct reader *reader)
{
    struct input *input = &reader->input;
    uint64_t first_line = input->line;
    bool loaded = glv_input_more(input);
    while (loaded && !shows_enough(input) && glv_input_more(input))
        continue;
    /* A table may start with a tab, after an empty cell. */
    bool table = loaded && *input->at == '\t' && glv_is_table(reader);
    if (!loaded || (!table && !glv_input_skip_blanks(input))) {
        if (input_failed(input))
            return false;
        return reader->builder.history->files ? glv_trace_check_seal(reader)
                                              : FAIL(reader->fault, first_line, "the file is empty");
    }
    while (!shows_enough(input) && glv_input_more(input))
        continue;
    if (input_failed(input))
        return false;
    const struct format *format = formats;
    while (!format->fits(reader))
        format++;
    uint32_t entries = reader->jepsen.entries;
    bool read = format->read(reader);
    if (reader->misnaming.misnamed && reader->fault->stop == STOP_NONE) {
        *reader->fault = reader->misnaming;
        return false;
    }
    return read && (reader->jepsen.entries > entries || glv_trace_check_seal(reader));
}

/* Reads the file at `path`, or else the bytes. Its places start with `number`. */
static bool read_file(struct reader *reader, const char *path, const void *bytes, size_t length, uint64_t number)
{
    struct fault *fault = reader->fault;
    /* The source has a pool and a fault of its own, since one thread may use it while another builds. */
    struct pool pool = pool_of(reader->builder.scratch.budget);
    struct fault trouble = {0};
    struct source *source = glv_source_decoded(path ? glv_source_of_path(path, &pool, &trouble)
                                                    : glv_source_of_bytes(bytes, length, &pool, &trouble));
    reader->input = (struct input){.source = source,
                                   .pool = &reader->builder.scratch,
                                   .fault = fault,
                                   .load = reader->options->load ? reader->options->load : USUAL_LOAD,
                                   .line = (number << LINE_BITS) + 1};
    reader->header = (struct header){0};
    reader->dialect = DIALECT_UNDECIDED;
    reader->first_event = reader->builder.history->event_count;
    reader->chunks_from = 0;
    reader->scanner.rounded_count = 0;
    if (!source) {
        *fault = trouble;
        fault->line += number << LINE_BITS;
    }
    bool read = source && read_text(reader);
    if (source && !read && fault->stop != STOP_NONE && reader->input.loaded)
        fault->line = reader->input.line;
    if (!read && !fault->line && reader->builder.history->files)
        fault->file = path;
    glv_pool_release(&pool);
    glv_free(reader->input.pool, reader->input.buffer);
    return read;
}

static bool make_history(struct reader *reader)
{
    bool jepsen = reader->builder.history->jepsen;
    reader->dialect = jepsen ? DIALECT_JEPSEN : DIALECT_TRACE;
    glv_survey_warn(reader);
    return jepsen ? glv_jepsen_finish(&reader->jepsen) : glv_builder_finish(&reader->builder);
}

static bool open_reader(struct reader *reader, const struct read_options *options, struct budget *budget,
                        struct history *history, struct fault *fault)
{
    *reader = (struct reader){.options = options, .fault = fault};
    glv_builder_start(&reader->builder, budget, history, fault);
    bool opened = glv_apply_options(&reader->builder, options, &reader->renames);
    reader->scanner = glv_scanner_of(budget, &reader->renames);
    reader->jepsen = (struct jepsen){.builder = &reader->builder, .options = options, .renames = &reader->renames};
    reader->edn_types = edn_types_of(history);
    reader->edn_types.least_depth = options->independent ? 2 : 1;
    return opened;
}

static bool close_reader(struct reader *reader, bool read)
{
    struct fault *fault = reader->fault;
    read = read && make_history(reader);
    if (!read && fault->misnamed)
        glv_survey_suggest(reader);
    fault->file = glv_history_file(reader->builder.history, fault->line, fault->file);
    fault->line = line_of_place(fault->line);
    glv_tree_release(&reader->scanner.tree);
    glv_values_release(&reader->edn_types.values);
    glv_builder_release(&reader->builder);
    return read;
}

bool glv_read_file(const char *path, const struct read_options *options, struct budget *budget, struct history *history,
                   struct fault *fault)
{
    struct reader reader;
    return close_reader(&reader,
                        open_reader(&reader, options, budget, history, fault) && read_file(&reader, path, NULL, 0, 0));
}

bool glv_read_bytes(const void *bytes, size_t length, const struct read_options *options, struct budget *budget,
                    struct history *history, struct fault *fault)
{
    struct reader reader;
    return close_reader(&reader, open_reader(&reader, options, budget, history, fault) &&
                                     read_file(&reader, NULL, bytes, length, 0));
}

bool glv_read_joined(const char *const *paths, size_t count, const struct read_options *options, struct budget *budget,
                     struct history *history, struct fault *fault)
{
    struct reader reader;
    bool read = open_reader(&reader, options, budget, history, fault);
    history->files = paths;
    for (size_t i = 0; read && i < count; i++) {
        glv_builder_next_file(&reader.builder);
        glv_jepsen_next_file(&reader.jepsen);
        read = read_file(&reader, paths[i], NULL, 0, i);
        glv_survey_end_part(&reader);
    }
    return close_reader(&reader, read);
}
