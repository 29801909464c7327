#include "history/lines.h"

#include "base/bisect.h"

struct line_run {
    uint64_t line;
    uint32_t first;
    uint32_t stride;
};

bool glv_lines_turn(struct pool *pool, struct lines *lines, uint32_t number, uint64_t line)
{
    struct line_run *last = lines->runs.count ? &lines->runs.at[lines->runs.count - 1] : NULL;
    lines->shared |= last && line == lines->expected - lines->stride;
    if (last && number == last->first + 1 && line - last->line <= UINT32_MAX) {
        lines->stride = last->stride = (uint32_t)(line - last->line);
    } else {
        if (!PUSH(pool, lines->runs, (struct line_run){.line = line, .first = number, .stride = 1}))
            return false;
        lines->stride = 1;
    }
    lines->expected = line + lines->stride;
    return true;
}

uint64_t glv_lines_get(const struct lines *lines, uint32_t number)
{
    uint32_t begun;
    BISECT(begun, 0, lines->runs.count, lines->runs.at[begun].first <= number);
    if (!begun)
        return 0;
    const struct line_run *run = &lines->runs.at[begun - 1];
    return run->line + (uint64_t)(number - run->first) * run->stride;
}
