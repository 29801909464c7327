/* The state of every container model: its elements, in order or merely counted, with an undo log for marks. */
#ifndef GLV_MODELS_CONTENTS_H
#define GLV_MODELS_CONTENTS_H

#include "models/builtin.h"

struct contents {
    struct state base;
    size_t size;
    bool ordered; /* the elements are slots[head .. head + size) */
    bool counted; /* `counts` is up to date; an ordered container starts counting when a query first needs it */
    size_t head;
    VECTOR(atom) slots;
    struct table counts;

    bool marked;
    size_t marked_head;
    size_t marked_size;
    VECTOR(struct contents_change) log;
};

/* Functions that return bool are false when memory is refused. */

/* Empty but for the object's initial list, whose items are added through the model's `apply`. */
struct state *glv_contents_create(const struct object *object, struct pool *pool, bool ordered);
struct state *glv_contents_copy(const struct state *state);
void glv_contents_destroy(struct state *state);
uint64_t glv_contents_hash(const struct state *state);
bool glv_contents_equal(const struct state *a, const struct state *b);
size_t glv_contents_footprint(const struct state *state);
void glv_contents_mark(struct state *state);
void glv_contents_rollback(struct state *state);

/* Accounts for one more or one fewer copy of a value. An ordered container also sets its slots and its head. */
bool glv_contents_count(struct contents *contents, atom value, int change);
/* `position` counts from the head, and is at most the size. */
bool glv_contents_set(struct contents *contents, size_t position, atom value);
bool glv_contents_start_counting(struct contents *contents);
void glv_contents_expect(const struct state *state, const struct event *events, const uint32_t *indices, size_t count);
size_t glv_contents_copies(const struct contents *contents, atom value);

static inline atom contents_at(const struct contents *contents, size_t position)
{
    return contents->slots.at[contents->head + position];
}

/* These two do without a call where there is nothing to log, to count or to allocate. */
static inline bool contents_count(struct contents *contents, atom value, int change)
{
    if (contents->marked | contents->counted)
        return glv_contents_count(contents, value, change);
    contents->size += (size_t)change;
    return true;
}

static inline bool contents_set(struct contents *contents, size_t position, atom value)
{
    size_t slot = contents->head + position;
    if (contents->marked || slot == contents->slots.capacity)
        return glv_contents_set(contents, position, value);
    contents->slots.count += slot == contents->slots.count;
    contents->slots.at[slot] = value;
    return true;
}

static inline bool contents_append(struct contents *contents, atom value)
{
    return contents_set(contents, contents->size, value) && contents_count(contents, value, 1);
}

/* The queries that all containers share: contains, size and items. */
enum fit glv_contents_query(struct contents *contents, const struct event *event);
atom glv_contents_result(const struct state *state, const struct event *event, struct values *values);
void glv_contents_print(const struct state *state, struct text *text, size_t limit);
const char *glv_contents_init_objection(const struct values *values, atom init);
/* From focused_bag.c: the bag's `create_focused`. */
struct state *glv_create_focused_bag(const struct object *object, struct pool *pool);
/* A `find_pure` for any container: refused adds, and takes that found it empty. */
void glv_find_pure_in_container(const struct object *object, bool *pure);

#define CONTENTS_STATE                                                                         \
    .copy = glv_contents_copy, .destroy = glv_contents_destroy, .hash = glv_contents_hash,     \
    .equal = glv_contents_equal, .mark = glv_contents_mark, .rollback = glv_contents_rollback, \
    .print = glv_contents_print, .footprint = glv_contents_footprint

/* clang-format off */
#define CONTENTS_QUERIES                                  \
    {"contains", OP_CONTAINS, METHOD_TRUTH, FORM_SOUGHT}, \
    {"size", OP_SIZE, METHOD_QUERY, FORM_NONE},           \
    {"items", OP_ITEMS, METHOD_QUERY, FORM_NONE}

#define REFUSED_ADD(name, form) (const struct method[]){{name, OP_ADD | OP_REFUSED, METHOD_QUERY, form}, {0}}
/* clang-format on */

#endif
