/* Tells the formats apart by their first characters. */
#include "read/reader.h"

/* After any opening brackets, JSON has a brace and no keyword. */
static bool is_json(const char *text)
{
    uint64_t lines = 0;
    text = *text == '[' ? skip_blanks(text + 1, &lines) : text;
    if (*text != '{')
        return *text == ']' || *text == '[' || *text == '"' || !*text;
    text = skip_blanks(text + 1, &lines);
    return *text != ':' && *text != ';' && *text != '#';
}

static bool is_edn(const char *text)
{
    uint64_t lines = 0;
    text = *text == '[' ? skip_blanks(text + 1, &lines) : text;
    return *text == '{' || *text == '(' || *text == ';' || (*text == '#' && !is_blank(text[1]));
}

static bool is_anything(const char *text)
{
    (void)text;
    return true;
}

static const struct format {
    bool (*fits)(const char *text);
    bool (*read)(struct reader *reader);
} formats[] = {{is_json, glv_read_json}, {is_edn, glv_read_edn}, {is_anything, glv_read_columns}};

static bool shows_enough(const struct input *input)
{
    const char *text = input->at + strspn(input->at, "[{ \t\r\n");
    return input->end - text > 2 || input_left(input) > USUAL_LOAD;
}

static bool read_text(struct reader *reader)
{
    struct input *input = &reader->input;
    if (!glv_input_more(input) || !glv_input_skip_blanks(input))
        return !input_failed(input) && FAIL(reader->fault, 1, "the file is empty");
    while (!shows_enough(input) && glv_input_more(input))
        continue;
    if (input_failed(input))
        return false;
    const struct format *format = formats;
    while (!format->fits(input->at))
        format++;
    if (!format->read(reader))
        return false;
    return reader->builder.history->jepsen ? glv_jepsen_finish(&reader->jepsen) : glv_trace_finish(reader);
}

/* Reads the file at `path`, or else the bytes. */
static bool read_history(const char *path, const void *bytes, size_t length, const struct read_options *options,
                         struct budget *budget, struct history *history, struct fault *fault)
{
    struct reader reader = {.options = options, .fault = fault, .scanner = glv_scanner_of(budget)};
    glv_builder_start(&reader.builder, budget, history, fault);
    reader.jepsen = (struct jepsen){.builder = &reader.builder, .options = options};
    /* The source has a pool and a fault of its own, since one thread may use it while another builds. */
    struct pool pool = pool_of(budget);
    struct fault trouble = {0};
    bool read = glv_apply_options(&reader.builder, options);
    if (read) {
        struct source *source = glv_source_decoded(path ? glv_source_of_path(path, &pool, &trouble)
                                                        : glv_source_of_bytes(bytes, length, &pool, &trouble));
        reader.input = (struct input){.source = source,
                                      .pool = &reader.builder.scratch,
                                      .fault = fault,
                                      .load = options->load ? options->load : USUAL_LOAD,
                                      .line = 1};
        if (!source)
            *fault = trouble;
        read = source && read_text(&reader);
        if (source && !read && fault->stop != STOP_NONE && reader.input.loaded)
            fault->line = reader.input.line;
    }
    glv_pool_release(&pool);
    glv_tree_release(&reader.scanner.tree);
    glv_builder_release(&reader.builder);
    return read;
}

bool glv_read_file(const char *path, const struct read_options *options, struct budget *budget, struct history *history,
                   struct fault *fault)
{
    return read_history(path, NULL, 0, options, budget, history, fault);
}

bool glv_read_bytes(const void *bytes, size_t length, const struct read_options *options, struct budget *budget,
                    struct history *history, struct fault *fault)
{
    return read_history(NULL, bytes, length, options, budget, history, fault);
}
