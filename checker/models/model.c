#include "models/builtin.h"
#include "models/txn.h"

#include <strings.h>

#define POINT_TO_MODEL(name) &glv_##name##_model,
const struct model *const glv_models[] = {BUILT_IN_MODELS(POINT_TO_MODEL) NULL};
_Static_assert(sizeof glv_models / sizeof(const struct model *) <= 32, "history/methods.h has bits for 31 models");

static bool is_named(const struct model *model, const char *name)
{
    return strcasecmp(name, model->name) == 0 || (model->alias && strcasecmp(name, model->alias) == 0);
}

const struct model *glv_model_named(const char *name)
{
    const struct model *const *model = glv_models;
    while (*model && !is_named(*model, name))
        model++;
    return *model;
}

/* A user's model may have names that differ only in case, so the exact spelling wins. */
const struct method *glv_method_named(const struct model *model, const char *name, size_t length)
{
    const struct method *found = NULL;
    for (const struct method *method = model->methods; method->name; method++) {
        if (strlen(method->name) != length || strncasecmp(method->name, name, length) != 0)
            continue;
        if (memcmp(method->name, name, length) == 0)
            return method;
        found = found ? found : method;
    }
    return found;
}

const struct method *glv_method_of(const struct model *model, uint16_t code)
{
    const struct method *method = code < OP_REFUSED ? model->methods : model->variants;
    while (method && method->name && method->code != code)
        method++;
    return method && method->name ? method : NULL;
}

void glv_widen_if_needed(struct object *object)
{
    const struct model *model = object->model;
    bool needed = model->wider && glv_init_objection(model, object->values, object->init);
    for (uint32_t i = 0; model->wider && !needed && i < object->count; i++)
        needed = !is_sync(&object->events[i]) && model->needs_wider(object->values, &object->events[i]);
    object->model = needed ? model->wider : model;
}

enum fit glv_relax(const struct object *object, uint32_t index, struct pool *pool, struct object *view)
{
    if (index >= object->model->relaxations)
        return FIT_NO;
    return glv_object_select(pool, object, NULL, 0, view) ? object->model->relax(view, index, pool) : FIT_NO_MEMORY;
}

static const char *steps_objection(const struct values *values, enum form form, atom value)
{
    unsigned actions = glv_txn_actions(values, value);
    if (glv_atom_type(values, value) != GLV_LIST || (actions & 1U << TXN_MALFORMED))
        return form == FORM_TXN
                   ? "its argument must be a list of [\"read\", key, value] and [\"write\", key, value] steps"
                   : "its argument must be a list of [\"r\", key, list] and [\"append\", key, value] steps";
    if (form == FORM_TXN)
        return actions & 1U << TXN_APPEND ? "registers cannot be appended to; use --model list-append" : NULL;
    return actions & 1U << TXN_WRITE ? "lists are only appended to, so no history can have both kinds of step" : NULL;
}

static const char *form_objection(const struct values *values, enum form form, atom value)
{
    switch (form) {
    case FORM_NUMBER:
        return atom_is_number(values, value) ? NULL : "its argument must be a number";
    case FORM_AMOUNT:
        return value == ATOM_NULL || atom_is_int(values, value) ? NULL
                                                                : "its amount must be a 64-bit integer, or null for 1";
    case FORM_TEXT:
        return glv_atom_type(values, value) == GLV_STRING ? NULL : "its argument must be a string";
    case FORM_SWAP:
        return atom_is_pair(values, value) ? NULL : "its argument must be [expected, new]";
    case FORM_ENTRY:
        return atom_is_pair(values, value) ? NULL : "its argument must be [key, value]";
    case FORM_LIMIT:
        return value == ATOM_NULL || (atom_is_int(values, value) && atom_int(values, value) > 0)
                   ? NULL
                   : "its argument must be the most items to take: an integer from 1, or null for no limit";
    case FORM_TXN:
    case FORM_APPENDS:
        return steps_objection(values, form, value);
    default:
        return NULL;
    }
}

const char *glv_call_objection(const struct values *values, const struct method *method, const struct event *event)
{
    bool update = event->kind == GLV_STRONG_UPDATE || event->kind == GLV_WEAK_UPDATE;
    if (update != ((method->flags & METHOD_UPDATE) != 0))
        return update ? "it is a query, so its kind must be sr or wr" : "it is an update, so its kind must be su or wu";
    if (event->kind == GLV_WEAK_UPDATE && (method->flags & METHOD_STRONG_ONLY))
        return "its effect depends on the state that it saw, so it has no weak form and its kind must be su";
    return form_objection(values, method->argument, event->ival);
}

const char *glv_init_objection(const struct model *model, const struct values *values, atom init)
{
    if (init == ATOM_NULL)
        return NULL;
    if (model->init == FORM_NONE)
        return "this model takes none";
    return model->init_objection ? model->init_objection(values, init) : NULL;
}
