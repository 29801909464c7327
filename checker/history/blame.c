/* Messages that point at events. */
#include "history/builder.h"

#include <inttypes.h>
#include <stdio.h>

static bool has_own_line(const struct history *history, uint32_t id)
{
    uint64_t line = glv_history_place(history, id);
    return line && (!id || glv_history_place(history, id - 1) != line) &&
           (id + 1 >= history->event_count || glv_history_place(history, id + 1) != line);
}

struct quote glv_builder_place(const struct builder *builder, uint32_t id)
{
    if (has_own_line(builder->history, id))
        return glv_quote_place(builder->history, glv_history_place(builder->history, id));
    struct quote place;
    (void)snprintf(place.text, sizeof place.text, "event %" PRIu32, id);
    return place;
}

bool glv_builder_blame(struct builder *builder, uint32_t id)
{
    if (builder->fault->stop != STOP_NONE)
        return false;
    builder->fault->line = glv_history_place(builder->history, id);
    if (!has_own_line(builder->history, id))
        glv_fault_append(builder->fault, " (event %" PRIu32 ")", id);
    return false;
}

bool glv_builder_overlap(struct builder *builder, uint32_t process, struct latest earlier, struct latest later)
{
    const struct history *history = builder->history;
    struct quote name = glv_quote_atom(&history->values, builder->process_numbers.atoms.at[process]);
    struct quote first = glv_builder_place(builder, earlier.id);
    struct quote second = glv_builder_place(builder, later.id);
    uint64_t line = glv_history_place(history, later.id);
    if (earlier.pending)
        return FAIL(builder->fault, line,
                    "process %s makes the call at %s, but its call at %s never returned; "
                    "after a pending call, go on under a new \"proc\"",
                    name.text, second.text, first.text);
    return FAIL(builder->fault, line,
                "process %s is in two calls at once: the call at %s starts at %s, before the one at %s returns at %s; "
                "give each concurrent caller its own \"proc\", or name none",
                name.text, second.text, glv_time_text(history->time_form, later.stime).text, first.text,
                glv_time_text(history->time_form, earlier.rtime).text);
}
