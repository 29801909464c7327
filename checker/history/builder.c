#include "history/builder.h"

#include <inttypes.h>
#include <stdio.h>

const glv_value glv_unnamed_object = {GLV_STRING, sizeof "default" - 1, {.string = "default"}};

void glv_builder_start(struct builder *builder, struct budget *budget, struct history *history, struct fault *fault)
{
    *history = (struct history){.pool = pool_of(budget), .values = values_of(budget)};
    *fault = (struct fault){0};
    memset(builder, 0, sizeof *builder);
    builder->history = history;
    builder->fault = fault;
    builder->scratch = pool_of(budget);
    builder->init = ATOM_NONE;
    builder->shards = 1;
}

void glv_builder_release(struct builder *builder)
{
    glv_pool_release(&builder->scratch);
}

bool glv_builder_reserve(struct builder *builder, size_t count)
{
    struct pool *pool = &builder->history->pool;
    struct event *events = glv_resize(pool, builder->events, count, sizeof *events);
    builder->events = events ? events : builder->events;
    uint32_t *ids = events ? glv_resize(pool, builder->ids, count, sizeof *ids) : NULL;
    builder->ids = ids ? ids : builder->ids;
    uint32_t *objects = ids ? glv_resize(&builder->scratch, builder->objects, count, sizeof *objects) : NULL;
    if (!objects)
        return no_memory(builder->fault);
    builder->objects = objects;
    builder->capacity = count;
    return true;
}

static inline struct event *append(struct builder *builder, uint32_t object, uint32_t id)
{
    /* Large arrays grow without a copy, so small steps cost little, and keep the budget close to what is used. */
    size_t count = builder->count;
    if (count == builder->capacity &&
        !glv_builder_reserve(builder, count + (count < 1 << 18 ? count + 256 : count / 8)))
        return NULL;
    builder->ids[count] = id;
    builder->objects[count] = object;
    builder->count = count + 1;
    return &builder->events[count];
}

struct event *glv_builder_append(struct builder *builder, uint32_t object, uint32_t id)
{
    return append(builder, object, id);
}

static uint32_t refused(struct builder *builder)
{
    no_memory(builder->fault);
    return NONE;
}

static uint32_t admit_process(struct builder *builder, uint32_t number, uint64_t line)
{
    if (number == NONE)
        return refused(builder);
    if (number >= MOST_PROCESSES) {
        glv_fault_set(builder->fault, line, "more than %d processes; if each makes one call, leave out \"proc\"",
                      MOST_PROCESSES);
        return NONE;
    }
    struct latest none = {.stime = INT64_MIN, .rtime = INT64_MIN, .id = NONE};
    return number < builder->latest.count || PUSH(&builder->scratch, builder->latest, none) ? number : refused(builder);
}

uint32_t glv_builder_process(struct builder *builder, const glv_value *name, uint64_t line)
{
    uint32_t number = cached_name(&builder->process_numbers, name);
    if (number != NONE)
        return number;
    number = glv_name_number(&builder->scratch, &builder->process_numbers, &builder->history->values, *name);
    return admit_process(builder, number, line);
}

uint32_t glv_builder_successor(struct builder *builder, uint32_t process, uint64_t line)
{
    const struct values *values = &builder->history->values;
    return admit_process(builder, glv_name_renumber(&builder->scratch, &builder->process_numbers, values, process),
                         line);
}

uint32_t glv_builder_object(struct builder *builder, const glv_value *name)
{
    uint32_t number = cached_name(&builder->object_numbers, name);
    if (number != NONE)
        return number;
    number = glv_name_number(&builder->scratch, &builder->object_numbers, &builder->history->values, *name);
    if (number == NONE)
        return refused(builder);
    /* Objects are dealt out in turn: every shard reads the same file, and so sees them in the same order. */
    struct draft draft = {.kept = number % builder->shards == builder->shard};
    return number < builder->drafts.count || PUSH(&builder->scratch, builder->drafts, draft) ? number
                                                                                             : refused(builder);
}

uint32_t glv_builder_method(struct builder *builder, const glv_value *name, uint64_t line)
{
    uint32_t number = cached_name(&builder->method_numbers, name);
    if (number != NONE)
        return number;
    number = glv_name_number(&builder->scratch, &builder->method_numbers, &builder->history->values, *name);
    if (number == NONE)
        return refused(builder);
    if (number >= MOST_METHODS) {
        glv_fault_set(builder->fault, line, "more than %d methods; a call's argument does not belong in its name",
                      MOST_METHODS);
        return NONE;
    }
    if (number == builder->method_names.count &&
        !PUSH(&builder->scratch, builder->method_names, (struct method_name){0}))
        return refused(builder);
    return number;
}

void glv_builder_expect_string(const struct builder *builder, const glv_value *string)
{
    glv_expect_string(&builder->history->values, string->as.string, string->length);
}

static inline atom intern(struct values *values, const glv_value *value)
{
    /* Null and small integers alternate unpredictably, so one branch covers both. */
    bool integer = value->type == GLV_INT;
    if ((value->type == GLV_NULL) | (integer & fits_small(value->as.integer)))
        return atom_of_small(value->as.integer) & (0 - (atom)integer);
    return glv_intern(values, *value);
}

/* Any two calls of one process that overlap are an error, so most are caught here, whichever shard keeps them. */
static inline bool follow(struct builder *builder, uint32_t process, struct latest call)
{
    struct latest *latest = &builder->latest.at[process];
    if (call.stime < latest->rtime || latest->pending) {
        if (call.rtime > latest->stime || call.pending)
            return call.stime < latest->stime ? glv_builder_overlap(builder, process, call, *latest)
                                              : glv_builder_overlap(builder, process, *latest, call);
        builder->disordered = true;
    }
    latest->stime = call.stime;
    latest->rtime = call.rtime;
    latest->id = call.id;
    latest->pending = call.pending;
    return true;
}

static bool check_shape(struct builder *builder, const struct call *call, struct latest times)
{
    struct fault *fault = builder->fault;
    enum time_form form = builder->history->time_form;
    bool sync = call->kind == GLV_PULL || call->kind == GLV_MERGE;
    const char *sync_name = call->kind == GLV_PULL ? "pull" : "merge";
    if (times.rtime < times.stime)
        return FAIL(fault, 0,
                    "rtime %s is before stime %s; use one monotonic clock, and null for a call that never returned",
                    glv_time_text(form, times.rtime).text, glv_time_text(form, times.stime).text);
    if (call->proc.type == GLV_NULL && call->kind && call->kind != GLV_STRONG_UPDATE && call->kind != GLV_STRONG_READ)
        return FAIL(fault, 0, "a weak event, a pull or a merge needs \"proc\", to say whose view it uses");
    if (!sync && call->type.type == GLV_NULL) {
        glv_fault_set(fault, 0, "the event has no \"type\", the name of the method that was called");
        fault->misnamed = true;
        return false;
    }
    if (sync && call->type.type == GLV_STRING && call->type.length &&
        !glv_spells(call->type.as.string, call->type.length, sync_name))
        return FAIL(fault, 0, "a %s has no method, but \"type\" is %s; write two events, or make it null", sync_name,
                    glv_quote_value(call->type).text);
    return true;
}

static inline bool keep(struct builder *builder, const struct call *call, struct latest times, uint32_t process)
{
    const glv_value *name = call->obj.type == GLV_NULL ? &glv_unnamed_object : &call->obj;
    uint32_t object = cached_name(&builder->object_numbers, name);
    if (object == NONE && (object = glv_builder_object(builder, name)) == NONE)
        return false;
    if (!builder->drafts.at[object].kept)
        return true;
    struct event *event = append(builder, object, times.id);
    if (!event)
        return false;
    *event = (struct event){
        .stime = times.stime, .rtime = times.rtime, .proc = process, .kind = call->kind, .flags = call->flags};
    if (is_sync(event))
        return true;
    uint32_t method = cached_name(&builder->method_numbers, &call->type);
    if (method == NONE && (method = glv_builder_method(builder, &call->type, 0)) == NONE)
        return false;
    event->method = (uint16_t)method;
    event->ival = intern(&builder->history->values, &call->ival);
    event->oval = intern(&builder->history->values, &call->oval);
    return (event->ival != ATOM_NONE && event->oval != ATOM_NONE) || no_memory(builder->fault);
}

bool glv_builder_add(struct builder *builder, const struct call *call, uint64_t line)
{
    struct history *history = builder->history;
    uint32_t id = history->event_count;
    if (id == MOST_EVENTS)
        return FAIL(builder->fault, line, "more than %d events; split the trace by object", MOST_EVENTS);
    if (!lines_add(&history->pool, &history->event_lines, id, line))
        return no_memory(builder->fault);
    history->event_count++;

    bool pending = (call->flags & EVENT_PENDING) != 0;
    struct latest times = {call->stime, pending ? INT64_MAX : call->rtime, id, pending};
    bool usual_form = call->stime_form == history->time_form && call->rtime_form == history->time_form;
    if (!usual_form) {
        struct latest unified = times; /* a copy, so that `times` can stay in registers */
        if (!glv_builder_unify_times(builder, call, &unified))
            return glv_builder_blame(builder, id);
        times.stime = unified.stime;
        times.rtime = unified.rtime;
    }
    if (!check_shape(builder, call, times))
        return glv_builder_blame(builder, id);

    uint32_t process = NONE;
    if (call->proc.type != GLV_NULL) {
        process = cached_name(&builder->process_numbers, &call->proc);
        if (process == NONE && (process = glv_builder_process(builder, &call->proc, line)) == NONE)
            return false;
        if (!follow(builder, process, times))
            return false;
    }
    return keep(builder, call, times, process) || glv_builder_blame(builder, id);
}

/* Joined files may each describe the object, if they agree. */
static bool redeclare(struct builder *builder, struct declaration *earlier, struct declaration later)
{
    const struct history *history = builder->history;
    glv_value spare[2];
    bool models_agree = earlier->model_name == later.model_name || !earlier->model_name || !later.model_name ||
                        glv_model_named(glv_atom_value(&history->values, earlier->model_name, spare).as.string) ==
                            glv_model_named(glv_atom_value(&history->values, later.model_name, spare).as.string);
    if (!models_agree || (earlier->init != later.init && earlier->init && later.init))
        return FAIL(builder->fault, later.line, "this header and the one at %s give the object %s different %s",
                    glv_quote_place(history, earlier->line).text, glv_quote_atom(&history->values, later.object).text,
                    models_agree ? "initial states; keep one" : "models; keep one, or give each its own \"obj\"");
    if (earlier->capacity != later.capacity && earlier->capacity && later.capacity)
        return FAIL(builder->fault, later.line,
                    "this header and the one at %s give the object %s different capacities; keep one",
                    glv_quote_place(history, earlier->line).text, glv_quote_atom(&history->values, later.object).text);
    earlier->capacity = earlier->capacity ? earlier->capacity : later.capacity;
    earlier->model_name = earlier->model_name ? earlier->model_name : later.model_name;
    earlier->init = earlier->init ? earlier->init : later.init;
    return true;
}

bool glv_builder_declare(struct builder *builder, glv_value name, glv_value model, glv_value init, glv_value capacity,
                         uint64_t line)
{
    struct values *values = &builder->history->values;
    atom key = glv_intern(values, name);
    struct declaration declaration = {.object = key,
                                      .model_name = glv_intern(values, model),
                                      .init = glv_intern(values, init),
                                      .capacity = glv_intern(values, capacity),
                                      .line = line};
    if (key == ATOM_NONE || declaration.model_name == ATOM_NONE || declaration.init == ATOM_NONE ||
        declaration.capacity == ATOM_NONE)
        return no_memory(builder->fault);
    uint32_t *index = glv_table_at(&builder->scratch, &builder->declared, key);
    if (index && *index != NONE)
        return redeclare(builder, &builder->declarations.at[*index], declaration);
    if (!index || !PUSH(&builder->scratch, builder->declarations, declaration))
        return no_memory(builder->fault);
    *index = (uint32_t)builder->declarations.count - 1;
    return true;
}

/* 1 and "1" could be one name written two ways, or two names. Reports and witnesses could not tell them apart. */
static bool check_spellings(struct builder *builder, const struct names *names, const char *what)
{
    struct values *values = &builder->history->values;
    for (size_t i = 0; i < names->atoms.count; i++) {
        atom name = names->atoms.at[i];
        if (glv_atom_type(values, name) != GLV_STRING || glv_atom_length(values, name) > sizeof "-4611686018427387904")
            continue;
        const char *text = glv_atom_string(values, name);
        if (*text != '-' && (*text < '0' || *text > '9'))
            continue;
        int64_t number = strtoimax(text, NULL, 10);
        if (fits_small(number) && glv_table_get(&names->numbers, atom_of_small(number)) != NONE &&
            strcmp(text, glv_time_text(TIME_INTEGER, number).text) == 0)
            return FAIL(builder->fault, 0, "the %s %s is written both as a number and as \"%s\"; use one spelling",
                        what, text, text);
    }
    return true;
}

bool glv_builder_finish(struct builder *builder)
{
    struct history *history = builder->history;
    size_t named = builder->process_numbers.atoms.count;
    if (!RESERVE(&history->pool, history->process_names, named))
        return no_memory(builder->fault);
    if (named)
        memcpy(history->process_names.at, builder->process_numbers.atoms.at, named * sizeof(atom));
    history->process_names.count = named;
    if (builder->capacity - builder->count > 1 << 14 && !glv_builder_reserve(builder, builder->count))
        return false;
    return (history->files ? glv_builder_qualify_processes(builder)
                           : check_spellings(builder, &builder->process_numbers, "process")) &&
           check_spellings(builder, &builder->object_numbers, "object") && glv_builder_resolve(builder) &&
           glv_builder_arrange(builder);
}
