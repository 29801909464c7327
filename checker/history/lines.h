/* The lines on which numbered things start, kept as runs of equal spacing, so that a regular file needs one run. */
#ifndef GLV_HISTORY_LINES_H
#define GLV_HISTORY_LINES_H

#include "base/pool.h"

/* All zeros is empty, and gives line 0 for everything. */
struct lines {
    VECTOR(struct line_run) runs;
    uint64_t expected; /* the line that would continue the last run */
    uint32_t stride;   /* of the last run */
    bool shared;       /* some line holds several */
};

bool glv_lines_turn(struct pool *pool, struct lines *lines, uint32_t number, uint64_t line);

/* Numbers must come as 0, 1, 2, ... False if memory is refused. */
static inline bool lines_add(struct pool *pool, struct lines *lines, uint32_t number, uint64_t line)
{
    if (line != lines->expected)
        return glv_lines_turn(pool, lines, number, line);
    lines->expected += lines->stride;
    return true;
}

uint64_t glv_lines_get(const struct lines *lines, uint32_t number);

#endif
