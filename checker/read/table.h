/* CSV and TSV with a header row, as programs and spreadsheets save them. table_syntax.c finds the header and splits a
 * row into cells, table_cell.c gives a cell its value, and table.c makes each row a record whose keys are the header's
 * cells. */
#ifndef GLV_READ_TABLE_H
#define GLV_READ_TABLE_H

#include "read/reader.h"

struct cell {
    const char *text; /* without the quotes and the spaces around it */
    size_t length;
    bool doubled; /* it has "" for " */
};

/* What follows a cell. The last three are faults. */
enum ending { NEXT_CELL, NEXT_ROW, END_OF_TEXT, OPEN_QUOTE, STRAY_QUOTE, ZERO_BYTE };

struct header_row {
    const char *text; /* NULL if the input is no table */
    char separator;
    unsigned names; /* cells that are not empty */
    unsigned known; /* of those, the names that glv knows or can guess */
};

enum column_use { COLUMN_OTHER, COLUMN_VALUE, COLUMN_TIME, COLUMN_RETURN_TIME };

struct column {
    glv_value name; /* a string; an empty one means that the column is skipped */
    enum column_use use;
};

/* How the table's times have been written so far: for each way, the place of the first such time, or 0. */
struct time_styles {
    uint64_t integer;       /* 950 */
    uint64_t decimal_comma; /* 12,5 */
    uint64_t decimal_point; /* 12.5 */
    uint64_t grouped;       /* 1.000, whose point may part the thousands */
    uint64_t zoned;         /* a date with its offset from UTC */
    uint64_t zoneless;
};

struct grid {
    struct reader *reader;
    struct pool pool;
    char separator;
    bool edn; /* its cells are written as in history.txt */
    struct column *columns;
    size_t width;
    VECTOR(struct cell) cells; /* of the current row */
    struct time_styles styles;
};

/* Takes a cell and what ends it. Zero bytes follow `end`. */
enum ending glv_take_cell(const char **cursor, const char *end, char separator, struct cell *cell);
struct header_row glv_find_header_row(const struct reader *reader);
bool glv_is_known_heading(const struct reader *reader, glv_value name);

/* The cell's text in UTF-8, followed by PADDING zero bytes. False if memory is refused. */
bool glv_cell_text(struct tree *tree, struct cell cell, glv_value *string);
/* The value of the current row's cell in this column. False after a fault. */
bool glv_cell_value(struct grid *grid, size_t column, glv_value *value);
/* At the end: refuses times whose styles contradict each other. Of those that leave doubt it warns, or if the table was
 * not `read`, adds that to the fault. */
bool glv_settle_time_styles(const struct grid *grid, bool read);

#endif
