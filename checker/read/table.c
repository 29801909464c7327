/* CSV and TSV with a header row, as programs and spreadsheets save them. Each row becomes a record whose keys are the
 * header's cells. */
#include "read/edn.h"
#include "read/reader.h"

/* Rows above the header, such as a title, and columns. */
enum { MOST_TITLE_ROWS = 20, MOST_COLUMNS = 1024, LONGEST_HEADING = 100 };

struct cell {
    const char *text; /* without the quotes and the spaces around it */
    size_t length;
    bool doubled; /* it has "" for " */
};

enum ending { NEXT_CELL, NEXT_ROW, END_OF_TEXT, OPEN_QUOTE, STRAY_QUOTE, ZERO_BYTE };

static bool is_padding(char c, char separator)
{
    return (c == ' ' || c == '\t') && c != separator;
}

static bool ends_cell(char c, char separator)
{
    return c == separator || c == '\n' || c == '\r' || !c;
}

/* The end of a list or a map that stands without quotes, as printf() leaves it; `text` itself if there is none. */
static const char *skip_brackets(const char *text)
{
    size_t depth = 0;
    bool quoted = false;
    for (const char *at = text; *at && *at != '\n' && *at != '\r'; at++) {
        quoted ^= *at == '"';
        at += quoted && *at == '\\' && (at[1] == '"' || at[1] == '\\');
        depth += !quoted && (*at == '[' || *at == '{');
        depth -= !quoted && (*at == ']' || *at == '}');
        if (!depth)
            return at + 1;
    }
    return text;
}

/* Takes a cell and what ends it. Zero bytes follow `end`. */
static enum ending take_cell(const char **cursor, const char *end, char separator, struct cell *cell)
{
    const char *at = *cursor;
    while (is_padding(*at, separator))
        at++;
    *cell = (struct cell){at, 0, false};
    if (*at == '"') {
        for (cell->text = ++at; (at = memchr(at, '"', (size_t)(end - at))) && at[1] == '"'; at += 2)
            cell->doubled = true;
        if (!at)
            return OPEN_QUOTE;
        cell->length = (size_t)(at++ - cell->text);
        while (is_padding(*at, separator))
            at++;
    } else {
        for (at = *at == '[' || *at == '{' ? skip_brackets(at) : at; !ends_cell(*at, separator);)
            at++;
        for (cell->length = (size_t)(at - cell->text);
             cell->length && is_padding(cell->text[cell->length - 1], separator);)
            cell->length--;
    }
    *cursor = at + (*at == separator);
    return *at == separator            ? NEXT_CELL
           : at == end                 ? END_OF_TEXT
           : !*at                      ? ZERO_BYTE
           : ends_cell(*at, separator) ? NEXT_ROW
                                       : STRAY_QUOTE;
}

static bool is_known(const struct reader *reader, glv_value name)
{
    bool known = glv_field_named(name.as.string, name.length) != FIELD_OTHER ||
                 glv_part_named(name.as.string, name.length) != PART_OTHER;
    for (size_t i = 0; !known && i < reader->renames.count; i++)
        known = reader->renames.at[i].key && glv_same_name(reader->renames.at[i].theirs, name);
    for (unsigned i = 0; !known && glv_role_name(DIALECT_TRACE, i); i++)
        known = glv_may_stand_for(name, glv_role_name(DIALECT_TRACE, i));
    return known;
}

struct header_row {
    const char *text;
    char separator;
    unsigned names; /* cells that are not empty */
    unsigned known;
};

/* Leaves `names` 0 unless every cell is empty or looks like a name. */
static struct header_row judge_row(const struct reader *reader, const char *text, const char *end, char separator)
{
    struct header_row row = {text, separator, 0, 0};
    for (enum ending ending = NEXT_CELL; ending == NEXT_CELL;) {
        struct cell cell;
        ending = take_cell(&text, reader->input.end, separator, &cell);
        if (ending > END_OF_TEXT || text > end || cell.length > LONGEST_HEADING ||
            (cell.length &&
             (is_digit(*cell.text) || strchr("-:;[{(", *cell.text) || memchr(cell.text, '{', cell.length))))
            return (struct header_row){0};
        row.names += cell.length > 0;
        row.known += cell.length && is_known(reader, string_of(cell.text, cell.length));
    }
    return row;
}

/* The first row that has three of the names that glv knows or can guess; failing that, a first row of three names. */
static struct header_row find_header(const struct reader *reader)
{
    enum { LEAST_COLUMNS = 3 };
    const char *text = reader->input.at;
    const char *end = input_left(&reader->input) > TABLE_START ? text + TABLE_START : reader->input.end;
    struct header_row first = {0};
    if (*text == '{' || *text == '[' || *text == '(' ||
        memmem(text, (size_t)(end - text), "jepsen.", strlen("jepsen.")))
        end = *text == '{' || *text == '[' || *text == '(' ? text : text + strcspn(text, "\r\n");
    for (unsigned rows = 0; text < end && *text && rows < MOST_TITLE_ROWS; rows++) {
        size_t length = strcspn(text, "\r\n");
        if (*text == '{' || *text == '[' || *text == '(' || memmem(text, length, ":invoke", strlen(":invoke")))
            break;
        for (const char *separator = "\t,;|"; *separator; separator++) {
            struct header_row row =
                memchr(text, *separator, length) ? judge_row(reader, text, end, *separator) : (struct header_row){0};
            if (row.known >= LEAST_COLUMNS)
                return row;
            if (!rows && row.names >= LEAST_COLUMNS && row.names > first.names && *text != ';' && *text != '#' &&
                end > text + length)
                first = row;
        }
        text += length + strspn(text + length, "\r\n");
    }
    return first;
}

bool glv_is_table(const struct reader *reader)
{
    return find_header(reader).text != NULL;
}

struct grid {
    struct reader *reader;
    char separator;
    bool edn; /* its cells are written as in history.txt */
    VECTOR(struct cell) cells;
    struct pool pool;
    glv_value *names;
    size_t width;
};

/* Loads the row at the input, and returns its end; NULL after a fault. */
static const char *load_row(struct grid *grid)
{
    struct input *input = &grid->reader->input;
    for (;;) {
        const char *at = input->at;
        enum ending ending = NEXT_CELL;
        for (grid->cells.count = 0; ending == NEXT_CELL && grid->cells.count <= MOST_COLUMNS;) {
            struct cell cell;
            ending = take_cell(&at, input->end, grid->separator, &cell);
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

/* The cell's text in UTF-8, followed by PADDING zero bytes. A byte that is not UTF-8 is taken as Latin-1: that is near
 * to what spreadsheets save, and in any code page it keeps different texts different. */
static bool decode(struct tree *tree, struct cell cell, glv_value *string)
{
    char *start = glv_tree_bytes(tree, 2 * cell.length + PADDING);
    char *out = start;
    for (size_t i = 0, size; start && i < cell.length; i += size) {
        unsigned char byte = (unsigned char)cell.text[i];
        size = byte < 0x80 ? 1 : glv_utf8_length(cell.text + i);
        if (size)
            out = (char *)memcpy(out, cell.text + i, size) + size;
        else
            out += glv_utf8_write(byte, out);
        size += !size || (cell.doubled && byte == '"');
    }
    if (start)
        memset(out, 0, PADDING);
    *string = string_of(start, (size_t)(out - start));
    return start != NULL;
}

/* 1.70929E+18 is how a spreadsheet saves a long number whose other digits it has dropped. */
static bool is_rounded(glv_value text)
{
    const char *exponent = memchr(text.as.string, 'E', text.length);
    return exponent && exponent - text.as.string <= (ptrdiff_t)strlen("-1.23456") && exponent[1] == '+' &&
           text.as.string + text.length - exponent == (ptrdiff_t)strlen("E+11") &&
           is_digit(exponent[-(exponent > text.as.string)]) && is_digit(exponent[2]) && is_digit(exponent[3]) &&
           strcmp(exponent + 2, "11") >= 0;
}

/* Whether the column is, or is renamed to, one of these keys of glv's. */
static bool is_column(const struct grid *grid, size_t column, const char *const *keys)
{
    const struct renames *renames = &grid->reader->renames;
    glv_value name = grid->names[column];
    for (size_t i = 0; i < renames->count; i++)
        name = renames->at[i].key && glv_same_name(renames->at[i].theirs, grid->names[column]) ? renames->at[i].ours
                                                                                               : name;
    while (*keys && !glv_is_word(name, *keys))
        keys++;
    return *keys != NULL;
}

/* Where semicolons part the cells, a time may have a decimal comma. */
static void read_decimal_comma(const struct grid *grid, size_t column, glv_value text, glv_value *value)
{
    char *comma = grid->separator == ';' ? memchr(text.as.string, ',', text.length) : NULL;
    glv_value number;
    if (!comma || !is_column(grid, column, (const char *const[]){"stime", "rtime", "time", NULL}))
        return;
    *comma = '.';
    if (glv_token_number(text.as.string, &number) == text.as.string + text.length && number.type != GLV_NULL)
        *value = number;
    *comma = ',';
}

static bool read_cell(struct grid *grid, size_t column, glv_value *value)
{
    struct reader *reader = grid->reader;
    struct scanner *scanner = &reader->scanner;
    struct cell cell = grid->cells.at[column];
    glv_value text;
    *value = glv_null();
    if (cell.length && cell.length == plain_number_length(cell.text))
        *value = glv_int((int64_t)sixteen_digits(cell.text, (unsigned)cell.length));
    if (!cell.length || value->type == GLV_INT)
        return true;
    if (!decode(&scanner->tree, cell, &text))
        return no_memory(reader->fault);
    size_t depth = scanner->tree.stack.count;
    struct edn edn = {.tree = &scanner->tree, .end = text.as.string + text.length};
    const char *end =
        grid->edn ? glv_edn_value(&edn, text.as.string, 1, value) : glv_scan_value(scanner, text.as.string, 1, value);
    scanner->tree.stack.count = depth;
    if (end != edn.end) {
        *value = text;
        read_decimal_comma(grid, column, text, value);
    }
    if (is_digit(*text.as.string) && is_rounded(text) &&
        is_column(grid, column,
                  (const char *const[]){"stime", "rtime", "time", "ival", "oval", "value", "obj", "key", NULL}))
        WARN(reader->builder.history,
             "the cell %s at %s looks like a number that a spreadsheet has rounded; save the file with all its digits",
             glv_quote_bytes(text.as.string, text.length).text,
             glv_quote_place(reader->builder.history, reader->input.line).text);
    return !scanner->tree.refused || no_memory(reader->fault);
}

static bool take_header(struct grid *grid)
{
    struct reader *reader = grid->reader;
    grid->width = grid->cells.count;
    if (!(grid->names = NEW(&grid->pool, glv_value, grid->width)))
        return no_memory(reader->fault);
    for (size_t i = 0; i < grid->width; i++) {
        glv_value name;
        char *copy =
            decode(&reader->scanner.tree, grid->cells.at[i], &name) ? NEW(&grid->pool, char, name.length) : NULL;
        if (!copy)
            return no_memory(reader->fault);
        grid->names[i] = string_of(memcpy(copy, name.as.string, name.length), name.length);
        for (size_t j = 0; j < i; j++) {
            if (name.length && glv_same_name(grid->names[j], name) && is_known(reader, name))
                return FAIL(reader->fault, reader->input.line, "the column %s is repeated; keep one",
                            glv_quote_value(name).text);
        }
    }
    return true;
}

/* As where files were put one after another. The byte-order mark of such a file is gone by now. */
static bool repeats_header(const struct grid *grid)
{
    bool same = grid->cells.count == grid->width;
    for (size_t i = 0; same && i < grid->width; i++)
        same = glv_same_name(string_of(grid->cells.at[i].text, grid->cells.at[i].length), grid->names[i]);
    return same;
}

static bool take_row(struct grid *grid)
{
    struct reader *reader = grid->reader;
    struct tree *tree = &reader->scanner.tree;
    size_t filled = grid->cells.count;
    while (filled && !grid->cells.at[filled - 1].length)
        filled--;
    if (!filled || repeats_header(grid))
        return true;
    size_t named = grid->width;
    while (named && !grid->names[named - 1].length)
        named--;
    if (grid->cells.count < named || filled > grid->width)
        return FAIL(reader->fault, reader->input.line, "the row has %zu cells, but the header has %zu; %s",
                    grid->cells.count, named,
                    filled > grid->width ? "put a cell in double quotes if it holds the separator"
                                         : "if it is cut short or is no call, remove it");
    for (size_t i = 0; !grid->edn && reader->dialect == DIALECT_UNDECIDED && i < filled; i++)
        grid->edn = glv_spells(grid->cells.at[i].text, grid->cells.at[i].length, ":invoke");
    for (size_t i = 0; i < named; i++) {
        glv_value value;
        if (grid->names[i].length &&
            !(read_cell(grid, i, &value) &&
              ((tree_push(tree, grid->names[i]) && tree_push(tree, value)) || no_memory(reader->fault))))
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
        if (!end || !(grid->names ? take_row(grid) : take_header(grid)))
            return false;
        glv_input_advance(input, end);
    }
    return !input_failed(input);
}

bool glv_read_table(struct reader *reader)
{
    struct header_row header = find_header(reader);
    struct grid grid = {.reader = reader, .separator = header.separator, .pool = pool_of(reader->input.pool->budget)};
    glv_input_advance(&reader->input, header.text);
    bool read = read_rows(&grid);
    glv_pool_release(&grid.pool);
    return read;
}
