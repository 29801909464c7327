/* Which values each call of a built-in model shows, puts in and takes out. */
#include "report/anomaly/context.h"

static bool is_list(const struct values *values, atom value, uint32_t length)
{
    return glv_atom_type(values, value) == GLV_LIST && glv_atom_length(values, value) >= length;
}

/* Whether step `at` of a transaction is a whole read or write, as `initial` says, and of what. */
static bool txn_step(const struct values *values, atom steps, uint32_t at, char initial, struct claim *claim)
{
    atom step = glv_atom_item(values, steps, at);
    if (!is_list(values, step, 3))
        return false;
    atom name = glv_atom_item(values, step, 0);
    *claim = (struct claim){glv_atom_item(values, step, 1), glv_atom_item(values, step, 2)};
    return glv_atom_type(values, name) == GLV_STRING && (glv_atom_string(values, name)[0] | ' ') == initial;
}

static bool txn_writes(const struct values *values, atom steps, uint32_t from, uint32_t to, atom key)
{
    struct claim write;
    for (uint32_t at = from; at < to; at++)
        if (txn_step(values, steps, at, 'w', &write) && write.key == key)
            return true;
    return false;
}

/* The reads that no write of the same transaction precedes, or the writes that none follows. */
static bool next_outer_step(const struct values *values, atom steps, char initial, uint32_t *cursor,
                            struct claim *claim)
{
    uint32_t length = is_list(values, steps, 0) ? glv_atom_length(values, steps) : 0;
    while (*cursor < length) {
        uint32_t at = (*cursor)++;
        if (txn_step(values, steps, at, initial, claim) &&
            !txn_writes(values, steps, initial == 'r' ? 0 : at + 1, initial == 'r' ? at : length, claim->key))
            return true;
    }
    return false;
}

static bool has_claims(const struct object *object)
{
    return (!is_opaque(object->model) || object->model->takes_many) && object->model->shape != SHAPE_TEXT;
}

static bool returns_list(const struct event *event)
{
    return event->method == OP_ITEMS || event->method == OP_TAKE_MANY;
}

/* The value that a call with at most one claim shows, or ATOM_NONE. */
static atom shown_value(const struct object *object, const struct event *event)
{
    switch (event->method) {
    case OP_READ:
        return event->oval;
    case OP_TAKE:
    case OP_PEEK:
        return event->oval == ATOM_NULL ? ATOM_NONE : event->oval;
    case OP_CONTAINS:
    case OP_REMOVE:
        return event->oval == ATOM_TRUE ? event->ival : ATOM_NONE;
    case OP_ADD:
        return object->model->distinct && event->oval == ATOM_FALSE ? event->ival : ATOM_NONE;
    case OP_CAS:
        return event->oval == ATOM_TRUE ? glv_atom_item(object->values, event->ival, 0) : ATOM_NONE;
    default:
        return ATOM_NONE;
    }
}

bool glv_next_claim(const struct object *object, const struct event *event, uint32_t *cursor, struct claim *claim)
{
    if (!has_claims(object) || !is_checked(event))
        return false;
    if (event->method == OP_TXN)
        return next_outer_step(object->values, event->oval, 'r', cursor, claim);
    *claim = (struct claim){ATOM_NULL, ATOM_NONE};
    if (returns_list(event) && is_list(object->values, event->oval, *cursor + 1))
        claim->value = glv_atom_item(object->values, event->oval, *cursor);
    else if (*cursor == 0)
        claim->value = shown_value(object, event);
    ++*cursor;
    return claim->value != ATOM_NONE;
}

bool glv_next_new_claim(struct context *context, uint32_t event, struct claim_walk *walk, struct claim *claim)
{
    while (glv_next_claim(context->object, &context->events[event], &walk->cursor, claim)) {
        if (!returns_list(&context->events[event]))
            return true;
        uint32_t *met = glv_table_at(&context->pool, &walk->met, claim->value);
        if (!met) {
            walk->failed = true;
            return false;
        }
        if (*met == NONE) {
            *met = 1;
            return true;
        }
    }
    return false;
}

bool glv_next_supply(const struct object *object, const struct event *event, uint32_t *cursor, struct claim *claim)
{
    if (!has_claims(object))
        return false;
    if (event->method == OP_TXN)
        return next_outer_step(object->values, event->ival, 'w', cursor, claim);
    bool swaps = event->method == OP_CAS && !(is_checked(event) && event->oval == ATOM_FALSE);
    if ((*cursor)++ > 0 || !(swaps || event->method == OP_WRITE || event->method == OP_ADD))
        return false;
    *claim = (struct claim){ATOM_NULL, swaps ? glv_atom_item(object->values, event->ival, 1) : event->ival};
    return true;
}

/* The value that the call is known to take out, or ATOM_NONE. */
static atom removed_value(const struct context *context, uint32_t index)
{
    const struct event *event = &context->events[index];
    if (event->method == OP_REMOVE)
        return event->ival;
    bool known = is_checked(event) || acts_weakly(context, index);
    return known && (event->method == OP_TAKE || event->method == OP_CAS) ? shown_value(context->object, event)
                                                                          : ATOM_NONE;
}

static bool record(struct pool *pool, struct value_index *index, struct claim claim, uint32_t event)
{
    uint32_t *head = glv_table_at(pool, &index->heads, claim.value);
    if (!head || !PUSH(pool, index->entries, (struct entry){claim.key, event, *head, true}))
        return false;
    if (*head != NONE)
        index->entries.at[*head].is_head = false;
    *head = (uint32_t)index->entries.count - 1;
    return true;
}

/* Once for each value, however often the call lists it. */
static bool record_bulk_take(struct context *context, uint32_t take)
{
    struct claim claim;
    for (uint32_t cursor = 0; glv_next_claim(context->object, &context->events[take], &cursor, &claim);) {
        const struct entry *latest = glv_next_entry(&context->removals, claim, NULL);
        if (!(latest && latest->event == take) && !record(&context->pool, &context->removals, claim, take))
            return false;
    }
    return true;
}

const struct entry *glv_next_entry(const struct value_index *index, struct claim claim, const struct entry *entry)
{
    uint32_t at = entry ? entry->next : glv_table_get(&index->heads, claim.value);
    while (at != NONE && index->entries.at[at].key != claim.key)
        at = index->entries.at[at].next;
    return at == NONE ? NULL : &index->entries.at[at];
}

uint32_t glv_initial_copies(const struct context *context, struct claim claim)
{
    const struct object *object = context->object;
    if (object->model->shape == SHAPE_CELL)
        return claim.value == object->init;
    if (object->model->shape == SHAPE_CELLS) {
        for (size_t i = 0; i < glv_atom_length(object->values, object->init); i++) {
            atom value = glv_atom_item(object->values, object->init, 2 * i + 1);
            if (glv_atom_item(object->values, object->init, 2 * i) == claim.key)
                return claim.value == value;
        }
        return claim.value == ATOM_NULL;
    }
    uint32_t copies = glv_table_get(&context->initial, claim.value);
    return copies == NONE ? 0 : copies;
}

uint32_t glv_only_source(const struct context *context, struct claim claim, uint32_t observer)
{
    uint32_t source = NONE;
    for (const struct entry *entry = NULL; (entry = glv_next_entry(&context->supplies, claim, entry));) {
        if (observer != NONE && glv_visibility(context, entry->event, observer) == NEVER_VISIBLE)
            continue;
        if (source != NONE)
            return NONE;
        source = entry->event;
    }
    return glv_initial_copies(context, claim) > 0 ? NONE : source;
}

static bool index_initial(struct context *context)
{
    const struct object *object = context->object;
    for (uint32_t i = 0; is_list(object->values, object->init, i + 1); i++) {
        uint32_t *copies =
            glv_table_at(&context->pool, &context->initial, glv_atom_item(object->values, object->init, i));
        if (!copies)
            return false;
        *copies = *copies == NONE ? 1 : *copies + 1;
    }
    return true;
}

static bool index_observations(struct context *context, uint32_t observer)
{
    struct claim claim;
    for (struct claim_walk walk = {0}; glv_next_new_claim(context, observer, &walk, &claim);) {
        uint32_t update = glv_only_source(context, claim, observer);
        /* A process sees its own weak update whether or not the merge has happened. */
        if (update == NONE || context->publisher[update] == NONE ||
            (acts_weakly(context, update) && context->events[update].proc == context->events[observer].proc))
            continue;
        uint32_t *head = glv_table_at(&context->pool, &context->first_observation, context->publisher[update]);
        if (!head)
            return false;
        if (*head != NONE && context->observations.at[*head].observer == observer)
            continue;
        if (!PUSH(&context->pool, context->observations, (struct observation){observer, update, claim, *head}))
            return false;
        *head = (uint32_t)context->observations.count - 1;
    }
    return true;
}

bool glv_context_index(struct context *context)
{
    if (!has_claims(context->object))
        return true;
    size_t updates = 0;
    for (uint32_t i = 0; i < context->object->count; i++)
        updates += is_update(&context->events[i]);
    /* Growing a table costs more than filling it. */
    if (!glv_table_reserve(&context->pool, &context->supplies.heads, updates / 2))
        return false;
    for (uint32_t i = 0; i < context->object->count; i++) {
        struct claim claim;
        for (uint32_t cursor = 0; glv_next_supply(context->object, &context->events[i], &cursor, &claim);)
            if (!record(&context->pool, &context->supplies, claim, i))
                return false;
        claim = (struct claim){ATOM_NULL, removed_value(context, i)};
        if (claim.value != ATOM_NONE && !record(&context->pool, &context->removals, claim, i))
            return false;
        if (context->events[i].method == OP_TAKE_MANY && !record_bulk_take(context, i))
            return false;
    }
    if (!index_initial(context))
        return false;
    for (uint32_t i = 0; i < context->observed.count; i++)
        if (!index_observations(context, context->observed.at[i]))
            return false;
    return true;
}
