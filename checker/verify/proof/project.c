/* Runs the calls through the model itself: all of them, or after the step project, those on some keys or values.
 *
 * Keys. The model says that a call touches one independent part of the state. So the calls on some parts return what
 * they did when the others are dropped. A query that may touch several parts is dropped; if an update may, the step
 * does not apply.
 *
 * Values, of a collection with takes. Strike all other values out of every state. Their adds, and the takes that
 * returned them, then do nothing. An element that was the oldest, newest or least is still so among the kept ones, and
 * an empty collection stays empty. A take whose result is not known removed either the next kept element or none, so it
 * is optional. `size` and `items` are dropped. If null is added, a null result need not mean empty, and the step does
 * not apply. A bulk dequeue is a take of each item that it lists, all in one action. If its result is not known, it
 * removed some of the next kept elements, or none. A weak take, when it is merged or seen by a later call, removes the
 * value that it returned if that is there, so it is kept or dropped with that value.
 *
 * A stack can also be cut at the start: it starts empty, and stands for the top of the true one, above what is left of
 * the old elements. A take or a peek that finds it empty may then return anything, and `contains` is dropped. An
 * old null does no harm, since it lies below all that is kept. */
#include "verify/proof/relaxed.h"

#include "models/bulk.h"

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
    if (event->method == OP_ADD && event->ival == ATOM_NULL)
        return KEPT_NOT;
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

static enum kept keep_bulk_by_value(struct relaxed *relaxed, const struct event *event)
{
    if (event->method != OP_TAKE_MANY)
        return keep_by_value(relaxed, event);
    const struct values *values = relaxed->object->values;
    struct event take = *event;
    take.oval = ATOM_NULL;
    if (!is_checked(event))
        return keep(relaxed, &take) == KEPT ? KEPT_OPTIONAL : KEPT_NOT;
    uint32_t count = listed_count(values, event);
    if (count == NONE)
        return keep(relaxed, event); /* it fits no state */
    take.method = OP_TAKE;
    take.ival = ATOM_NULL;
    enum kept kept = count ? KEPT : keep_by_value(relaxed, &take);
    for (uint32_t i = 0; i < count && kept == KEPT; i++) {
        take.oval = glv_atom_item(values, event->oval, i);
        kept = keep_by_value(relaxed, &take);
    }
    return kept;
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
    /* Only a stack has such a cut. While it is empty, the true one may have any old element on top. */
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
        if (add.ival == ATOM_NULL)
            return false;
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
    relaxed->sieve[sieve_slot(word)] = true;
    if (slot)
        *slot = 0;
    return slot || out_of_memory(relaxed);
}

bool glv_proof_project(struct relaxed *relaxed)
{
    const struct object *object = relaxed->object;
    bool by_value = object->model->takes != TAKES_NOTHING;
    if (relaxed->proof->set_count != 1 || (!by_value && !object->model->key))
        return false;
    for (uint32_t i = 0; i < relaxed->proof->sets->count; i++) {
        if (!keep_reference(relaxed, relaxed->proof->sets->at[i], by_value))
            return false;
    }
    relaxed->sifts = by_value;
    relaxed->translate = !by_value ? keep_by_key : object->model->takes_many ? keep_bulk_by_value : keep_by_value;
    return by_value ? start_from(relaxed, ATOM_NULL) && add_initial_elements(relaxed)
                    : start_from(relaxed, object->init);
}
