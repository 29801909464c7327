#include "models/contents.h"

#include <stdlib.h>

/* A slot's old value, or a change in a value's count. */
struct contents_change {
    atom value;
    uint32_t slot; /* NONE for a count */
    int32_t change;
};

static struct contents *empty(struct state base, bool ordered)
{
    struct contents *contents = NEW(base.pool, struct contents, 1);
    if (contents)
        *contents = (struct contents){.base = base, .ordered = ordered, .counted = !ordered};
    return contents;
}

struct state *glv_contents_create(const struct object *object, struct pool *pool, bool ordered)
{
    struct contents *contents = empty((struct state){object->model, object->values, pool}, ordered);
    for (uint32_t i = 0; contents && i < glv_atom_length(object->values, object->init); i++) {
        struct event add = {.kind = GLV_STRONG_UPDATE, .method = OP_ADD};
        add.ival = glv_atom_item(object->values, object->init, i);
        if (object->model->apply(&contents->base, &add, false) != FIT_YES)
            return NULL;
    }
    return (struct state *)contents;
}

struct state *glv_contents_copy(const struct state *state)
{
    const struct contents *from = (const struct contents *)state;
    struct contents *to = empty(*state, from->ordered);
    if (!to)
        return NULL;
    for (size_t i = 0; from->ordered && i < from->size; i++) {
        if (!contents_append(to, contents_at(from, i)))
            return NULL;
    }
    to->size = from->size;
    if (!from->ordered && from->counts.capacity) {
        to->counts = from->counts;
        to->counts.slots = NEW(state->pool, struct table_slot, from->counts.capacity);
        if (!to->counts.slots)
            return NULL;
        memcpy(to->counts.slots, from->counts.slots, from->counts.capacity * sizeof(struct table_slot));
    }
    return &to->base;
}

void glv_contents_destroy(struct state *state)
{
    struct contents *contents = (struct contents *)state;
    glv_free(state->pool, contents->slots.at);
    glv_free(state->pool, contents->counts.slots);
    glv_free(state->pool, contents->log.at);
    glv_free(state->pool, state);
}

size_t glv_contents_footprint(const struct state *state)
{
    const struct contents *contents = (const struct contents *)state;
    return sizeof *contents + contents->slots.capacity * sizeof(atom) +
           contents->counts.capacity * sizeof(struct table_slot);
}

uint64_t glv_contents_hash(const struct state *state)
{
    const struct contents *contents = (const struct contents *)state;
    if (is_sequential(state->model))
        return contents->size ? glv_hash_bytes(&contents->slots.at[contents->head], contents->size * sizeof(atom)) : 0;
    uint64_t sum = 0;
    for (size_t i = 0; contents->ordered && i < contents->size; i++)
        sum += hash_more(0, contents_at(contents, i));
    for (size_t i = 0; !contents->ordered && i < contents->counts.capacity; i++) {
        const struct table_slot *slot = &contents->counts.slots[i];
        sum += slot->used ? slot->value * hash_more(0, slot->key) : 0;
    }
    return sum;
}

static int compare_atoms(const void *a, const void *b)
{
    return (*(const atom *)a > *(const atom *)b) - (*(const atom *)a < *(const atom *)b);
}

/* Heaps of one size, whose elements may lie differently. Calling them unequal when memory is refused is safe. */
static bool are_permutations(const struct contents *a, const struct contents *b)
{
    atom *sorted = NEW(a->base.pool, atom, 2 * a->size);
    if (!sorted)
        return false;
    qsort(memcpy(sorted, a->slots.at, a->size * sizeof(atom)), a->size, sizeof(atom), compare_atoms);
    qsort(memcpy(sorted + a->size, b->slots.at, a->size * sizeof(atom)), a->size, sizeof(atom), compare_atoms);
    bool same = memcmp(sorted, sorted + a->size, a->size * sizeof(atom)) == 0;
    glv_free(a->base.pool, sorted);
    return same;
}

bool glv_contents_equal(const struct state *a, const struct state *b)
{
    const struct contents *x = (const struct contents *)a;
    const struct contents *y = (const struct contents *)b;
    if (x->size != y->size || !x->size)
        return x->size == y->size;
    if (x->ordered)
        return memcmp(&x->slots.at[x->head], &y->slots.at[y->head], x->size * sizeof(atom)) == 0 ||
               (!is_sequential(a->model) && are_permutations(x, y));
    for (size_t i = 0; i < x->counts.capacity; i++) {
        const struct table_slot *slot = &x->counts.slots[i];
        if (slot->used && slot->value != glv_contents_copies(y, slot->key))
            return false;
    }
    return true;
}

static bool change_count(struct contents *contents, atom value, int change)
{
    return glv_table_add(contents->base.pool, &contents->counts, value, change);
}

bool glv_contents_count(struct contents *contents, atom value, int change)
{
    if (contents->marked && !PUSH(contents->base.pool, contents->log, (struct contents_change){value, NONE, change}))
        return false;
    contents->size += (size_t)change;
    return !contents->counted || change_count(contents, value, change);
}

void glv_contents_expect(const struct state *state, const struct event *events, const uint32_t *indices, size_t count)
{
    for (size_t i = 0; i < count; i++)
        table_expect(&((const struct contents *)state)->counts, events[indices[i]].ival);
}

bool glv_contents_set(struct contents *contents, size_t position, atom value)
{
    size_t slot = contents->head + position;
    if (slot == contents->slots.count)
        return PUSH(contents->base.pool, contents->slots, value);
    struct contents_change old = {contents->slots.at[slot], (uint32_t)slot, 0};
    if (contents->marked && !PUSH(contents->base.pool, contents->log, old))
        return false;
    contents->slots.at[slot] = value;
    return true;
}

/* Every value that the log mentions gets a place, so that rolling back never has to allocate. */
bool glv_contents_start_counting(struct contents *contents)
{
    if (contents->counted)
        return true;
    for (size_t i = 0; i < contents->size; i++) {
        if (!change_count(contents, contents_at(contents, i), 1))
            return false;
    }
    for (size_t i = 0; i < contents->log.count; i++) {
        if (!change_count(contents, contents->log.at[i].value, 0))
            return false;
    }
    contents->counted = true;
    return true;
}

size_t glv_contents_copies(const struct contents *contents, atom value)
{
    if (contents->counted) {
        uint32_t count = glv_table_get(&contents->counts, value);
        return count == NONE ? 0 : count;
    }
    size_t copies = 0;
    for (size_t i = 0; i < contents->size; i++)
        copies += contents_at(contents, i) == value;
    return copies;
}

void glv_contents_mark(struct state *state)
{
    struct contents *contents = (struct contents *)state;
    contents->marked = true;
    contents->marked_head = contents->head;
    contents->marked_size = contents->size;
}

void glv_contents_rollback(struct state *state)
{
    struct contents *contents = (struct contents *)state;
    while (contents->log.count) {
        struct contents_change undone = contents->log.at[--contents->log.count];
        if (undone.slot != NONE)
            contents->slots.at[undone.slot] = undone.value;
        else if (contents->counted)
            change_count(contents, undone.value, -undone.change);
    }
    contents->marked = false;
    contents->head = contents->marked_head;
    contents->size = contents->marked_size;
}

/* Crosses the list's items off the counts, and then puts them back. */
static bool holds_exactly(struct contents *contents, atom list)
{
    const struct values *values = contents->base.values;
    if (glv_atom_type(values, list) != GLV_LIST || glv_atom_length(values, list) != contents->size)
        return false;
    size_t found = 0;
    for (; found < contents->size && glv_contents_copies(contents, glv_atom_item(values, list, found)); found++)
        change_count(contents, glv_atom_item(values, list, found), -1);
    for (size_t i = 0; i < found; i++)
        change_count(contents, glv_atom_item(values, list, i), 1);
    return found == contents->size;
}

enum fit glv_contents_query(struct contents *contents, const struct event *event)
{
    if (event->method == OP_SIZE)
        return fit_if(event->oval == atom_of_small((int64_t)contents->size));
    if (!glv_contents_start_counting(contents))
        return FIT_NO_MEMORY;
    if (event->method == OP_CONTAINS)
        return fit_if(event->oval == atom_of_bool(glv_contents_copies(contents, event->ival) > 0));
    return fit_if(holds_exactly(contents, event->oval));
}

const char *glv_contents_init_objection(const struct values *values, atom init)
{
    return init == ATOM_NULL || glv_atom_type(values, init) == GLV_LIST ? NULL : "a container starts from a list";
}

void glv_find_pure_in_container(const struct object *object, bool *pure)
{
    bool holds_null = false;
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->init); i++)
        holds_null |= glv_atom_item(object->values, object->init, i) == ATOM_NULL;
    for (const struct event *event = object->events; event < object->events + object->count; event++)
        holds_null |= (plain_code(event) == OP_ADD || plain_code(event) == OP_ADD_FRONT) && event->ival == ATOM_NULL;
    for (uint32_t i = 0; i < object->count; i++) {
        const struct event *event = &object->events[i];
        bool takes = event->method == OP_TAKE || event->method == OP_TAKE_BACK;
        bool found_none = event->method == OP_TAKE_MANY ? glv_atom_length(object->values, event->oval) == 0
                                                        : takes && event->oval == ATOM_NULL && !holds_null;
        pure[i] = is_checked(event) && (is_refused(event) || found_none);
    }
}
