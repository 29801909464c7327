/* An event's argument and result, as its method means them. */
#include "history/methods.h"

static bool is_word(const struct values *values, atom value, const char *word)
{
    return glv_atom_type(values, value) == GLV_STRING &&
           glv_spells(glv_atom_string(values, value), glv_atom_length(values, value), word);
}

atom glv_truth_of(const struct values *values, atom value)
{
    if (value == ATOM_TRUE || value == atom_of_small(1) || is_word(values, value, "true"))
        return ATOM_TRUE;
    return value == ATOM_FALSE || value == atom_of_small(0) || is_word(values, value, "false") ? ATOM_FALSE : ATOM_NONE;
}

/* What a writer puts where it has nothing to say. */
static bool is_blank(const struct values *values, atom value)
{
    return value == ATOM_NULL || (glv_atom_type(values, value) >= GLV_STRING && !glv_atom_length(values, value));
}

static bool takes_arguments(const struct model *model)
{
    const struct method *method = model->methods;
    while (method->name && method->argument == FORM_NONE)
        method++;
    return method->name != NULL;
}

static void warn_of_argument(struct builder *builder, size_t index, const struct model *model)
{
    const struct event *event = &builder->events[index];
    bool jepsen = builder->history->jepsen;
    const char *cure = takes_arguments(model)
                           ? (jepsen ? "give it as the :key, or use --independent" : "give it as \"obj\"")
                           : (jepsen ? "use --rename value=key" : "use --rename ival=obj");
    WARN(builder->history,
         "the %s at %s has the argument %s, which the model %s does not look at; if that names the object, %s; if it "
         "means more, give a model of your own",
         glv_quote_method(builder, event->method).text, glv_builder_place(builder, builder->ids[index]).text,
         glv_quote_atom(&builder->history->values, event->ival).text, model->name, cure);
}

static void warn_of_result(struct builder *builder, size_t index, const struct model *model)
{
    struct history *history = builder->history;
    const struct event *event = &builder->events[index];
    if (is_pending(event))
        WARN(history,
             "the call at %s has the result %s, which is not checked, since it never returned; give its \"rtime\"",
             glv_builder_place(builder, builder->ids[index]).text, glv_quote_atom(&history->values, event->oval).text);
    else if (event->oval == ATOM_FALSE)
        WARN(history, "the call at %s returned false, but counts as a success; leave failed attempts out",
             glv_builder_place(builder, builder->ids[index]).text);
    else
        WARN(history,
             "the %s at %s returned %s, which the model %s does not look at; to have it checked, give a model that "
             "does (see --list-models) or one of your own",
             glv_quote_method(builder, event->method).text, glv_builder_place(builder, builder->ids[index]).text,
             glv_quote_atom(&history->values, event->oval).text, model->name);
}

static void take_truth(struct builder *builder, size_t index, const struct method *method)
{
    struct history *history = builder->history;
    struct event *event = &builder->events[index];
    atom truth = glv_truth_of(&history->values, event->oval);
    if (truth == ATOM_NONE && is_checked(event) && !(method->flags & METHOD_GUARDED))
        WARN(history, "the %s at %s returned %s, which no call can: its result is true or false, or 1 or 0",
             glv_quote_method(builder, event->method).text, glv_builder_place(builder, builder->ids[index]).text,
             glv_quote_atom(&history->values, event->oval).text);
    event->oval = truth == ATOM_NONE ? event->oval : truth;
}

void glv_builder_heed_refusal(struct builder *builder, size_t index, const struct model *model)
{
    struct history *history = builder->history;
    struct event *event = &builder->events[index];
    if (is_word(&history->values, event->oval, "false"))
        event->oval = ATOM_FALSE;
    /* Without a capacity, the warning is that of any result that is not looked at. */
    if (model->capacity && atom_is_small(event->oval) && atom_small(event->oval) && !event->flags)
        WARN(history,
             "the %s at %s returned %s, and any number counts as a success, 0 too; if some number means that it was "
             "refused, write that as false, and the others as true",
             glv_quote_method(builder, event->method).text, glv_builder_place(builder, builder->ids[index]).text,
             glv_quote_atom(&history->values, event->oval).text);
}

void glv_builder_heed_values(struct builder *builder, size_t index, const struct model *model,
                             const struct method *method)
{
    const struct values *values = &builder->history->values;
    struct event *event = &builder->events[index];
    bool echo = event->ival == event->oval;
    bool looks = is_checked(event) && !(method->flags & METHOD_GUARDED);
    /* A read whose result is not checked has no effect, and Knossos fills in a read's result as its argument. */
    bool idle = !(method->flags & METHOD_UPDATE) && !is_checked(event);
    if (method->argument == FORM_NONE) {
        bool zero = event->ival == ATOM_FALSE || event->ival == atom_of_small(0);
        if (!is_blank(values, event->ival) && !zero && !idle && !(echo && looks))
            warn_of_argument(builder, index, model);
        event->ival = ATOM_NULL;
    }
    if (event->oval == ATOM_NULL)
        return;
    if ((method->flags & METHOD_TRUTH) && !(echo && !looks))
        take_truth(builder, index, method);
    bool acknowledges = glv_truth_of(values, event->oval) == ATOM_TRUE && event->oval != atom_of_small(1);
    acknowledges |= event->oval == atom_of_small(0) && glv_method_of(model, method->code | OP_REFUSED); /* as in C */
    if (!looks && !(event->flags & EVENT_UNKNOWN) && !echo && !acknowledges && !is_blank(values, event->oval) &&
        !is_word(values, event->oval, "ok") && !(is_pending(event) && event->oval == atom_of_small(0)))
        warn_of_result(builder, index, model);
}
