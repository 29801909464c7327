/* A register with compare-and-set. */
#include "models/word.h"

static const struct method methods[] = {
    {"read", OP_READ, METHOD_QUERY, FORM_NONE},
    {"write", OP_WRITE, METHOD_UPDATE, FORM_VALUE},
    {"cas", OP_CAS, METHOD_UPDATE | METHOD_RETURNS | METHOD_STRONG_ONLY | METHOD_ECHOED | METHOD_TRUTH, FORM_SWAP},
    {0},
};

static struct state *create(const struct object *object, struct pool *pool)
{
    return glv_word_create(object, pool, object->init);
}

static atom returned(const struct state *state, const struct event *event)
{
    if (event->method == OP_CAS)
        return atom_of_bool(word_of(state) == atom_item(state->values, event->ival, 0));
    return event->method == OP_READ ? word_of(state) : ATOM_NULL;
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    atom answer = returned(state, event);
    if (event->method == OP_WRITE)
        *word_in(state) = event->ival;
    else if (event->method == OP_CAS && answer == ATOM_TRUE)
        *word_in(state) = atom_item(state->values, event->ival, 1);
    return fit_if(!check || answer == event->oval);
}

static bool combine(const struct values *values, struct event *into, const struct event *next)
{
    (void)values;
    into->ival = next->ival;
    return true;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    (void)values;
    return returned(state, event);
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    glv_text_atom_brief(text, state->values, word_of(state), limit);
}

const struct model glv_register_model = {
    .name = "register",
    .alias = "cas-register",
    .methods = methods,
    .shape = SHAPE_CELL,
    .init = FORM_VALUE,
    .create = create,
    WORD_STATE,
    .apply = apply,
    .combine = combine,
    .result = result,
    .print = print,
};
