#include "models/builtin.h"

#include <strings.h>

const struct model *const glv_models[] = {
    &glv_counter_model,
    &glv_bag_model,
    &glv_queue_model,
    &glv_stack_model,
    &glv_priority_queue_model,
    &glv_unordered_queue_model,
    &glv_set_model,
    &glv_register_model,
    &glv_multi_register_model,
    &glv_kv_model,
    &glv_mutex_model,
    NULL,
};

const struct model *glv_model_named(const char *name)
{
    if (strcasecmp(name, "cas-register") == 0)
        return &glv_register_model;
    if (strcasecmp(name, "fifo-queue") == 0)
        return &glv_queue_model;
    const struct model *const *model = glv_models;
    while (*model && strcasecmp(name, (*model)->name) != 0)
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
    for (const struct method *method = model->methods; method->name; method++) {
        if (method->code == code)
            return method;
    }
    return NULL;
}

const char *glv_model_objection(const struct model *model, const struct values *values, const struct method *method,
                                const struct event *event)
{
    bool update = event->kind == GLV_STRONG_UPDATE || event->kind == GLV_WEAK_UPDATE;
    if (update != ((method->flags & METHOD_UPDATE) != 0))
        return update ? "it is a query, so its kind must be sr or wr" : "it is an update, so its kind must be su or wu";
    if (event->kind == GLV_WEAK_UPDATE && (method->flags & METHOD_STRONG_ONLY))
        return "its effect depends on the state that it saw, so it has no weak form and its kind must be su";
    return model->argument_objection ? model->argument_objection(values, event) : NULL;
}
