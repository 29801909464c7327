/* Lists by key, read and appended to in transactions. */
#include "models/builtin.h"
#include "models/txn.h"

/* It has at least one item. */
struct list {
    atom key;
    VECTOR(atom) items;
};

struct lists {
    struct state base;
    struct table places; /* key -> its list */
    VECTOR(struct list) all;
};

static const struct method methods[] = {TXN_METHOD(FORM_APPENDS), {0}};

static struct atoms get(const struct lists *lists, atom key)
{
    uint32_t place = glv_table_get(&lists->places, key);
    if (place == NONE)
        return (struct atoms){NULL, 0};
    return (struct atoms){lists->all.at[place].items.at, (uint32_t)lists->all.at[place].items.count};
}

static bool append(struct lists *lists, atom key, atom value)
{
    struct pool *pool = lists->base.pool;
    uint32_t *place = glv_table_at(pool, &lists->places, key);
    if (place && *place == NONE && PUSH(pool, lists->all, (struct list){.key = key}))
        *place = (uint32_t)lists->all.count - 1;
    return place && *place != NONE && PUSH(pool, lists->all.at[*place].items, value);
}

static struct state *empty(struct state base)
{
    struct lists *lists = NEW_ZEROED(base.pool, struct lists, 1);
    if (lists)
        lists->base = base;
    return (struct state *)lists;
}

static struct state *create(const struct object *object, struct pool *pool)
{
    return empty((struct state){object->model, object->values, pool});
}

static struct state *copy(const struct state *state)
{
    const struct lists *from = (const struct lists *)state;
    struct state *to = empty(*state);
    for (size_t i = 0; to && i < from->all.count; i++) {
        for (size_t at = 0; at < from->all.at[i].items.count; at++) {
            if (!append((struct lists *)to, from->all.at[i].key, from->all.at[i].items.at[at]))
                return NULL;
        }
    }
    return to;
}

static void destroy(struct state *state)
{
    struct lists *lists = (struct lists *)state;
    for (size_t i = 0; i < lists->all.count; i++)
        glv_free(state->pool, lists->all.at[i].items.at);
    glv_free(state->pool, lists->places.slots);
    glv_free(state->pool, lists->all.at);
    glv_free(state->pool, state);
}

static uint64_t hash(const struct state *state)
{
    const struct lists *lists = (const struct lists *)state;
    uint64_t sum = 0;
    for (size_t i = 0; i < lists->all.count; i++) {
        const struct list *list = &lists->all.at[i];
        sum += hash_more(glv_hash_bytes(list->items.at, list->items.count * sizeof(atom)), list->key);
    }
    return sum;
}

static bool equal(const struct state *a, const struct state *b)
{
    const struct lists *one = (const struct lists *)a, *other = (const struct lists *)b;
    bool same = one->all.count == other->all.count;
    for (size_t i = 0; same && i < one->all.count; i++)
        same = same_atoms(get(one, one->all.at[i].key), get(other, one->all.at[i].key));
    return same;
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    if (check && !glv_txn_echoes(state->values, event))
        return FIT_NO;
    for (uint32_t i = 0; i < glv_atom_length(state->values, event->ival); i++) {
        struct txn_step step = glv_txn_step(state->values, check ? event->oval : event->ival, i);
        if (step.action == TXN_APPEND && !append((struct lists *)state, step.key, step.value))
            return FIT_NO_MEMORY;
        if (step.action != TXN_READ || !check || step.value == ATOM_NONE)
            continue;
        atom spare[3];
        struct atoms list = list_read(state->values, step.value, spare);
        if (!list.at || !same_atoms(list, get((struct lists *)state, step.key)))
            return FIT_NO;
    }
    return FIT_YES;
}

static atom perform(struct state *state, struct txn_step step, struct values *values)
{
    if (step.action == TXN_APPEND)
        return append((struct lists *)state, step.key, step.value) ? step.value : ATOM_NONE;
    struct atoms list = get((struct lists *)state, step.key);
    return list.count ? glv_intern_list(values, list.at, list.count) : ATOM_NULL;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    return glv_txn_result(state, event, values, perform);
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    const struct lists *lists = (const struct lists *)state;
    size_t end = text->length + limit;
    glv_text_add(text, "{");
    for (size_t i = 0; i < lists->all.count && text->length <= end; i++) {
        glv_text_add(text, i ? "," : "");
        glv_text_atom_brief(text, state->values, lists->all.at[i].key, limit);
        for (size_t at = 0; at < lists->all.at[i].items.count && text->length <= end; at++) {
            glv_text_add(text, at ? "," : ":[");
            glv_text_atom_brief(text, state->values, lists->all.at[i].items.at[at], limit);
        }
        glv_text_add(text, text->length <= end ? "]" : "...");
    }
    glv_text_add(text, "}");
}

const struct model glv_list_append_model = {
    .name = "list-append",
    .methods = methods,
    .shape = SHAPE_LISTS,
    .isolated = true,
    .create = create,
    .copy = copy,
    .destroy = destroy,
    .hash = hash,
    .equal = equal,
    .apply = apply,
    .result = result,
    .print = print,
};
