/* Once all entries are paired: drops the failed calls, and sorts each :value into argument and result. */
#include "read/jepsen.h"

#include "history/methods.h"
#include "models/txn.h"
#include "read/edn.h"
#include <inttypes.h>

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
        event->flags |= EVENT_UNKNOWN;
        jepsen->builder->history->skipped_reads++;
    } else if (shape == SHAPE_SUM) {
        event->oval = atom_of_small(0);
    }
}

/* Whether the reply is the request, with at most its gaps filled in and keys added. */
static bool answers(const struct values *values, atom request, atom reply)
{
    if (request == reply || request == ATOM_NULL)
        return true;
    glv_type type = glv_atom_type(values, request);
    size_t asked = glv_atom_length(values, request), told = glv_atom_length(values, reply);
    bool same = type == glv_atom_type(values, reply) && (type == GLV_MAP || (type == GLV_LIST && asked == told));
    for (size_t i = 0; same && type == GLV_LIST && i < asked; i++)
        same = answers(values, glv_atom_item(values, request, i), glv_atom_item(values, reply, i));
    /* Keys stand in one order in both. */
    for (size_t i = 0, j = 0; same && type == GLV_MAP && i < asked; i++, j++) {
        while (j < told && !answers(values, glv_atom_item(values, request, 2 * i), glv_atom_item(values, reply, 2 * j)))
            j++;
        same = j < told &&
               answers(values, glv_atom_item(values, request, 2 * i + 1), glv_atom_item(values, reply, 2 * j + 1));
    }
    return same;
}

/* The builder would blame the argument, which the :invoke has right. */
static bool reply_is_argument(struct builder *builder, const struct method *method, const struct event *event)
{
    const struct values *values = &builder->history->values;
    struct event request = {.ival = event->ival, .method = method->code, .kind = GLV_STRONG_UPDATE};
    struct event reply = {.ival = event->oval, .method = method->code, .kind = GLV_STRONG_UPDATE};
    return !glv_call_objection(values, method, &reply) || glv_call_objection(values, method, &request) ||
           FAIL(builder->fault, 0,
                "the :ok of this %s has the value %s, but must repeat the argument %s; a call that had no effect ends "
                "in :fail",
                glv_quote_method(builder, event->method).text, glv_quote_atom(values, event->oval).text,
                glv_quote_atom(values, event->ival).text);
}

/* The :ok has the last word on the argument, as it has for Knossos. */
static void take_argument(struct builder *builder, size_t index, atom reply)
{
    struct event *event = &builder->events[index];
    const struct values *values = &builder->history->values;
    if (!answers(values, event->ival, reply))
        WARN(builder->history,
             "the %s at %s is invoked with %s, but its :ok has %s, which counts as its argument; make the :ok repeat "
             "the argument, or give a model of your own that checks a result",
             glv_quote_method(builder, event->method).text, glv_builder_place(builder, builder->ids[index]).text,
             glv_quote_atom(values, event->ival).text, glv_quote_atom(values, reply).text);
    event->ival = reply;
}

/* The answer to :contains stands alone, or after the element. */
static bool take_membership(struct builder *builder, size_t index)
{
    const struct values *values = &builder->history->values;
    struct event *event = &builder->events[index];
    atom value = event->oval;
    if (glv_atom_type(values, value) == GLV_LIST && glv_atom_length(values, value) == 2) {
        take_argument(builder, index, glv_atom_item(values, value, 0));
        event->oval = glv_atom_item(values, value, 1);
    }
    return glv_truth_of(values, event->oval) != ATOM_NONE ||
           FAIL(builder->fault, 0, "the :ok of this :contains has the value %s; it must be true or false",
                glv_quote_atom(values, value).text);
}

/* A reply with other steps than its request leaves the request as the argument, and no order will explain it. */
static bool take_steps(struct jepsen *jepsen, const struct method *method, struct event *event)
{
    struct builder *builder = jepsen->builder;
    const struct values *values = &builder->history->values;
    struct event request = {.ival = event->ival, .oval = event->oval, .method = OP_TXN, .kind = GLV_STRONG_UPDATE};
    bool is_list = glv_atom_type(values, event->oval) == GLV_LIST;
    if (!is_list && !reply_is_argument(builder, method, event))
        return false;
    if (is_list && !glv_txn_echoes(values, &request) && !answers(values, event->ival, event->oval) &&
        !glv_call_objection(values, method, &request))
        return true;
    event->ival = event->oval;
    if (!jepsen->options->strict_nil && !is_isolated(builder->model, jepsen->options->level))
        event->oval = without_nil_reads(builder, event->oval);
    return event->oval != ATOM_NONE || no_memory(builder->fault);
}

/* A collection may be printed with the tag of its type, as in #ordered/set [1 2]. */
static void untag_items(const struct values *values, struct event *event)
{
    atom items = ATOM_NULL;
    bool tagged = false;
    for (size_t i = 0; glv_atom_length(values, event->oval) == 2 && i < 4; i += 2) {
        tagged |= is_string(values, glv_atom_item(values, event->oval, i), "#");
        if (is_string(values, glv_atom_item(values, event->oval, i), "value"))
            items = glv_atom_item(values, event->oval, i + 1);
    }
    if (tagged && glv_atom_type(values, items) == GLV_LIST)
        event->oval = items;
}

static bool has_broadcasts(const struct builder *builder)
{
    bool found = false;
    for (size_t i = 0; !found && i < builder->method_numbers.atoms.count; i++)
        found = is_string(&builder->history->values, builder->method_numbers.atoms.at[i], "broadcast");
    return found;
}

/* A message may be delivered more than once, and Maelstrom takes what a node lists as a set. */
static bool drop_repeats(struct builder *builder, size_t index)
{
    struct history *history = builder->history;
    struct event *event = &builder->events[index];
    struct table met = {0};
    atom spare[3];
    struct atoms items = atom_items(&history->values, event->oval, spare);
    atom *kept = NEW(&builder->scratch, atom, items.count);
    uint32_t count = 0;
    bool fine = kept != NULL;
    for (uint32_t i = 0; fine && i < items.count; i++) {
        uint32_t *place = glv_table_at(&builder->scratch, &met, items.at[i]);
        fine = place != NULL;
        if (fine && *place == NONE) {
            *place = count;
            kept[count++] = items.at[i];
        }
    }
    if (fine && count < items.count) {
        WARN(history, "the read at %s lists a message more than once, which counts as once, as it does for Maelstrom",
             glv_builder_place(builder, builder->ids[index]).text);
        fine = (event->oval = glv_intern_list(&history->values, kept, count)) != ATOM_NONE;
    }
    glv_free(&builder->scratch, kept);
    glv_free(&builder->scratch, met.slots);
    return fine || no_memory(builder->fault);
}

/* To Clojure nil is an empty collection, and Go sends an empty slice as null. */
static bool take_items(struct builder *builder, size_t index)
{
    struct event *event = &builder->events[index];
    struct values *values = &builder->history->values;
    if (glv_atom_type(values, event->oval) == GLV_MAP)
        untag_items(values, event);
    if (builder->model->shape != SHAPE_COLLECTION)
        return true;
    if (event->oval != ATOM_NULL)
        return !builder->model->distinct || !has_broadcasts(builder) || drop_repeats(builder, index);
    event->oval = glv_intern_list(values, &event->ival, 0);
    return event->oval != ATOM_NONE || no_memory(builder->fault);
}

/* Whether the :ok of an add that may be refused, or of a kv key's cas, says how it went and does not repeat the
 * argument. On a model that Knossos has, nil is an argument like any other. */
static bool tells_success(const struct model *model, const struct method *method, const struct event *event)
{
    bool may_fail = glv_method_of(model, method->code | OP_REFUSED) || (method->code == OP_CAS && model->wider);
    bool truth = event->oval == ATOM_TRUE || event->oval == ATOM_FALSE;
    return may_fail && event->oval != event->ival && event->ival != ATOM_NULL &&
           (truth || (event->oval == ATOM_NULL && model->shape == SHAPE_OPAQUE));
}

static bool take_completion(struct jepsen *jepsen, const struct method *method, size_t index)
{
    struct builder *builder = jepsen->builder;
    struct event *event = &builder->events[index];
    uint16_t op = method->code;
    if (op == OP_CONTAINS)
        return take_membership(builder, index);
    if (op == OP_TXN)
        return take_steps(jepsen, method, event);
    if (op == OP_ITEMS)
        return take_items(builder, index);
    if (!(method->flags & METHOD_UPDATE) || (method->flags & (METHOD_RETURNS | METHOD_ECHOED)) == METHOD_RETURNS) {
        if (event->oval == ATOM_NULL)
            take_nil_read(jepsen, event);
        return true;
    }
    if (method->argument == FORM_NONE && !builder->model->external)
        return true;
    if (tells_success(builder->model, method, event))
        return true;
    if (event->ival != event->oval) {
        if (!reply_is_argument(builder, method, event))
            return false;
        take_argument(builder, index, event->oval);
    }
    event->oval = op == OP_CAS ? ATOM_TRUE : ATOM_NULL;
    return true;
}

static bool report_skipped_process(struct jepsen *jepsen)
{
    struct history *history = jepsen->builder->history;
    glv_value spare[2];
    glv_value name = glv_atom_value(&history->values, jepsen->skipped_process, spare);
    struct fault cure = {0};
    if (name.type == GLV_STRING && name.length && jepsen->last_process < INT64_MAX &&
        strspn(name.as.string, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./:") == name.length)
        glv_fault_set(&cure, 0, ", as with --rename %.60s=%" PRId64, name.as.string, jepsen->last_process + 1);
    if (!jepsen->invocations.count)
        return FAIL(jepsen->builder->fault, jepsen->skipped_line,
                    "no :process is an integer, so no entry counts as a call; number the clients%s", cure.message);
    WARN(history, "the calls of the :process %s, first on %s, are not checked, since it is no integer; number it%s",
         glv_quote_value(name).text, glv_quote_place(history, jepsen->skipped_line).text, cure.message);
    return true;
}

/* A client's :info that completes nothing is an annotation, but one that names an update may have lost its :invoke. */
static void warn_of_lone_updates(struct builder *builder)
{
    struct history *history = builder->history;
    const struct values *values = &history->values;
    for (size_t i = 0; builder->model && i < history->asides.count; i++) {
        const struct aside *aside = &history->asides.at[i];
        if (aside->what != ASIDE_ANNOTATION || glv_atom_type(values, aside->process) != GLV_INT)
            continue;
        uint32_t name = glv_table_get(&builder->method_numbers.numbers, aside->method);
        const struct method *method = name != NONE
                                          ? method_for(builder, builder->model, name)
                                          : glv_method_named(builder->model, glv_atom_string(values, aside->method),
                                                             glv_atom_length(values, aside->method));
        if (method && (method->flags & METHOD_UPDATE))
            WARN(history,
                 "the :info at %s completes no call, and is ignored; if its update may have taken effect, give it an "
                 ":invoke",
                 glv_quote_place(history, aside->line).text);
    }
}

bool glv_jepsen_finish(struct jepsen *jepsen)
{
    struct builder *builder = jepsen->builder;
    if ((jepsen->skipped_line && !report_skipped_process(jepsen)) || !drop_failed_calls(jepsen) ||
        !glv_jepsen_settle_times(jepsen) || (builder->count && !builder->model && !infer_model(builder)))
        return false;
    if (!builder->model && jepsen->drains.count)
        builder->model = glv_model_named("queue");
    if (!glv_jepsen_expand_drains(jepsen))
        return false;
    for (size_t i = 0; i < builder->count; i++) {
        const struct method *method = method_for(builder, builder->model, builder->events[i].method);
        if (!method)
            break; /* the builder will say so */
        if (!is_pending(&builder->events[i]) && !take_completion(jepsen, method, i))
            return glv_builder_blame(builder, builder->ids[i]);
        if (!in_time_at(i, builder->scratch.budget, builder->fault))
            return false;
    }
    warn_of_lone_updates(builder);
    return glv_builder_finish(builder);
}
