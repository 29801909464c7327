/* A table, row by row. */
#include "read/table.h"

enum { MOST_COLUMNS = 1024 };

/* Loads the row at the input, and returns its end; NULL after a fault. */
static const char *load_row(struct grid *grid)
{
    struct input *input = &grid->reader->input;
    for (;;) {
        const char *at = input->at;
        enum ending ending = NEXT_CELL;
        for (grid->cells.count = 0; ending == NEXT_CELL && grid->cells.count <= MOST_COLUMNS;) {
            struct cell cell;
            ending = glv_take_cell(&at, input->end, grid->separator, &cell);
            if (!PUSH(&grid->pool, grid->cells, cell))
                return no_memory(input->fault), NULL;
        }
        /* What is wrong with a row may be that the window cuts it. */
        bool whole = ending == NEXT_ROW || (ending != OPEN_QUOTE && at + strcspn(at, "\r\n") < input->end);
        if (!whole && !input->ended) {
            if (!glv_input_more(input) && input_failed(input))
                return NULL;
            continue;
        }
        if (source_failed(input->source) && !whole && !glv_input_more(input))
            return NULL;
        if (ending == NEXT_ROW || ending == END_OF_TEXT)
            return at - input->at <= LONGEST_RECORD || glv_input_too_long(input) ? at : NULL;
        if (ending == ZERO_BYTE)
            glv_input_zero_byte(input, at);
        else if (ending == NEXT_CELL)
            glv_fault_set(input->fault, input->line, "the row has more than the limit of %d cells", MOST_COLUMNS);
        else
            glv_fault_set(input->fault, input->line, "the quotes of cell %zu %s; within quotes, write \" as \"\"",
                          grid->cells.count, ending == OPEN_QUOTE ? "are never closed" : "end before it does");
        return NULL;
    }
}

/* By the keys of glv's that the column is, or is renamed to. */
static struct column column_named(const struct renames *renames, glv_value name)
{
    static const struct {
        const char *key;
        enum column_use use;
    } uses[] = {{"ival", COLUMN_VALUE}, {"oval", COLUMN_VALUE}, {"value", COLUMN_VALUE}, {"obj", COLUMN_VALUE},
                {"key", COLUMN_VALUE},  {"stime", COLUMN_TIME}, {"time", COLUMN_TIME},   {"rtime", COLUMN_RETURN_TIME}};
    glv_value key = name;
    for (size_t i = 0; i < renames->count; i++)
        key = renames->at[i].key && glv_same_name(renames->at[i].theirs, name) ? renames->at[i].ours : key;
    struct column column = {name, COLUMN_OTHER};
    for (size_t i = 0; i < sizeof uses / sizeof *uses; i++) {
        if (glv_is_word(without_colon(key), uses[i].key))
            column.use = uses[i].use;
    }
    return column;
}

/* NumPy and gnuplot write the header as a comment. */
static void uncomment(struct cell *cell)
{
    size_t mark = cell->length && *cell->text == '#' ? 1 : 0;
    while (mark && mark < cell->length && cell->text[mark] == ' ')
        mark++;
    cell->text += mark;
    cell->length -= mark;
}

static bool take_header(struct grid *grid)
{
    struct reader *reader = grid->reader;
    grid->width = grid->cells.count;
    if (!(grid->columns = NEW(&grid->pool, struct column, grid->width)))
        return no_memory(reader->fault);
    uncomment(grid->cells.at);
    for (size_t i = 0; i < grid->width; i++) {
        glv_value name;
        char *copy =
            glv_cell_text(&reader->scanner.tree, grid->cells.at[i], &name) ? NEW(&grid->pool, char, name.length) : NULL;
        if (!copy)
            return no_memory(reader->fault);
        grid->columns[i] =
            column_named(&reader->renames, string_of(memcpy(copy, name.as.string, name.length), name.length));
        for (size_t j = 0; j < i; j++) {
            if (name.length && glv_same_name(grid->columns[j].name, name) && glv_is_known_heading(reader, name))
                return FAIL(reader->fault, reader->input.line, "the column %s is repeated; keep one",
                            glv_quote_value(name).text);
        }
    }
    return true;
}

/* The line that Markdown and database shells draw under the header. */
static bool is_rule(const struct grid *grid)
{
    bool rule = true;
    for (const struct cell *cell = grid->cells.at; rule && cell < grid->cells.at + grid->cells.count; cell++)
        rule = !cell->length || (cell->length > 2 && strspn(cell->text, "-=+:") >= cell->length);
    return rule;
}

/* As where files were put one after another. The byte-order mark of such a file is gone by now. */
static bool repeats_header(const struct grid *grid)
{
    bool same = grid->cells.count == grid->width;
    for (size_t i = 0; same && i < grid->width; i++) {
        struct cell cell = grid->cells.at[i];
        if (!i)
            uncomment(&cell);
        same = glv_same_name(string_of(cell.text, cell.length), grid->columns[i].name);
    }
    return same;
}

/* Data frames leave the first column without a name, and number the rows in it. */
static void warn_of_unnamed_column(const struct grid *grid, size_t filled)
{
    struct history *history = grid->reader->builder.history;
    for (size_t i = 1; i < filled; i++) {
        if (!grid->columns[i].name.length && grid->cells.at[i].length)
            WARN(history, "cell %zu at %s is ignored, since its column has no name; give it one in the header row",
                 i + 1, glv_quote_place(history, grid->reader->input.line).text);
    }
}

static bool take_row(struct grid *grid)
{
    struct reader *reader = grid->reader;
    struct tree *tree = &reader->scanner.tree;
    size_t filled = grid->cells.count;
    while (filled && !grid->cells.at[filled - 1].length)
        filled--;
    bool comment = *reader->input.at == '#' && grid->cells.count == 1;
    if (!filled || comment || is_rule(grid) || repeats_header(grid))
        return true;
    size_t named = grid->width;
    while (named && !grid->columns[named - 1].name.length)
        named--;
    if (grid->cells.count < named || filled > grid->width)
        return FAIL(reader->fault, reader->input.line, "the row has %zu cells, but the header has %zu; %s",
                    grid->cells.count, named,
                    filled > grid->width ? "put a cell in double quotes if it holds the separator"
                                         : "if it is cut short or is no call, remove it");
    for (size_t i = 0; !grid->edn && reader->dialect == DIALECT_UNDECIDED && i < filled; i++)
        grid->edn = glv_spells(grid->cells.at[i].text, grid->cells.at[i].length, ":invoke");
    warn_of_unnamed_column(grid, filled);
    reader->scanner.rounded_count = 0;
    for (size_t i = 0; i < named; i++) {
        glv_value value;
        if (grid->columns[i].name.length &&
            !(glv_cell_value(grid, i, &value) &&
              ((tree_push(tree, grid->columns[i].name) && tree_push(tree, value)) || no_memory(reader->fault))))
            return false;
    }
    glv_value record;
    return (glv_tree_close(tree, 0, GLV_MAP, &record) || no_memory(reader->fault)) &&
           glv_take_call(reader, record, reader->input.line, DIALECT_TRACE);
}

/* Consumes line ends of all three kinds, and byte-order marks. False if nothing follows, or after a fault. */
static bool start_row(struct input *input)
{
    for (size_t skipped = 0;; skipped++) {
        while (input_left(input) < strlen("\xef\xbb\xbf") && glv_input_more(input))
            continue;
        if (skipped > LONGEST_RECORD)
            return FAIL(input->fault, input->line, "more than %d MiB of white space", LONGEST_RECORD >> 20);
        size_t mark = memcmp(input->at, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
        if (!mark && *input->at != '\r' && *input->at != '\n')
            return input_left(input) && !input_failed(input);
        input->line += *input->at == '\n' || (*input->at == '\r' && input->at[1] != '\n');
        input->at += mark ? mark : 1;
    }
}

static bool read_rows(struct grid *grid)
{
    struct input *input = &grid->reader->input;
    while (start_row(input)) {
        tree_clear(&grid->reader->scanner.tree);
        const char *end = load_row(grid);
        if (!end || !(grid->columns ? take_row(grid) : take_header(grid)))
            return false;
        glv_input_advance(input, end);
    }
    return !input_failed(input);
}

bool glv_read_table(struct reader *reader)
{
    struct header_row header = glv_find_header_row(reader);
    struct grid grid = {.reader = reader, .separator = header.separator, .pool = pool_of(reader->input.pool->budget)};
    glv_input_advance(&reader->input, header.text);
    bool read = read_rows(&grid);
    /* A time that was misread may be why a row was refused. */
    read = reader->fault->stop == STOP_NONE && glv_settle_time_styles(&grid, read) && read;
    glv_pool_release(&grid.pool);
    return read;
}
