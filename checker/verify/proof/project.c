/* Runs the calls through the model itself: all of them, or after the step project, those on some keys or values.
 *
 * Keys. The model says that a call touches one independent part of the state. So the calls on some parts return what
 * they did when the others are dropped. A query that may touch several parts is dropped; if an update may, the step
 * does not apply.
 *
 * Values, of a collection with takes. Strike all other values out of every state. Their adds, and the takes that
 * returned them, then do nothing. An element that was the oldest, newest or least is still so among the kept ones, and
 * an empty collection stays empty. A take whose result is not known removed either the next kept element or none, so it
 * is optional. `size` and `items` are dropped.
 *
 * A stack can also be cut at the start: it starts empty, and stands for the top of the true one, above what is left of
 * the old elements. A take or a peek that finds it empty may then return anything, and `contains` is dropped. */
#include "verify/proof/relaxed.h"

static enum kept keep(struct relaxed *relaxed, const struct event *event)
{
    union call call;
    memset(&call, 0, sizeof call);
    call.event = *event;
    call.event.stime = call.event.rtime = call.event.proc = 0;
    relaxed->branches |= has_options(relaxed->object->model, event);
    return add_call(relaxed, call) ? KEPT : KEPT_NOT;
}

static enum kept keep_by_key(struct relaxed *relaxed, const struct event *event)
{
    uint64_t key;
    if (!relaxed->object->model->key(relaxed->object, event, &key))
        return is_update(event) ? KEPT_NOT : KEPT;
    return glv_table_get(&relaxed->kept, key) == NONE ? KEPT : keep(relaxed, event);
}

static enum kept keep_by_value(struct relaxed *relaxed, const struct event *event)
{
    bool next = event->method == OP_TAKE || event->method == OP_PEEK;
    if (!next && event->method != OP_ADD && (event->method != OP_CONTAINS || relaxed->proof->from != NONE))
        return KEPT;
    if (event->method == OP_TAKE && event->kind == GLV_STRONG_UPDATE && !is_checked(event)) {
        struct event take = *event;
        take.oval = ATOM_NULL;
        return keep(relaxed, &take) == KEPT ? KEPT_OPTIONAL : KEPT_NOT;
    }
    bool found_empty = next && is_checked(event) && event->oval == ATOM_NULL;
    bool kept = found_empty || glv_table_get(&relaxed->kept, next ? event->oval : event->ival) != NONE;
    return kept ? keep(relaxed, event) : KEPT;
}

static enum fit perform(const struct relaxed *relaxed, struct state *state, const union call *call, uint32_t outcome)
{
    const struct model *model = relaxed->object->model;
    const struct event *event = &call->event;
    if (has_options(model, event)) {
        atom choice;
        enum fit fit = model->option(state, event, outcome, &choice);
        return fit == FIT_YES ? model->choose(state, event, choice) : fit;
    }
    if (outcome)
        return FIT_NO;
    if (relaxed->proof->from != NONE && event->method != OP_ADD && model->equal(state, relaxed->start))
        return FIT_YES;
    return model->apply(state, event, is_checked(event));
}

static bool start_from(struct relaxed *relaxed, atom init)
{
    struct object object = *relaxed->object;
    object.init = init;
    relaxed->start = object.model->create(&object, &relaxed->pool);
    relaxed->perform = perform;
    return relaxed->start || out_of_memory(relaxed);
}

bool glv_proof_keep_calls(struct relaxed *relaxed)
{
    relaxed->translate = keep;
    return start_from(relaxed, relaxed->object->init);
}

static bool add_initial_elements(struct relaxed *relaxed)
{
    const struct object *object = relaxed->object;
    for (uint32_t i = 0; relaxed->proof->from == NONE && i < glv_atom_length(object->values, object->init); i++) {
        struct event add = {
            .ival = glv_atom_item(object->values, object->init, i), .method = OP_ADD, .kind = GLV_STRONG_UPDATE};
        if (glv_table_get(&relaxed->kept, add.ival) != NONE &&
            object->model->apply(relaxed->start, &add, false) != FIT_YES)
            return out_of_memory(relaxed);
    }
    return true;
}

/* A reference names a value; or, for a model with keys, the key of its event. */
static bool keep_reference(struct relaxed *relaxed, struct reference reference, bool by_value)
{
    const struct object *object = relaxed->object;
    uint64_t word = glv_value_at(object, reference);
    if (word == ATOM_NONE || (!by_value && (reference.root == IN_INIT || is_sync(&object->events[reference.event]) ||
                                            !object->model->key(object, &object->events[reference.event], &word))))
        return false;
    uint32_t *slot = glv_table_at(&relaxed->pool, &relaxed->kept, word);
    if (slot)
        *slot = 0;
    return slot || out_of_memory(relaxed);
}

/* Where null is an element, a null result does not say whether a kept element went, so the step does not apply. */
bool glv_proof_project(struct relaxed *relaxed)
{
    const struct object *object = relaxed->object;
    bool by_value = object->model->takes != TAKES_NOTHING;
    if (relaxed->proof->set_count != 1 || (by_value ? glv_null_is_element(object) : !object->model->key))
        return false;
    for (uint32_t i = 0; i < relaxed->proof->sets->count; i++) {
        if (!keep_reference(relaxed, relaxed->proof->sets->at[i], by_value))
            return false;
    }
    relaxed->translate = by_value ? keep_by_value : keep_by_key;
    return by_value ? start_from(relaxed, ATOM_NULL) && add_initial_elements(relaxed)
                    : start_from(relaxed, object->init);
}
