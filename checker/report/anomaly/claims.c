/* Which values each call of a built-in model shows, puts in and takes out. */
#include "report/anomaly/scene.h"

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

bool glv_next_new_claim(struct scene *scene, uint32_t event, struct claim_walk *walk, struct claim *claim)
{
    while (glv_next_claim(scene->object, &scene->events[event], &walk->cursor, claim)) {
        if (!returns_list(&scene->events[event]))
            return true;
        uint32_t *met = glv_table_at(&scene->pool, &walk->met, claim->value);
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
static atom removed_value(const struct scene *scene, uint32_t index)
{
    const struct event *event = &scene->events[index];
    if (event->method == OP_REMOVE)
        return event->ival;
    bool known = is_checked(event) || acts_weakly(scene, index);
    return known && (event->method == OP_TAKE || event->method == OP_CAS) ? shown_value(scene->object, event)
                                                                          : ATOM_NONE;
}

static bool record(struct pool *pool, struct ledger *ledger, struct claim claim, uint32_t event)
{
    uint32_t *head = glv_table_at(pool, &ledger->heads, claim.value);
    if (!head || !PUSH(pool, ledger->entries, (struct entry){claim.key, event, *head, true}))
        return false;
    if (*head != NONE)
        ledger->entries.at[*head].is_head = false;
    *head = (uint32_t)ledger->entries.count - 1;
    return true;
}

/* Once for each value, however often the call lists it. */
static bool record_bulk_take(struct scene *scene, uint32_t take)
{
    struct claim claim;
    for (uint32_t cursor = 0; glv_next_claim(scene->object, &scene->events[take], &cursor, &claim);) {
        const struct entry *latest = glv_ledger_next(&scene->removals, claim, NULL);
        if (!(latest && latest->event == take) && !record(&scene->pool, &scene->removals, claim, take))
            return false;
    }
    return true;
}

const struct entry *glv_ledger_next(const struct ledger *ledger, struct claim claim, const struct entry *entry)
{
    uint32_t at = entry ? entry->next : glv_table_get(&ledger->heads, claim.value);
    while (at != NONE && ledger->entries.at[at].key != claim.key)
        at = ledger->entries.at[at].next;
    return at == NONE ? NULL : &ledger->entries.at[at];
}

uint32_t glv_initial_copies(const struct scene *scene, struct claim claim)
{
    const struct object *object = scene->object;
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
    uint32_t copies = glv_table_get(&scene->initial, claim.value);
    return copies == NONE ? 0 : copies;
}

uint32_t glv_only_source(const struct scene *scene, struct claim claim, uint32_t observer)
{
    uint32_t source = NONE;
    for (const struct entry *entry = NULL; (entry = glv_ledger_next(&scene->supplies, claim, entry));) {
        if (observer != NONE && glv_sight(scene, entry->event, observer) == SIGHT_NEVER)
            continue;
        if (source != NONE)
            return NONE;
        source = entry->event;
    }
    return glv_initial_copies(scene, claim) > 0 ? NONE : source;
}

static bool index_initial(struct scene *scene)
{
    const struct object *object = scene->object;
    for (uint32_t i = 0; is_list(object->values, object->init, i + 1); i++) {
        uint32_t *copies = glv_table_at(&scene->pool, &scene->initial, glv_atom_item(object->values, object->init, i));
        if (!copies)
            return false;
        *copies = *copies == NONE ? 1 : *copies + 1;
    }
    return true;
}

static bool index_sightings(struct scene *scene, uint32_t observer)
{
    struct claim claim;
    for (struct claim_walk walk = {0}; glv_next_new_claim(scene, observer, &walk, &claim);) {
        uint32_t update = glv_only_source(scene, claim, observer);
        /* A process sees its own weak update whether or not the merge has happened. */
        if (update == NONE || scene->publisher[update] == NONE ||
            (acts_weakly(scene, update) && scene->events[update].proc == scene->events[observer].proc))
            continue;
        uint32_t *head = glv_table_at(&scene->pool, &scene->sighted, scene->publisher[update]);
        if (!head)
            return false;
        if (*head != NONE && scene->sightings.at[*head].observer == observer)
            continue;
        if (!PUSH(&scene->pool, scene->sightings, (struct sighting){observer, update, claim, *head}))
            return false;
        *head = (uint32_t)scene->sightings.count - 1;
    }
    return true;
}

bool glv_scene_index(struct scene *scene)
{
    if (!has_claims(scene->object))
        return true;
    size_t updates = 0;
    for (uint32_t i = 0; i < scene->object->count; i++)
        updates += is_update(&scene->events[i]);
    /* Growing a table costs more than filling it. */
    if (!glv_table_reserve(&scene->pool, &scene->supplies.heads, updates / 2))
        return false;
    for (uint32_t i = 0; i < scene->object->count; i++) {
        struct claim claim;
        for (uint32_t cursor = 0; glv_next_supply(scene->object, &scene->events[i], &cursor, &claim);)
            if (!record(&scene->pool, &scene->supplies, claim, i))
                return false;
        claim = (struct claim){ATOM_NULL, removed_value(scene, i)};
        if (claim.value != ATOM_NONE && !record(&scene->pool, &scene->removals, claim, i))
            return false;
        if (scene->events[i].method == OP_TAKE_MANY && !record_bulk_take(scene, i))
            return false;
    }
    if (!index_initial(scene))
        return false;
    for (uint32_t i = 0; i < scene->observed.count; i++)
        if (!index_sightings(scene, scene->observed.at[i]))
            return false;
    return true;
}
