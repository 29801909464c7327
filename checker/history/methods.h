/* What the names of methods say about models. */
#ifndef GLV_HISTORY_METHODS_H
#define GLV_HISTORY_METHODS_H

#include "history/builder.h"

/* A set of built-in models is a word, with bit i for glv_models[i]. */
#define ALL_MODELS (UINT32_MAX >> 1)

/* Both answer as method_for() does, but only the second remembers. */
const struct method *glv_find_method(const struct builder *builder, const struct model *model, uint32_t name);
const struct method *glv_look_up_method(struct builder *builder, const struct model *model, uint32_t name);

/* The model's method with this name, or with Jepsen's name for it in a Jepsen history; NULL if there is none. */
static inline const struct method *method_for(struct builder *builder, const struct model *model, uint32_t name)
{
    const struct method_name *known = &builder->method_names.at[name];
    return known->model == model ? known->method : glv_look_up_method(builder, model, name);
}

/* The built-in models that have a method of this name. */
uint32_t glv_models_with(struct builder *builder, uint32_t name);

/* The name as the file spells it, for a message. */
struct quote glv_quote_method(const struct builder *builder, uint32_t name);

/* Adds "counter or set" to the fault's message. */
void glv_list_models(struct fault *fault, uint32_t models);
/* Adds the cure for an event whose method `model` lacks. With NULL, every model lacks it. */
void glv_suggest_model(struct builder *builder, size_t index, const struct model *model);

/* Gives a model to each kept object that has none. */
bool glv_infer_models(struct builder *builder);
/* Sets builder->model, from all objects' calls together. If they leave a choice, `hint` may narrow it. */
bool glv_infer_one_model(struct builder *builder, uint32_t hint);
/* For the result of an add that may be refused. Takes FALSE, as spreadsheets save it, for false. */
void glv_builder_heed_refusal(struct builder *builder, size_t index, const struct model *model);

#endif
