/* The two loops of pattern.c that gain from wide vectors. Each has a form for AVX2, and one for any processor, which is
 * the definition. Text must be followed by PADDING zero bytes. */
#ifndef GLV_READ_CELLS_H
#define GLV_READ_CELLS_H

#include "read/token.h"

/* The values of one key in a row of events. Value i starts `after` bytes after the colon at colons[i * stride], and
 * ends `before` bytes before the next colon. */
struct column {
    const char *text;
    const uint32_t *colons;
    size_t stride;
    uint32_t after;
    uint32_t before;
};

static inline const char *cell_text(const struct column *column, size_t i)
{
    return column->text + column->colons[i * column->stride] + column->after;
}

/* Huge if the cell ends before it starts. */
static inline uint32_t cell_length(const struct column *column, size_t i)
{
    const uint32_t *colon = &column->colons[i * column->stride];
    return colon[1] - colon[0] - (column->after + column->before);
}

enum { SPARE_COLONS = 8 };

struct cell_readers {
    /* Lists the place of the first colon in each eight bytes from `from` on: the keys of an event are never closer than
     * that. Stops when there are `wanted` or the text ends at `to`, and returns how many. It may write SPARE_COLONS
     * more. */
    size_t (*find_colons)(const char *text, uint32_t from, uint32_t to, uint32_t *colons, size_t wanted);
    /* Reads each cell that is null, or a number of up to 16 digits and nothing else. Any other becomes ATOM_NONE, and
     * the result is then false. */
    bool (*read_numbers)(const struct column *column, size_t count, atom *atoms);
};

extern const struct cell_readers glv_narrow_readers;
/* The quickest that this processor can run. */
const struct cell_readers *glv_cell_readers(void);

#endif
