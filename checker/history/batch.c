#include "history/batch.h"

enum { AHEAD = 8 };

/* RAW_NAME is set in the result if the name is null, or still has no number. */
static inline uint32_t number_of(uint32_t name, const struct raw *raw)
{
    return name & RAW_NAME && name != NONE ? raw[name - RAW_NAME].number : name;
}

/* Adds calls from `from` on, up to the first about which there is anything to say or to learn, and returns that one. */
static size_t add_plain_calls(struct builder *builder, const struct call_batch *batch, const struct raw *raw,
                              size_t from, uint64_t line)
{
    struct history *history = builder->history;
    struct lines *lines = &history->event_lines;
    size_t count = builder->count, room = builder->capacity - count;
    uint32_t id = history->event_count;
    room = room < MOST_EVENTS - id ? room : MOST_EVENTS - id;
    size_t to = batch->count - from < room ? batch->count : from + room, i = from;
    if (!id || history->time_form != TIME_INTEGER || line != lines->expected || batch->lines != lines->stride)
        return from;
    uint32_t unnamed = cached_name(&builder->object_numbers, &glv_unnamed_object);
    for (; i < to; i++, id++) {
        uint32_t process = batch->proc[i], object = batch->obj[i] == NONE ? unnamed : batch->obj[i];
        uint32_t method = batch->type[i], kind = batch->kind[i];
        atom ival = batch->ival[i], oval = batch->oval[i];
        int64_t stime = atom_small(batch->stime[i]), rtime = atom_small(batch->rtime[i]);
        if (batch->has_raw) {
            process = number_of(process, raw);
            object = number_of(object, raw);
            bool numbered = method == NONE || (method = number_of(method, raw)) != NONE;
            if (!numbered || atom_is_entry(ival) || atom_is_entry(oval))
                break;
        }
        uint64_t of_call = (uint64_t)(kind >= GLV_PULL) - 1; /* a mask, since a branch would be unpredictable */
        if (((process | object | (method ^ ~(uint32_t)of_call)) & RAW_NAME) || batch->rtime[i] == ATOM_NULL ||
            (!of_call & (method != NONE)) || rtime < stime)
            break;
        struct latest *latest = &builder->latest.at[process];
        if (stime < latest->rtime)
            break;
        *latest = (struct latest){stime, rtime, id, false};
        builder->events[count] = (struct event){
            stime, rtime, ival & of_call, oval & of_call, process, (uint16_t)(method & of_call), (uint8_t)kind, 0};
        builder->ids[count] = id;
        builder->objects[count] = object;
        count += builder->drafts.at[object].kept;
    }
    lines->expected += (i - from) * lines->stride;
    history->event_count = id;
    builder->count = count;
    return i;
}

static inline glv_value name_of(const struct builder *builder, const struct names *names, uint32_t number,
                                const struct raw *raw)
{
    if (number & RAW_NAME)
        return number == NONE ? glv_null() : raw[number - RAW_NAME].value;
    glv_value spare[2];
    return glv_atom_value(&builder->history->values, names->atoms.at[number], spare);
}

static inline const glv_value *raw_of(atom value, const struct raw *raw)
{
    return atom_is_entry(value) ? &raw[(value >> 2) - FIRST_ENTRY].value : NULL;
}

static inline glv_value value_of(const struct builder *builder, atom value, const struct raw *raw, glv_value spare[2])
{
    return raw_of(value, raw) ? *raw_of(value, raw) : glv_atom_value(&builder->history->values, value, spare);
}

static inline void expect_value(const struct builder *builder, const glv_value *value)
{
    if (value && value->type == GLV_STRING)
        glv_builder_expect_string(builder, value);
}

static bool add_call(struct builder *builder, const struct call_batch *batch, size_t i, const struct raw *raw,
                     uint64_t line)
{
    if (i + AHEAD < batch->count) {
        expect_value(builder, raw_of(batch->ival[i + AHEAD], raw));
        expect_value(builder, raw_of(batch->oval[i + AHEAD], raw));
    }
    bool pending = batch->rtime[i] == ATOM_NULL;
    glv_value spare[2][2];
    struct call call = {.proc = name_of(builder, &builder->process_numbers, batch->proc[i], raw),
                        .obj = name_of(builder, &builder->object_numbers, batch->obj[i], raw),
                        .type = name_of(builder, &builder->method_numbers, batch->type[i], raw),
                        .ival = value_of(builder, batch->ival[i], raw, spare[0]),
                        .oval = value_of(builder, batch->oval[i], raw, spare[1]),
                        .stime = atom_small(batch->stime[i]),
                        .rtime = pending ? INT64_MAX : atom_small(batch->rtime[i]),
                        .kind = (uint8_t)batch->kind[i],
                        .flags = pending ? EVENT_PENDING : 0,
                        .stime_form = TIME_INTEGER,
                        .rtime_form = TIME_INTEGER};
    return glv_builder_add(builder, &call, line);
}

static inline void note_number(struct names *names, uint32_t name, struct raw *raw)
{
    if (name & RAW_NAME && name != NONE)
        raw[name - RAW_NAME].number = cached_name(names, &raw[name - RAW_NAME].value);
}

bool glv_builder_add_batch(struct builder *builder, const struct call_batch *batch, struct raw *raw, uint64_t line)
{
    for (size_t i = 0; i < batch->count; i++) {
        bool new_name = (number_of(batch->proc[i], raw) & RAW_NAME) ||
                        (batch->obj[i] != NONE && number_of(batch->obj[i], raw) == NONE);
        if (!new_name && !atom_is_entry(batch->ival[i]) && !atom_is_entry(batch->oval[i]))
            i = add_plain_calls(builder, batch, raw, i, line + i * batch->lines);
        if (i == batch->count)
            break;
        if (!add_call(builder, batch, i, raw, line + i * batch->lines))
            return false;
        note_number(&builder->process_numbers, batch->proc[i], raw);
        note_number(&builder->object_numbers, batch->obj[i], raw);
        note_number(&builder->method_numbers, batch->type[i], raw);
    }
    return true;
}
