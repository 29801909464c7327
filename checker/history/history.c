#include "history/history.h"

#include <inttypes.h>

uint64_t glv_history_line(const struct history *history, uint32_t id)
{
    return line_of_place(glv_history_place(history, id));
}

uint64_t glv_history_place(const struct history *history, uint32_t id)
{
    return glv_lines_get(&history->event_lines, id);
}

const char *glv_history_file(const struct history *history, uint64_t place, const char *otherwise)
{
    const char *file = history->files && place ? history->files[place >> LINE_BITS] : otherwise;
    return file && strcmp(file, "-") == 0 ? "<stdin>" : file;
}

atom glv_history_process(const struct history *history, uint32_t proc)
{
    return proc < history->process_names.count ? history->process_names.at[proc] : ATOM_NULL;
}

void glv_history_time(const struct history *history, int64_t time, struct text *text)
{
    const struct lines *lines = &history->entry_lines;
    if (!history->jepsen || history->files || time < 0 || time >= NONE)
        glv_text_add(text, glv_time_text(history->time_form, time).text);
    else if (lines->shared)
        glv_text_format(text, "entry %" PRId64, time + 1);
    else
        glv_text_format(text, "line %" PRIu64, glv_lines_get(lines, (uint32_t)time));
}

void glv_history_release(struct history *history)
{
    glv_values_release(&history->values);
    glv_pool_release(&history->pool);
    *history = (struct history){.pool = history->pool, .values = history->values};
}
