/* A lock that anyone may release. A call's result is that it was allowed, whatever its oval. */
#include "models/word.h"

static const struct method methods[] = {
    {"acquire", OP_ACQUIRE, METHOD_WAITS, FORM_NONE},
    {"release", OP_RELEASE, METHOD_WAITS, FORM_NONE},
    {0},
};

static const char *init_objection(const struct values *values, atom init)
{
    return glv_atom_type(values, init) <= GLV_BOOL ? NULL : "a mutex starts from true (held) or false (free)";
}

static struct state *create(const struct object *object, struct pool *pool)
{
    return glv_word_create(object, pool, object->init == ATOM_TRUE);
}

static bool is_allowed(const struct state *state, const struct event *event)
{
    return word_of(state) == (event->method == OP_RELEASE);
}

/* A call that is not allowed would set the state to what it already is. */
static enum fit apply(struct state *state, const struct event *event, bool check)
{
    bool allowed = is_allowed(state, event);
    *word_in(state) = event->method == OP_ACQUIRE;
    return fit_if(allowed || !check);
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    (void)values;
    return atom_of_bool(is_allowed(state, event));
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    (void)limit;
    glv_text_add(text, word_of(state) ? "held" : "free");
}

const struct model glv_mutex_model = {
    .name = "mutex",
    .methods = methods,
    .shape = SHAPE_LOCK,
    .init = FORM_BOOL,
    .init_objection = init_objection,
    .create = create,
    WORD_STATE,
    .apply = apply,
    .result = result,
    .print = print,
};
