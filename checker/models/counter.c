/* A 64-bit counter that wraps. */
#include "models/word.h"

#include <inttypes.h>

static const struct method methods[] = {
    {"inc", OP_INC, METHOD_UPDATE | METHOD_RETURNS | METHOD_ECHOED, FORM_AMOUNT},
    {"dec", OP_DEC, METHOD_UPDATE | METHOD_RETURNS | METHOD_ECHOED, FORM_AMOUNT},
    {"value", OP_VALUE, METHOD_QUERY, FORM_NONE},
    {0},
};

static const struct synonym synonyms[] = {{"add", "inc"}, {"read", "value"}, {0}};

static const char *init_objection(const struct values *values, atom init)
{
    return init == ATOM_NULL || atom_is_int(values, init) ? NULL : "a counter starts from a 64-bit integer";
}

static struct state *create(const struct object *object, struct pool *pool)
{
    return glv_word_create(object, pool,
                           object->init == ATOM_NULL ? 0 : (uint64_t)atom_int(object->values, object->init));
}

static uint64_t value_after(const struct state *state, const struct event *event)
{
    return word_of(state) + (event->method == OP_VALUE ? 0 : counter_amount(state->values, event));
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    uint64_t value = *word_in(state) = value_after(state, event);
    return fit_if(!check ||
                  (atom_is_int(state->values, event->oval) && (uint64_t)atom_int(state->values, event->oval) == value));
}

static bool combine(const struct values *values, struct event *into, const struct event *next)
{
    int64_t sum = (int64_t)(counter_amount(values, into) + counter_amount(values, next));
    if (!fits_small(sum))
        return false;
    into->method = OP_INC;
    into->ival = atom_of_small(sum);
    return true;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    return glv_intern_int(values, (int64_t)value_after(state, event));
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    (void)limit;
    glv_text_format(text, "%" PRId64, (int64_t)word_of(state));
}

const struct model glv_counter_model = {
    .name = "counter",
    .methods = methods,
    .synonyms = synonyms,
    .shape = SHAPE_SUM,
    .init = FORM_AMOUNT,
    .init_objection = init_objection,
    .create = create,
    WORD_STATE,
    .apply = apply,
    .combine = combine,
    .result = result,
    .print = print,
};
