/* A double-ended queue. Its elements stand under consecutive keys of a dictionary, whose spare word is the first. */
#include "models/deque.h"

#include "models/contents.h"
#include "models/dictionary.h"

static const struct method methods[] = {
    {"push-front", OP_ADD_FRONT, METHOD_UPDATE, FORM_VALUE},
    {"push-back", OP_ADD, METHOD_UPDATE, FORM_VALUE},
    {"pop-front", OP_TAKE, METHOD_TAKES | METHOD_STRONG_ONLY, FORM_NONE},
    {"pop-back", OP_TAKE_BACK, METHOD_TAKES | METHOD_STRONG_ONLY, FORM_NONE},
    {"size", OP_SIZE, METHOD_QUERY, FORM_NONE},
    {0},
};

static const struct method variants[] = {
    {"push-front", OP_ADD_FRONT | OP_REFUSED, METHOD_QUERY, FORM_VALUE},
    {"push-back", OP_ADD | OP_REFUSED, METHOD_QUERY, FORM_VALUE},
    {0},
};

/* Of the element so far from the front. */
static uint64_t key_at(const struct state *state, size_t position)
{
    return ((const struct dictionary *)state)->spare + position;
}

static uint64_t key_to_pop(const struct state *state, const struct event *event)
{
    return key_at(state, event->method == OP_TAKE ? 0 : dictionary_count(state) - 1);
}

static atom returned(const struct state *state, const struct event *event)
{
    if (event->method == OP_SIZE)
        return atom_of_small((int64_t)dictionary_count(state));
    return is_pop(event) && dictionary_count(state) ? glv_dictionary_get(state, key_to_pop(state, event)) : ATOM_NULL;
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct dictionary *deque = (struct dictionary *)state;
    if (is_push(event))
        return glv_dictionary_set(state, event->method == OP_ADD ? key_at(state, deque->count) : --deque->spare,
                                  event->ival);
    if (check && event->oval != returned(state, event))
        return FIT_NO;
    if (!is_pop(event) || !deque->count)
        return FIT_YES;
    enum fit fit = glv_dictionary_set(state, key_to_pop(state, event), ATOM_NONE);
    deque->spare = deque->count ? deque->spare + (event->method == OP_TAKE) : 0;
    return fit;
}

static struct state *create(const struct object *object, struct pool *pool)
{
    struct state *state = glv_dictionary_create(object, pool);
    for (uint32_t i = 0; state && i < glv_atom_length(object->values, object->init); i++) {
        if (glv_dictionary_set(state, i, glv_atom_item(object->values, object->init, i)) != FIT_YES)
            return NULL;
    }
    return state;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    (void)values;
    return returned(state, event);
}

/* A long one shows its two ends. */
static void print(const struct state *state, struct text *text, size_t limit)
{
    size_t size = dictionary_count(state);
    size_t at_each_end = limit / 16 + 1;
    glv_text_add(text, "[");
    for (size_t i = 0; i < size; i++) {
        glv_text_add(text, i ? "," : "");
        if (i == at_each_end && size > 2 * at_each_end) {
            glv_text_add(text, "...,");
            i = size - at_each_end;
        }
        glv_text_atom_brief(text, state->values, glv_dictionary_get(state, key_at(state, i)), 24);
    }
    glv_text_add(text, "]");
    if (size > 2 * at_each_end)
        glv_text_format(text, " (%zu in all)", size);
}

const struct model glv_deque_model = {
    .name = "deque",
    .methods = methods,
    .variants = variants,
    .double_ended = true,
    .init = FORM_LIST,
    .init_objection = glv_contents_init_objection,
    .create = create,
    DICTIONARY_STATE,
    .apply = apply,
    .result = result,
    .print = print,
    .find_pure = glv_find_pure_in_container,
    .relaxations = DEQUE_RELAXATIONS,
    .relax = glv_relax_deque,
};
