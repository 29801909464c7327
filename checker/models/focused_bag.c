/* A bag that only answers one object's own calls, and is quicker for it.
 *
 * An add only joins a list, which `contains` looks through. The list goes into a table a batch at a time, so that the
 * waits for memory overlap. A value that no `contains` asks about, going by its hash, is left out of the table. */
#include "models/contents.h"

enum { BATCH = 64, BITS_PER_EVENT = 2 };

struct focused_bag {
    struct state base;
    size_t size;
    uint64_t *asked; /* a bit for each hash */
    unsigned hash_shift;
    struct table counts;
    VECTOR(atom) added; /* at least those since the mark; it has room for a batch beyond `counted` */
    size_t counted;     /* how many of them have gone into the table */

    bool marked;
    size_t marked_size;
    size_t marked_added;
};

static uint64_t bit_of(const struct focused_bag *bag, atom value)
{
    return value * UINT64_C(0x9e3779b97f4a7c15) >> bag->hash_shift;
}

static bool is_asked(const struct focused_bag *bag, atom value)
{
    uint64_t bit = bit_of(bag, value);
    return bag->asked[bit / 64] >> bit % 64 & 1;
}

static bool count_batch(struct focused_bag *bag)
{
    atom asked[BATCH] = {0};
    size_t count = 0;
    for (size_t i = bag->counted; i < bag->added.count; i++) {
        asked[count] = bag->added.at[i];
        count += is_asked(bag, bag->added.at[i]);
    }
    for (size_t i = 0; i < count; i++)
        table_expect(&bag->counts, asked[i]);
    if (!glv_table_reserve(bag->base.pool, &bag->counts, bag->counts.count + count) ||
        !RESERVE(bag->base.pool, bag->added, bag->added.count + BATCH))
        return false;
    for (size_t i = 0; i < count; i++)
        glv_table_add(bag->base.pool, &bag->counts, asked[i], 1);
    bag->counted = bag->added.count = bag->marked ? bag->added.count : 0;
    return true;
}

/* Outside a mark, half a batch is enough. That leaves room for most marked adds, whose counting would be undone. */
static inline bool add(struct focused_bag *bag, atom value)
{
    bag->size++;
    bag->added.at[bag->added.count++] = value;
    return bag->added.count < bag->counted + (bag->marked ? BATCH : BATCH / 2) || count_batch(bag);
}

static bool contains(const struct focused_bag *bag, atom value)
{
    uint32_t copies = glv_table_get(&bag->counts, value);
    if (copies != NONE && copies > 0)
        return true;
    bool found = false;
    for (size_t i = bag->counted; i < bag->added.count; i++)
        found |= bag->added.at[i] == value;
    return found;
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct focused_bag *bag = (struct focused_bag *)state;
    if (event->method == OP_ADD)
        return add(bag, event->ival) ? FIT_YES : FIT_NO_MEMORY;
    if (event->method == OP_SIZE)
        return fit_if(!check || event->oval == atom_of_small((int64_t)bag->size));
    return fit_if(!check || event->oval == atom_of_bool(contains(bag, event->ival)));
}

static void mark(struct state *state)
{
    struct focused_bag *bag = (struct focused_bag *)state;
    bag->marked = true;
    bag->marked_size = bag->size;
    bag->marked_added = bag->added.count;
}

static void rollback(struct state *state)
{
    struct focused_bag *bag = (struct focused_bag *)state;
    while (bag->counted > bag->marked_added) {
        atom value = bag->added.at[--bag->counted];
        if (is_asked(bag, value)) /* the key is there, so this needs no memory */
            glv_table_add(state->pool, &bag->counts, value, -1);
    }
    bag->marked = false;
    bag->size = bag->marked_size;
    bag->added.count = bag->marked_added;
}

static void destroy(struct state *state)
{
    struct focused_bag *bag = (struct focused_bag *)state;
    glv_free(state->pool, bag->asked);
    glv_free(state->pool, bag->counts.slots);
    glv_free(state->pool, bag->added.at);
    glv_free(state->pool, bag);
}

static const struct model focused_model = {.apply = apply, .mark = mark, .rollback = rollback, .destroy = destroy};

/* Returns how many `contains` there are; NONE if there is an `items`, which asks about every value. */
static uint32_t note_queries(struct focused_bag *bag, const struct object *object)
{
    uint32_t queries = 0;
    for (const struct event *event = object->events, *end = event + object->count; event < end;) {
        atom sought[BATCH];
        uint32_t count = 0;
        for (const struct event *stop = end - event < BATCH ? end : event + BATCH; event < stop; event++) {
            if (event->method == OP_ITEMS)
                return NONE;
            sought[count] = event->ival;
            count += event->method == OP_CONTAINS; /* no branch on it, which would be unpredictable */
        }
        for (queries += count; count > 0;) {
            uint64_t bit = bit_of(bag, sought[--count]);
            bag->asked[bit / 64] |= UINT64_C(1) << bit % 64;
        }
    }
    return queries;
}

struct state *glv_create_focused_bag(const struct object *object, struct pool *pool)
{
    unsigned shift = (unsigned)__builtin_clzll((uint64_t)object->count * BITS_PER_EVENT | 63);
    struct focused_bag *bag = NEW(pool, struct focused_bag, 1);
    uint64_t *asked = NEW_ZEROED(pool, uint64_t, (UINT64_MAX >> shift) / 64 + 1);
    if (!bag || !asked)
        return NULL;
    *bag = (struct focused_bag){{&focused_model, object->values, pool}, .asked = asked, .hash_shift = shift};
    uint32_t queries = note_queries(bag, object);
    if (queries == NONE) {
        destroy(&bag->base);
        return object->model->create(object, pool);
    }
    bool stored = glv_table_reserve(pool, &bag->counts, queries) && RESERVE(pool, bag->added, BATCH);
    for (uint32_t i = 0; stored && i < glv_atom_length(object->values, object->init); i++)
        stored = add(bag, glv_atom_item(object->values, object->init, i));
    return stored ? &bag->base : NULL;
}
