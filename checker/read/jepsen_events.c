/* Once all entries are paired: drops the failed calls, and sorts each :value into argument and result. */
#include "read/jepsen.h"

#include "history/methods.h"

/* Numbers the calls that did not fail, in every shard alike. */
static bool drop_failed_calls(struct jepsen *jepsen)
{
    struct builder *builder = jepsen->builder;
    struct history *history = builder->history;
    size_t from = 0;
    size_t to = 0;
    for (uint32_t number = 0; number < jepsen->invocations.count; number++) {
        struct invocation invocation = jepsen->invocations.at[number];
        bool kept = from < builder->count && builder->ids[from] == number;
        from += kept;
        if (invocation.failed)
            continue;
        if (kept) {
            builder->events[to] = builder->events[from - 1];
            builder->objects[to] = builder->objects[from - 1];
            builder->ids[to++] = history->event_count;
        }
        uint64_t line = glv_lines_get(&history->entry_lines, invocation.entry);
        if (!lines_add(&history->pool, &history->event_lines, history->event_count++, line))
            return no_memory(builder->fault);
    }
    builder->count = to;
    return true;
}

/* Failed calls, and those of other shards, show what is being tested too. */
static bool infer_model(struct builder *builder)
{
    uint32_t hint = ALL_MODELS;
    for (uint32_t name = 0; name < builder->method_names.count; name++)
        hint &= glv_models_with(builder, name) ? glv_models_with(builder, name) : ALL_MODELS;
    return glv_infer_one_model(builder, hint);
}

static bool is_string(const struct values *values, atom value, const char *word)
{
    return glv_atom_type(values, value) == GLV_STRING &&
           glv_spells(glv_atom_string(values, value), glv_atom_length(values, value), word);
}

static bool is_nil_read(const struct values *values, atom step)
{
    if (glv_atom_type(values, step) != GLV_LIST || glv_atom_length(values, step) != 3)
        return false;
    atom action = glv_atom_item(values, step, 0);
    return glv_atom_item(values, step, 2) == ATOM_NULL &&
           (is_string(values, action, "read") || is_string(values, action, "r"));
}

/* A read step with no third item is not checked. */
static atom without_nil_reads(struct builder *builder, atom txn)
{
    struct values *values = &builder->history->values;
    uint32_t length = glv_atom_type(values, txn) == GLV_LIST ? glv_atom_length(values, txn) : 0;
    atom *steps = NEW(&builder->scratch, atom, length);
    bool made = steps != NULL;
    for (uint32_t i = 0; made && i < length; i++) {
        steps[i] = glv_atom_item(values, txn, i);
        if (is_nil_read(values, steps[i])) {
            atom unread[] = {glv_atom_item(values, steps[i], 0), glv_atom_item(values, steps[i], 1)};
            made = (steps[i] = glv_intern_list(values, unread, 2)) != ATOM_NONE;
            builder->history->skipped_reads++;
        }
    }
    atom result = !made ? ATOM_NONE : length ? glv_intern_list(values, steps, length) : txn;
    glv_free(&builder->scratch, steps);
    return result;
}

static void take_nil_read(struct jepsen *jepsen, struct event *event)
{
    enum shape shape = jepsen->builder->model->shape;
    if (shape != SHAPE_CELL && shape != SHAPE_SUM)
        return;
    if (!jepsen->options->strict_nil) {
        event->flags = EVENT_UNKNOWN;
        jepsen->builder->history->skipped_reads++;
    } else if (shape == SHAPE_SUM) {
        event->oval = atom_of_small(0);
    }
}

/* The answer to :contains stands alone, or after the element. */
static bool take_membership(struct builder *builder, struct event *event)
{
    const struct values *values = &builder->history->values;
    atom value = event->oval;
    if (glv_atom_type(values, value) == GLV_LIST && glv_atom_length(values, value) == 2)
        event->oval = glv_atom_item(values, value, 1);
    return glv_atom_type(values, event->oval) == GLV_BOOL ||
           FAIL(builder->fault, 0, "the :ok of this :contains has the value %s; it must be true or false",
                glv_quote_atom(values, value).text);
}

static bool take_completion(struct jepsen *jepsen, const struct method *method, struct event *event)
{
    struct builder *builder = jepsen->builder;
    uint16_t op = method->code;
    if (op == OP_CONTAINS)
        return take_membership(builder, event);
    if (!(method->flags & METHOD_UPDATE) || (method->flags & (METHOD_RETURNS | METHOD_ECHOED)) == METHOD_RETURNS) {
        if (event->oval == ATOM_NULL)
            take_nil_read(jepsen, event);
        return true;
    }
    event->ival = event->oval;
    if (op == OP_TXN && !jepsen->options->strict_nil)
        event->oval = without_nil_reads(builder, event->ival);
    else if (op != OP_TXN)
        event->oval = op == OP_CAS ? ATOM_TRUE : ATOM_NULL;
    return event->oval != ATOM_NONE || no_memory(builder->fault);
}

bool glv_jepsen_finish(struct jepsen *jepsen)
{
    struct builder *builder = jepsen->builder;
    if (!jepsen->invocations.count && jepsen->stray_line)
        return FAIL(builder->fault, jepsen->stray_line,
                    "no :process is an integer, so no entry counts as a call; number the clients 0, 1, 2 and so on");
    if (!drop_failed_calls(jepsen) || (builder->count && !builder->model && !infer_model(builder)))
        return false;
    for (size_t i = 0; i < builder->count; i++) {
        struct event *event = &builder->events[i];
        const struct method *method = method_for(builder, builder->model, event->method);
        if (!method)
            break; /* the builder will say so */
        if (!is_pending(event) && !take_completion(jepsen, method, event))
            return glv_builder_blame(builder, builder->ids[i]);
        if (!builder->model->external && method->argument == FORM_NONE)
            event->ival = ATOM_NULL;
        if (!in_time_at(i, builder->scratch.budget, builder->fault))
            return false;
    }
    return glv_builder_finish(builder);
}
