/* The containers without an order: bag, set and unordered queue. */
#include "models/contents.h"

static struct state *create(const struct object *object, struct pool *pool)
{
    return glv_contents_create(object, pool, false);
}

static enum fit change(struct contents *contents, atom value, int copies)
{
    return glv_contents_count(contents, value, copies) ? FIT_YES : FIT_NO_MEMORY;
}

/* Requires that there is one. The search for it goes on from where it last ended, which `head` is free to hold. */
static atom any_element(struct contents *contents)
{
    for (;; contents->head++) {
        const struct table_slot *slot = &contents->counts.slots[contents->head & (contents->counts.capacity - 1)];
        if (slot->used && slot->value)
            return slot->key;
    }
}

static enum fit apply_to_bag(struct state *state, const struct event *event, bool check)
{
    struct contents *contents = (struct contents *)state;
    if (event->method == OP_ADD)
        return change(contents, event->ival, 1);
    if (event->method != OP_TAKE)
        return check ? glv_contents_query(contents, event) : FIT_YES;
    if (!contents->size)
        return fit_if(!check || event->oval == ATOM_NULL);
    if (glv_contents_copies(contents, event->oval))
        return change(contents, event->oval, -1);
    return check ? FIT_NO : change(contents, any_element(contents), -1);
}

/* A choice is the result: each distinct element, or null if there is none. */
static enum fit element_to_take(const struct state *state, const struct event *event, uint32_t index, atom *choice)
{
    (void)event;
    const struct contents *contents = (const struct contents *)state;
    *choice = ATOM_NULL;
    if (!contents->size)
        return fit_if(index == 0);
    for (size_t i = 0; i < contents->counts.capacity; i++) {
        const struct table_slot *slot = &contents->counts.slots[i];
        *choice = slot->key;
        if (slot->used && slot->value && index-- == 0)
            return FIT_YES;
    }
    return FIT_NO;
}

static enum fit take_element(struct state *state, const struct event *event, atom choice)
{
    struct event chosen = *event;
    chosen.oval = choice;
    return apply_to_bag(state, &chosen, true);
}

static bool changes_set(const struct contents *contents, const struct event *event)
{
    return (glv_contents_copies(contents, event->ival) > 0) == (event->method == OP_REMOVE);
}

static bool is_set_update(const struct event *event)
{
    return event->method == OP_ADD || event->method == OP_REMOVE;
}

static enum fit apply_to_set(struct state *state, const struct event *event, bool check)
{
    struct contents *contents = (struct contents *)state;
    if (!is_set_update(event))
        return check ? glv_contents_query(contents, event) : FIT_YES;
    bool changes = changes_set(contents, event);
    if (check && event->oval != atom_of_bool(changes))
        return FIT_NO;
    return changes ? change(contents, event->ival, event->method == OP_ADD ? 1 : -1) : FIT_YES;
}

static atom result_of_set(const struct state *state, const struct event *event, struct values *values)
{
    if (is_set_update(event))
        return atom_of_bool(changes_set((const struct contents *)state, event));
    return glv_contents_result(state, event, values);
}

static bool element_touched(const struct object *object, const struct event *event, uint64_t *key)
{
    (void)object;
    *key = event->ival;
    return is_set_update(event) || event->method == OP_CONTAINS;
}

static const struct method bag_methods[] = {
    {"add", OP_ADD, METHOD_UPDATE, FORM_VALUE},
    CONTENTS_QUERIES,
    {0},
};

static const struct method set_methods[] = {
    {"add", OP_ADD, METHOD_UPDATE | METHOD_RETURNS | METHOD_ECHOED | METHOD_TRUTH, FORM_VALUE},
    {"remove", OP_REMOVE, METHOD_UPDATE | METHOD_RETURNS | METHOD_ECHOED | METHOD_TRUTH, FORM_SOUGHT},
    CONTENTS_QUERIES,
    {0},
};

static const struct synonym set_synonyms[] = {{"read", "items"}, {"broadcast", "add"}, {0}};

static const struct method unordered_methods[] = {
    {"enqueue", OP_ADD, METHOD_UPDATE, FORM_VALUE},
    {"dequeue", OP_TAKE, METHOD_TAKES | METHOD_STRONG_ONLY | METHOD_CHOOSES, FORM_NONE},
    CONTENTS_QUERIES,
    {0},
};

#define UNORDERED                                                                                                  \
    .shape = SHAPE_COLLECTION, .init = FORM_LIST, .init_objection = glv_contents_init_objection, .create = create, \
    .expect = glv_contents_expect, CONTENTS_STATE

const struct model glv_bag_model = {
    .name = "bag",
    .methods = bag_methods,
    UNORDERED,
    .apply = apply_to_bag,
    .create_focused = glv_create_focused_bag,
    .key = element_touched,
    .result = glv_contents_result,
};

const struct model glv_set_model = {
    .name = "set",
    .methods = set_methods,
    .synonyms = set_synonyms,
    .distinct = true,
    UNORDERED,
    .apply = apply_to_set,
    .key = element_touched,
    .result = result_of_set,
};

const struct model glv_unordered_queue_model = {
    .name = "unordered-queue",
    .methods = unordered_methods,
    .variants = REFUSED_ADD("enqueue", FORM_VALUE),
    .takes = TAKES_ANY,
    UNORDERED,
    .apply = apply_to_bag,
    .option = element_to_take,
    .choose = take_element,
    .result = glv_contents_result,
};
