/* Events that are already in memory. */
#include "read/reader.h"

/* Within the limit on nesting, which also stops a value that holds itself, and with all that it points to. */
static bool is_sound(glv_value value, unsigned depth)
{
    if (value.type == GLV_STRING)
        return value.as.string || !value.length;
    if (value.type != GLV_LIST && value.type != GLV_MAP)
        return (unsigned)value.type < GLV_STRING;
    bool sound = depth < DEEPEST && (value.as.items || !value.length);
    for (size_t i = 0; sound && i < (size_t)value.length * (value.type == GLV_MAP ? 2 : 1); i++)
        sound = is_sound(value.as.items[i], depth + 1);
    return sound;
}

static bool add_event(struct builder *builder, const struct renames *renames, const glv_event *event, size_t id)
{
    bool pending = (event->flags & GLV_PENDING) != 0;
    struct call call = {.proc = glv_int(event->proc),
                        .obj = event->obj ? glv_string(event->obj) : glv_null(),
                        .type = event->type ? glv_string(event->type) : glv_null(),
                        .ival = event->ival,
                        .oval = pending ? glv_null() : event->oval,
                        .stime = event->stime,
                        .rtime = event->rtime,
                        .kind = (uint8_t)event->kind,
                        .flags = (pending ? EVENT_PENDING : 0) | (event->flags & GLV_UNKNOWN ? EVENT_UNKNOWN : 0)};
    if (renames->count && glv_rename_word(renames, call.type).type == GLV_STRING)
        call.type = glv_rename_word(renames, call.type);
    if ((unsigned)event->kind > GLV_MERGE)
        return FAIL(builder->fault, 0, "unknown kind %d (event %zu)", (int)event->kind, id);
    if (event->flags & ~(uint32_t)(GLV_PENDING | GLV_UNKNOWN))
        return FAIL(builder->fault, 0, "a flag is set that this version does not know (event %zu)", id);
    if (!is_sound(call.ival, 1) || !is_sound(call.oval, 1))
        return FAIL(builder->fault, 0, "a value is malformed, or nested deeper than %d levels (event %zu)", DEEPEST,
                    id);
    return glv_builder_add(builder, &call, 0) && in_time_at(id, builder->scratch.budget, builder->fault);
}

bool glv_read_events(const glv_event *events, size_t count, const struct read_options *options, struct budget *budget,
                     struct history *history, struct fault *fault)
{
    struct builder builder;
    glv_builder_start(&builder, budget, history, fault);
    struct renames renames = {0};
    bool read =
        glv_apply_options(&builder, options, &renames) && (builder.shards > 1 || glv_builder_reserve(&builder, count));
    for (size_t id = 0; read && id < count; id++)
        read = add_event(&builder, &renames, &events[id], id);
    read = read && glv_builder_finish(&builder);
    glv_builder_release(&builder);
    return read;
}
