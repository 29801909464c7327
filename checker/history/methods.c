#include "history/methods.h"

#include <stdio.h>

static glv_value name_of(const struct builder *builder, uint32_t name)
{
    glv_value spare[2];
    return glv_atom_value(&builder->history->values, builder->method_numbers.atoms.at[name], spare);
}

static const struct method *find(const struct builder *builder, const struct model *model, glv_value name)
{
    for (const struct synonym *word = model->synonyms; builder->history->jepsen && word && word->jepsen; word++) {
        if (glv_spells(name.as.string, name.length, word->jepsen))
            return glv_method_named(model, word->ours, strlen(word->ours));
    }
    return glv_method_named(widest(model), name.as.string, name.length);
}

const struct method *glv_find_method(const struct builder *builder, const struct model *model, uint32_t name)
{
    return find(builder, model, name_of(builder, name));
}

const struct method *glv_look_up_method(struct builder *builder, const struct model *model, uint32_t name)
{
    struct method_name *known = &builder->method_names.at[name];
    known->model = model;
    known->method = glv_find_method(builder, model, name);
    return known->method;
}

uint32_t glv_models_with(struct builder *builder, uint32_t name)
{
    struct method_name *known = &builder->method_names.at[name];
    if (!known->models) {
        known->models = ~ALL_MODELS; /* only marks the answer as known */
        for (unsigned i = 0; glv_models[i]; i++)
            known->models |= find(builder, glv_models[i], name_of(builder, name)) ? 1U << i : 0;
    }
    return known->models & ALL_MODELS;
}

struct quote glv_quote_method(const struct builder *builder, uint32_t name)
{
    glv_value value = name_of(builder, name);
    if (!builder->history->jepsen)
        return glv_quote_value(value);
    struct quote quote = glv_quote_bytes(value.as.string, value.length);
    memmove(quote.text + 1, quote.text, sizeof quote.text - 2);
    quote.text[0] = ':';
    quote.text[sizeof quote.text - 1] = '\0';
    return quote;
}

void glv_list_models(struct fault *fault, uint32_t models)
{
    size_t left = 0;
    for (unsigned i = 0; glv_models[i]; i++)
        left += models >> i & 1;
    for (unsigned i = 0; glv_models[i]; i++) {
        if (!(models >> i & 1))
            continue;
        left--;
        glv_fault_append(fault, "%s%s", glv_models[i]->name, left > 1 ? ", " : left ? " or " : "");
    }
}

static const char *similar_method(const struct model *model, glv_value name)
{
    for (const struct method *method = widest(model)->methods; method->name; method++) {
        if (glv_resembles(name.as.string, name.length, method->name))
            return method->name;
    }
    return NULL;
}

static void list_methods(struct fault *fault, const struct model *model)
{
    enum { MOST_LISTED = 12 };
    glv_fault_append(fault, " (it has");
    int listed = 0;
    for (const struct method *method = model->methods; method->name && listed < MOST_LISTED; method++)
        glv_fault_append(fault, "%s %s", listed++ ? "," : "", glv_quote_bytes(method->name, strlen(method->name)).text);
    glv_fault_append(fault, "%s)", model->methods[listed].name ? ", ..." : "");
}

void glv_suggest_model(struct builder *builder, size_t index, const struct model *model)
{
    uint32_t name = builder->events[index].method;
    struct fault *fault = builder->fault;
    glv_value text = name_of(builder, name);
    /* Events before `index` have lost their names. With one object, those are among the names looked up so far. */
    uint32_t fitting = ALL_MODELS;
    for (uint32_t i = 0; builder->drafts.count == 1 && i < builder->method_names.count; i++)
        fitting &= builder->method_names.at[i].model ? glv_models_with(builder, i) : ALL_MODELS;
    for (size_t i = index; i < builder->count; i++) {
        if ((builder->objects[i] == builder->objects[index] || builder->history->jepsen) &&
            !is_sync(&builder->events[i]))
            fitting &= glv_models_with(builder, builder->events[i].method);
    }
    const char *similar = model ? similar_method(model, text) : NULL;
    for (const struct model *const *other = glv_models; !model && !similar && *other; other++)
        similar = similar_method(*other, text);
    if (model)
        list_methods(fault, widest(model));
    if (fitting) {
        glv_fault_append(fault, "; try --model ");
        glv_list_models(fault, fitting);
    } else if (glv_spells(text.as.string, text.length, "merge") || glv_spells(text.as.string, text.length, "pull")) {
        glv_fault_append(fault, "; pull and merge are kinds, and belong under \"kind\"");
    } else if (similar) {
        glv_fault_append(fault, " (did you mean %s?)", glv_quote_bytes(similar, strlen(similar)).text);
        fault->misnamed = true;
    } else {
        glv_fault_append(fault, "; see --list-models, or give a model of your own with --model ./model.py");
        fault->misnamed = true;
    }
}
