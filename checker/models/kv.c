/* One key of a store of strings. */
#include "models/builtin.h"

/* The value is bytes[start..]. While there is a mark, a put moves `start` instead of overwriting. */
struct kv {
    struct state base;
    VECTOR(char) bytes;
    size_t start;
    bool marked;
    size_t marked_start;
    size_t marked_count;
};

static const struct method methods[] = {
    {"get", OP_READ, METHOD_QUERY, FORM_NONE},
    {"put", OP_WRITE, METHOD_UPDATE, FORM_TEXT},
    {"append", OP_APPEND, METHOD_UPDATE, FORM_TEXT},
    {0},
};

static const char *init_objection(const struct values *values, atom init)
{
    return init == ATOM_NULL || glv_atom_type(values, init) == GLV_STRING ? NULL : "a kv key starts from a string";
}

static glv_value value_of(const struct state *state)
{
    const struct kv *kv = (const struct kv *)state;
    return (glv_value){GLV_STRING, (uint32_t)(kv->bytes.count - kv->start), {.string = kv->bytes.at + kv->start}};
}

static bool append(struct kv *kv, const char *bytes, size_t length)
{
    if (kv->bytes.count + length > UINT32_MAX || !RESERVE(kv->base.pool, kv->bytes, kv->bytes.count + length + 1))
        return false;
    memcpy(kv->bytes.at + kv->bytes.count, bytes, length);
    kv->bytes.count += length;
    return true;
}

static struct state *holding(struct state base, glv_value value)
{
    struct kv *kv = NEW_ZEROED(base.pool, struct kv, 1);
    if (!kv)
        return NULL;
    kv->base = base;
    return append(kv, value.as.string, value.length) ? &kv->base : NULL;
}

static struct state *create(const struct object *object, struct pool *pool)
{
    glv_value spare[2];
    return holding((struct state){object->model, object->values, pool},
                   object->init == ATOM_NULL ? glv_string("") : glv_atom_value(object->values, object->init, spare));
}

static struct state *copy(const struct state *state)
{
    return holding(*state, value_of(state));
}

static void destroy(struct state *state)
{
    glv_free(state->pool, ((struct kv *)state)->bytes.at);
    glv_free(state->pool, state);
}

static uint64_t hash(const struct state *state)
{
    glv_value value = value_of(state);
    return glv_hash_bytes(value.as.string, value.length);
}

static bool equal(const struct state *a, const struct state *b)
{
    glv_value x = value_of(a);
    glv_value y = value_of(b);
    return x.length == y.length && memcmp(x.as.string, y.as.string, x.length) == 0;
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct kv *kv = (struct kv *)state;
    if (event->method == OP_READ)
        return fit_if(!check || glv_atom_matches(state->values, event->oval, value_of(state)));
    if (event->method == OP_WRITE)
        kv->start = kv->bytes.count = kv->marked ? kv->marked_count : 0;
    bool stored = append(kv, glv_atom_string(state->values, event->ival), glv_atom_length(state->values, event->ival));
    return stored ? FIT_YES : FIT_NO_MEMORY;
}

static void mark(struct state *state)
{
    struct kv *kv = (struct kv *)state;
    kv->marked = true;
    kv->marked_start = kv->start;
    kv->marked_count = kv->bytes.count;
}

static void rollback(struct state *state)
{
    struct kv *kv = (struct kv *)state;
    kv->marked = false;
    kv->start = kv->marked_start;
    kv->bytes.count = kv->marked_count;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    return event->method == OP_READ ? glv_intern(values, value_of(state)) : ATOM_NULL;
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    glv_value value = value_of(state);
    size_t shown = value.length < limit ? value.length : limit;
    while (shown > 0 && shown < value.length && (value.as.string[shown] & 0xc0) == 0x80)
        shown--;
    glv_text_quoted(text, value.as.string, shown);
    glv_text_add(text, shown < value.length ? "..." : "");
}

const struct model glv_kv_model = {
    .name = "kv",
    .methods = methods,
    .shape = SHAPE_TEXT,
    .init = FORM_TEXT,
    .init_objection = init_objection,
    .create = create,
    .copy = copy,
    .destroy = destroy,
    .hash = hash,
    .equal = equal,
    .apply = apply,
    .mark = mark,
    .rollback = rollback,
    .result = result,
    .print = print,
};
