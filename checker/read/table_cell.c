/* A cell that is JSON is that value, an empty one is null, and any other is a string. A time cannot be just any string,
 * so there the habits of spreadsheets and databases are understood too. */
#include "read/edn.h"
#include "read/table.h"

#include <stdlib.h>

/* A byte that is not UTF-8 is taken as Latin-1: that is near to what spreadsheets save, and in any code page it keeps
 * different texts different. */
bool glv_cell_text(struct tree *tree, struct cell cell, glv_value *string)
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

/* Spreadsheets and data frames keep a long integer as a double, and save it as 1.70929E+18, 1.7092872E+018 or
 * 1709287200000000000.0. The text is a number. */
static bool was_rounded(glv_value text)
{
    enum { LEAST_EXPONENT = 11, EXACT_DIGITS = 16 };
    const char *digits = text.as.string + (*text.as.string == '-');
    const char *exponent = strpbrk(digits, "eE");
    size_t whole = strspn(digits, "0123456789");
    if (exponent)
        return exponent[1] == '+' && strtol(exponent + 1, NULL, 10) >= LEAST_EXPONENT;
    return whole > EXACT_DIGITS && strcmp(digits + whole, ".0") == 0;
}

/* What Python, R, Go, Clojure and databases print for no value. */
static bool says_nothing(glv_value text)
{
    static const char *const words[] = {"None", "NA",  "N/A",  "#N/A", "<NA>",  "NaN",
                                        "nan",  "NaT", "NULL", "nil",  "<nil>", "\\N"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (*text.as.string == *words[i] && strcmp(text.as.string, words[i]) == 0)
            return true;
    }
    return false;
}

/* Whether it is like 1.000 or 12,500, with `mark` before the last three digits. */
static bool may_be_grouped(glv_value text, char mark)
{
    size_t lead = strspn(text.as.string, "0123456789");
    return lead >= 1 && lead <= 3 && *text.as.string != '0' && text.length == lead + 4 && text.as.string[lead] == mark;
}

static void note_style(const struct grid *grid, uint64_t *first)
{
    *first = *first ? *first : grid->reader->input.line;
}

/* Semicolons part the cells where the comma is the decimal mark. Between tabs, 1,000 may as well be a thousand. */
static void read_decimal_comma(struct grid *grid, glv_value text, glv_value *value)
{
    char *comma = memchr(text.as.string, ',', text.length);
    glv_value number;
    if (!comma || (grid->separator != ';' && !grid->styles.decimal_comma && may_be_grouped(text, ',')))
        return;
    *comma = '.';
    if (glv_token_number(text.as.string, &number) == text.as.string + text.length && number.type != GLV_NULL) {
        *value = number;
        note_style(grid, &grid->styles.decimal_comma);
    }
    *comma = ',';
}

/* Spreadsheets have no time zones. Dates that all lack one keep their order if they are taken as UTC. */
static void read_date(struct grid *grid, glv_value text, glv_value *value)
{
    int64_t time;
    if (!glv_time_of_date(text.as.string, text.length, &time)) {
        note_style(grid, &grid->styles.zoned);
        return;
    }
    char *end = memchr(text.as.string + text.length, '\0', 1);
    *end = 'Z';
    if (glv_time_of_date(text.as.string, text.length + 1, &time))
        return;
    *value = string_of(text.as.string, (size_t)text.length + 1);
    note_style(grid, &grid->styles.zoneless);
}

/* `value` is what the text would be in any other column. */
static void read_time(struct grid *grid, size_t column, glv_value text, glv_value *value)
{
    if (value->type != GLV_STRING) {
        if (memchr(text.as.string, '.', text.length))
            note_style(grid, may_be_grouped(text, '.') ? &grid->styles.grouped : &grid->styles.decimal_point);
    } else if (grid->columns[column].use == COLUMN_RETURN_TIME && says_nothing(text)) {
        *value = glv_null();
    } else if (text.length > 4 && text.as.string[4] == '-') {
        read_date(grid, text, value);
    } else {
        read_decimal_comma(grid, text, value);
    }
}

static void warn_of_cell(const struct grid *grid, size_t column, glv_value text, glv_value value)
{
    struct history *history = grid->reader->builder.history;
    uint64_t place = grid->reader->input.line;
    bool number = value.type == GLV_INT || value.type == GLV_REAL;
    if (number && was_rounded(text))
        WARN(history,
             "the cell %s at %s looks like a number that a spreadsheet has rounded; save the file with all its digits",
             glv_quote_bytes(text.as.string, text.length).text, glv_quote_place(history, place).text);
    if (grid->columns[column].use == COLUMN_VALUE && value.type == GLV_STRING && says_nothing(text))
        WARN(history, "the cell %s at %s counts as a string; if it means no value, leave it empty or write null",
             text.as.string, glv_quote_place(history, place).text);
}

bool glv_cell_value(struct grid *grid, size_t column, glv_value *value)
{
    struct reader *reader = grid->reader;
    struct scanner *scanner = &reader->scanner;
    struct cell cell = grid->cells.at[column];
    bool is_time = grid->columns[column].use >= COLUMN_TIME;
    *value = glv_null();
    if (!cell.length)
        return true;
    if (cell.length == plain_number_length(cell.text)) {
        *value = glv_int((int64_t)sixteen_digits(cell.text, (unsigned)cell.length));
        if (is_time)
            note_style(grid, &grid->styles.integer);
        return true;
    }
    glv_value text;
    if (!glv_cell_text(&scanner->tree, cell, &text))
        return no_memory(reader->fault);
    size_t depth = scanner->tree.stack.count;
    struct edn edn = {.tree = &scanner->tree, .end = text.as.string + text.length};
    const char *end =
        grid->edn ? glv_edn_value(&edn, text.as.string, 1, value) : glv_scan_value(scanner, text.as.string, 1, value);
    scanner->tree.stack.count = depth;
    *value = end == edn.end ? *value : text;
    if (grid->columns[column].use != COLUMN_OTHER)
        warn_of_cell(grid, column, text, *value);
    if (is_time)
        read_time(grid, column, text, value);
    return !scanner->tree.refused || no_memory(reader->fault);
}

#define POINT_IN_DOUBT "the point of the time at %s is read as a decimal point; if it parts the thousands, remove it"

bool glv_settle_time_styles(const struct grid *grid, bool read)
{
    struct history *history = grid->reader->builder.history;
    struct fault *fault = grid->reader->fault;
    const struct time_styles *first = &grid->styles;
    if (first->zoneless && first->zoned)
        return FAIL(fault, first->zoneless, "this date has no time zone, but that at %s has; give every date its zone",
                    glv_quote_place(history, first->zoned).text);
    if (first->grouped && first->decimal_comma)
        return FAIL(fault, first->grouped,
                    "this time has a point, but that at %s has a decimal comma; save the file without thousands "
                    "separators",
                    glv_quote_place(history, first->decimal_comma).text);
    if (first->grouped && first->integer && !first->decimal_point && grid->separator == ';') {
        WARN(history, POINT_IN_DOUBT, glv_quote_place(history, first->grouped).text);
        if (!read)
            glv_fault_append(fault, " (" POINT_IN_DOUBT ")", glv_quote_place(history, first->grouped).text);
    }
    if (first->zoneless && history->files)
        WARN(history, "the date at %s has no time zone, and is taken as UTC; if the files' zones differ, add them",
             glv_quote_place(history, first->zoneless).text);
    return true;
}
