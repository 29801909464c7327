/* A map from any values to any values. */
#include "models/dictionary.h"

enum { PUT = OP_OWN, PUT_IF_ABSENT, REMOVE, GET };

static const struct method methods[] = {
    {"put", PUT, METHOD_TAKES, FORM_ENTRY},
    {"put-if-absent", PUT_IF_ABSENT, METHOD_TAKES | METHOD_STRONG_ONLY, FORM_ENTRY},
    {"remove", REMOVE, METHOD_TAKES, FORM_KEY},
    {"get", GET, METHOD_QUERY, FORM_KEY},
    {"contains", OP_CONTAINS, METHOD_TRUTH, FORM_KEY},
    {"size", OP_SIZE, METHOD_QUERY, FORM_NONE},
    {0},
};

static const char *init_objection(const struct values *values, atom init)
{
    bool list = glv_atom_type(values, init) == GLV_LIST;
    bool fine = list || glv_atom_type(values, init) == GLV_MAP;
    for (uint32_t i = 0; list && fine && i < glv_atom_length(values, init); i++)
        fine = atom_is_pair(values, glv_atom_item(values, init, i));
    return fine ? NULL : "a map starts from a map, or from a list of [key, value]";
}

static struct dictionary_entry initial_entry(const struct object *object, size_t index)
{
    const struct values *values = object->values;
    if (glv_atom_type(values, object->init) == GLV_MAP)
        return (struct dictionary_entry){glv_atom_item(values, object->init, 2 * index),
                                         glv_atom_item(values, object->init, 2 * index + 1)};
    atom pair = glv_atom_item(values, object->init, index);
    return (struct dictionary_entry){glv_atom_item(values, pair, 0), glv_atom_item(values, pair, 1)};
}

static struct state *create(const struct object *object, struct pool *pool)
{
    struct state *state = glv_dictionary_create(object, pool);
    for (uint32_t i = 0; state && i < glv_atom_length(object->values, object->init); i++) {
        struct dictionary_entry entry = initial_entry(object, i);
        if (glv_dictionary_set(state, entry.key, entry.value) != FIT_YES)
            return NULL;
    }
    return state;
}

static bool is_put(const struct event *event)
{
    return event->method == PUT || event->method == PUT_IF_ABSENT;
}

static atom key_of(const struct values *values, const struct event *event)
{
    return is_put(event) ? atom_item(values, event->ival, 0) : event->ival;
}

static bool is_truth(atom value)
{
    return value == ATOM_TRUE || value == ATOM_FALSE;
}

/* Whether a put-if-absent's result may say if it stored its value, in place of giving the previous one. */
static bool tells_success(const struct values *values, const struct event *event)
{
    return event->method == PUT_IF_ABSENT && is_truth(event->oval) && !is_truth(atom_item(values, event->ival, 1));
}

static atom returned(const struct state *state, const struct event *event, atom held)
{
    if (event->method == OP_SIZE)
        return atom_of_small((int64_t)dictionary_count(state));
    if (event->method == OP_CONTAINS)
        return atom_of_bool(held != ATOM_NONE);
    if (tells_success(state->values, event) && event->oval != held)
        return atom_of_bool(held == ATOM_NONE);
    return held == ATOM_NONE ? ATOM_NULL : held;
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    atom key = key_of(state->values, event);
    atom held = glv_dictionary_get(state, key);
    if (check && event->oval != returned(state, event, held))
        return FIT_NO;
    if (event->method == PUT || (event->method == PUT_IF_ABSENT && held == ATOM_NONE))
        return glv_dictionary_set(state, key, atom_item(state->values, event->ival, 1));
    return event->method == REMOVE ? glv_dictionary_set(state, key, ATOM_NONE) : FIT_YES;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    return returned(state, event, glv_dictionary_get(state, key_of(values, event)));
}

static bool key_touched(const struct object *object, const struct event *event, uint64_t *key)
{
    *key = key_of(object->values, event);
    return event->method != OP_SIZE;
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    glv_dictionary_print(state, true, text, limit);
}

static bool stores(const struct object *object, atom value)
{
    bool found = false;
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->init); i++)
        found |= initial_entry(object, i).value == value;
    for (const struct event *event = object->events; event < object->events + object->count; event++)
        found |= is_put(event) && atom_item(object->values, event->ival, 1) == value;
    return found;
}

/* Whether a result that says "absent" could also be a previous value: null, or a put-if-absent's true. */
static bool is_ambiguous(const struct object *object)
{
    bool says_true = false;
    for (const struct event *event = object->events; event < object->events + object->count; event++)
        says_true |= event->oval == ATOM_TRUE && tells_success(object->values, event);
    return stores(object, ATOM_NULL) || (says_true && stores(object, ATOM_TRUE));
}

/* Whether a checked update found its key absent, in a history that is not ambiguous. */
static bool found_absent(const struct values *values, const struct event *event)
{
    return event->oval == (tells_success(values, event) ? ATOM_TRUE : ATOM_NULL);
}

static void find_pure(const struct object *object, bool *pure)
{
    for (uint32_t i = 0, end = is_ambiguous(object) ? 0 : object->count; i < end; i++) {
        const struct event *event = &object->events[i];
        pure[i] = is_checked(event) && (event->method == REMOVE || event->method == PUT_IF_ABSENT) &&
                  found_absent(object->values, event) == (event->method == REMOVE);
    }
}

/* The size as a counter. A checked update says by its result whether it changed the size. A pending one changed it by
 * one or not at all, which is like never taking effect. */
static enum fit count_entries(struct object *copy, uint32_t index, struct pool *pool)
{
    (void)index;
    if (!is_all_strong(copy) || is_ambiguous(copy))
        return FIT_NO;
    const struct state *initial = create(copy, pool);
    if (!initial)
        return FIT_NO_MEMORY;
    copy->model = &glv_counter_model;
    copy->init = atom_of_small((int64_t)dictionary_count(initial));
    bool sized = false;
    for (struct event *event = copy->events; event < copy->events + copy->count; event++) {
        if (is_update(event) && !is_checked(event) && !is_pending(event))
            return FIT_NO;
        if (event->method == OP_SIZE) {
            sized |= is_checked(event);
            recast(event, OP_VALUE, GLV_STRONG_READ, event->oval);
        } else if (is_update(event) && (is_pending(event) || found_absent(copy->values, event) == is_put(event))) {
            recast(event, is_put(event) ? OP_INC : OP_DEC, GLV_STRONG_UPDATE, ATOM_NULL);
            event->flags &= (uint8_t)~EVENT_CHECKED;
        } else {
            drop_call(event, OP_VALUE);
        }
    }
    return fit_if(sized);
}

const struct model glv_map_model = {
    .name = "map",
    .methods = methods,
    .init = FORM_MAP,
    .init_objection = init_objection,
    .create = create,
    DICTIONARY_STATE,
    .apply = apply,
    .result = result,
    .print = print,
    .key = key_touched,
    .find_pure = find_pure,
    .relaxations = 1,
    .relax = count_entries,
};
