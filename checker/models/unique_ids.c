/* A generator that never gives one value twice. The state is the values that checked calls gave: any other call can be
 * taken to have given one that no call shows. */
#include "models/dictionary.h"

static const struct method methods[] = {
    {"generate", OP_FRESH, METHOD_UPDATE | METHOD_RETURNS | METHOD_STRONG_ONLY, FORM_NONE},
    {0},
};

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    if (check && glv_dictionary_get(state, event->oval) != ATOM_NONE)
        return FIT_NO;
    return check || is_checked(event) ? glv_dictionary_set(state, event->oval, ATOM_TRUE) : FIT_YES;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    (void)event;
    (void)values;
    int64_t id = (int64_t)dictionary_count(state) + 1;
    while (glv_dictionary_get(state, atom_of_small(id)) != ATOM_NONE)
        id++;
    return atom_of_small(id);
}

static bool id_given(const struct object *object, const struct event *event, uint64_t *key)
{
    (void)object;
    *key = event->oval;
    return true;
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    glv_dictionary_print(state, false, text, limit);
}

const struct model glv_unique_ids_model = {
    .name = "unique-ids",
    .methods = methods,
    .create = glv_dictionary_create,
    DICTIONARY_STATE,
    .apply = apply,
    .result = result,
    .print = print,
    .key = id_given,
};
