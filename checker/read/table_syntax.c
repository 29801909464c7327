/* Where a table starts, and where its cells end. */
#include "read/table.h"

enum { MOST_TITLE_ROWS = 20, LONGEST_HEADING = 100 };

static bool is_padding(char c, char separator)
{
    return (c == ' ' || c == '\t') && c != separator;
}

static bool ends_cell(char c, char separator)
{
    return c == separator || c == '\n' || c == '\r' || !c;
}

/* The end of a JSON list, map or string that stands as printf() leaves it; `text` itself if there is none. */
static const char *skip_json(const char *text)
{
    size_t depth = 0;
    bool quoted = false;
    for (const char *at = text; *at && *at != '\n' && *at != '\r'; at++) {
        quoted ^= *at == '"';
        at += quoted && *at == '\\' && (at[1] == '"' || at[1] == '\\');
        depth += !quoted && (*at == '[' || *at == '{');
        depth -= !quoted && (*at == ']' || *at == '}');
        if (!depth && !quoted)
            return at + 1;
    }
    return text;
}

/* Whether the cell is a JSON string such as "a\"b", which the rules of CSV would refuse. */
static bool is_escaped_string(const char *text, char separator)
{
    const char *quote = text + 1 + strcspn(text + 1, "\"\r\n");
    return *quote == '"' && quote[-1] == '\\' && quote[1] != '"' && !ends_cell(quote[1], separator) &&
           !is_padding(quote[1], separator) && ends_cell(*skip_json(text), separator);
}

enum ending glv_take_cell(const char **cursor, const char *end, char separator, struct cell *cell)
{
    const char *at = *cursor;
    while (is_padding(*at, separator))
        at++;
    *cell = (struct cell){at, 0, false};
    if (*at == '"' && !is_escaped_string(at, separator)) {
        for (cell->text = ++at; (at = memchr(at, '"', (size_t)(end - at))) && at[1] == '"'; at += 2)
            cell->doubled = true;
        if (!at)
            return OPEN_QUOTE;
        cell->length = (size_t)(at++ - cell->text);
        while (is_padding(*at, separator))
            at++;
    } else {
        for (at = *at == '[' || *at == '{' || *at == '"' ? skip_json(at) : at; !ends_cell(*at, separator);)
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

bool glv_is_known_heading(const struct reader *reader, glv_value name)
{
    bool known = glv_field_named(name.as.string, name.length) != FIELD_OTHER ||
                 glv_part_named(name.as.string, name.length) != PART_OTHER;
    for (size_t i = 0; !known && i < reader->renames.count; i++)
        known = reader->renames.at[i].key && glv_same_name(reader->renames.at[i].theirs, name);
    for (unsigned i = 0; !known && glv_role_name(DIALECT_TRACE, i); i++)
        known = glv_may_stand_for(name, glv_role_name(DIALECT_TRACE, i));
    return known;
}

/* Leaves `names` 0 unless every cell is empty or looks like a name. */
static struct header_row judge_row(const struct reader *reader, const char *text, const char *end, char separator)
{
    struct header_row row = {text, separator, 0, 0};
    for (enum ending ending = NEXT_CELL; ending == NEXT_CELL;) {
        struct cell cell;
        ending = glv_take_cell(&text, reader->input.end, separator, &cell);
        if (ending > END_OF_TEXT || text > end || cell.length > LONGEST_HEADING ||
            (cell.length &&
             (is_digit(*cell.text) || strchr("-:;[{(", *cell.text) || memchr(cell.text, '{', cell.length))))
            return (struct header_row){0};
        row.names += cell.length > 0;
        row.known += cell.length && glv_is_known_heading(reader, string_of(cell.text, cell.length));
    }
    return row;
}

/* The first row that has three of the names that glv knows or can guess; failing that, a first row of three names. */
struct header_row glv_find_header_row(const struct reader *reader)
{
    enum { LEAST_COLUMNS = 3 };
    const char *text = reader->input.at;
    const char *end = input_left(&reader->input) > TABLE_START ? text + TABLE_START : reader->input.end;
    struct header_row first = {0};
    /* A log's messages may have commas, and words such as "start" between them. */
    if (memmem(text, (size_t)(end - text), "jepsen.", strlen("jepsen.")))
        end = text + strcspn(text, "\r\n");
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
    return glv_find_header_row(reader).text != NULL;
}
