/* One key of a store. It is missing, or holds any value. A missing key reads as null or as "".
 *
 * Most histories only put, append and get strings, and read a missing key as "". For those the key is just a string,
 * which is the shape that the search knows. Any other gets the wider model. */
#include "models/builtin.h"

enum { DELETE = OP_OWN };

/* What `held` is when it is no value of another type than string. */
#define MISSING ATOM_NONE
#define STRING (ATOM_NONE - 4)

/* A string is bytes[start..]. While there is a mark, a put moves `start` instead of overwriting. */
struct kv {
    struct state base;
    atom held;
    VECTOR(char) bytes;
    size_t start;
    bool marked;
    atom marked_held;
    size_t marked_start;
    size_t marked_count;
};

static const struct method text_methods[] = {
    {"get", OP_READ, METHOD_QUERY, FORM_NONE},
    {"put", OP_WRITE, METHOD_UPDATE, FORM_TEXT},
    {"append", OP_APPEND, METHOD_UPDATE, FORM_TEXT},
    {0},
};

static const struct method wide_methods[] = {
    {"get", OP_READ, METHOD_QUERY, FORM_NONE},
    {"put", OP_WRITE, METHOD_UPDATE, FORM_VALUE},
    {"append", OP_APPEND, METHOD_UPDATE, FORM_TEXT},
    {"delete", DELETE, METHOD_UPDATE, FORM_NONE},
    {"cas", OP_CAS, METHOD_UPDATE | METHOD_RETURNS | METHOD_STRONG_ONLY | METHOD_ECHOED | METHOD_TRUTH, FORM_SWAP},
    {0},
};

static bool is_string(const struct values *values, atom value)
{
    return glv_atom_type(values, value) == GLV_STRING;
}

/* Whether a missing key reads as this. */
static bool is_blank(const struct values *values, atom value)
{
    return value == ATOM_NULL || (is_string(values, value) && !glv_atom_length(values, value));
}

static const char *init_objection(const struct values *values, atom init)
{
    return is_string(values, init) ? NULL : "it is no string";
}

static bool needs_wider(const struct values *values, const struct event *event)
{
    if (event->method == OP_READ)
        return is_checked(event) && event->oval == ATOM_NULL;
    return event->method == DELETE || event->method == OP_CAS || !is_string(values, event->ival);
}

/* Empty unless it holds a string. */
static glv_value text_in(const struct state *state)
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

/* A value of another type than string stays as it is. */
static bool append_string(struct kv *kv, atom string)
{
    if (kv->held != MISSING && kv->held != STRING)
        return true;
    kv->held = STRING;
    return append(kv, glv_atom_string(kv->base.values, string), glv_atom_length(kv->base.values, string));
}

static bool put(struct kv *kv, atom value)
{
    bool string = value != MISSING && is_string(kv->base.values, value);
    kv->start = kv->bytes.count = kv->marked ? kv->marked_count : 0;
    kv->held = string ? STRING : value;
    return !string || append_string(kv, value);
}

static struct kv *holding(struct state base, atom held, glv_value text)
{
    struct kv *kv = NEW_ZEROED(base.pool, struct kv, 1);
    if (!kv)
        return NULL;
    kv->base = base;
    kv->held = held;
    return append(kv, text.as.string, text.length) ? kv : NULL;
}

/* Where the key is just a string, a missing one is the empty string. */
static struct state *create(const struct object *object, struct pool *pool)
{
    struct kv *kv = holding((struct state){object->model, object->values, pool},
                            object->model->wider ? STRING : MISSING, glv_string(""));
    return kv && (object->init == ATOM_NULL || put(kv, object->init)) ? &kv->base : NULL;
}

static struct state *copy(const struct state *state)
{
    return (struct state *)holding(*state, ((const struct kv *)state)->held, text_in(state));
}

static void destroy(struct state *state)
{
    glv_free(state->pool, ((struct kv *)state)->bytes.at);
    glv_free(state->pool, state);
}

static uint64_t hash(const struct state *state)
{
    glv_value text = text_in(state);
    return hash_more(glv_hash_bytes(text.as.string, text.length), ((const struct kv *)state)->held);
}

static bool equal(const struct state *a, const struct state *b)
{
    glv_value x = text_in(a);
    glv_value y = text_in(b);
    return ((const struct kv *)a)->held == ((const struct kv *)b)->held && x.length == y.length &&
           memcmp(x.as.string, y.as.string, x.length) == 0;
}

static size_t footprint(const struct state *state)
{
    return sizeof(struct kv) + ((const struct kv *)state)->bytes.capacity;
}

static bool reads_as(const struct state *state, atom value)
{
    atom held = ((const struct kv *)state)->held;
    if (held == MISSING)
        return is_blank(state->values, value);
    return held == STRING ? glv_atom_matches(state->values, value, text_in(state)) : held == value;
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct kv *kv = (struct kv *)state;
    bool stored = true;
    if (event->method == OP_READ)
        return fit_if(!check || reads_as(state, event->oval));
    if (event->method == OP_CAS) {
        bool swaps = reads_as(state, atom_item(state->values, event->ival, 0));
        if (check && event->oval != atom_of_bool(swaps))
            return FIT_NO;
        stored = !swaps || put(kv, atom_item(state->values, event->ival, 1));
    } else if (event->method == OP_APPEND) {
        stored = append_string(kv, event->ival);
    } else {
        stored = put(kv, event->method == DELETE ? MISSING : event->ival);
    }
    return stored ? FIT_YES : FIT_NO_MEMORY;
}

static void mark(struct state *state)
{
    struct kv *kv = (struct kv *)state;
    kv->marked = true;
    kv->marked_held = kv->held;
    kv->marked_start = kv->start;
    kv->marked_count = kv->bytes.count;
}

static void rollback(struct state *state)
{
    struct kv *kv = (struct kv *)state;
    kv->marked = false;
    kv->held = kv->marked_held;
    kv->start = kv->marked_start;
    kv->bytes.count = kv->marked_count;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    atom held = ((const struct kv *)state)->held;
    if (event->method == OP_CAS)
        return atom_of_bool(reads_as(state, atom_item(values, event->ival, 0)));
    if (event->method != OP_READ || held == MISSING)
        return ATOM_NULL;
    return held == STRING ? glv_intern(values, text_in(state)) : held;
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    atom held = ((const struct kv *)state)->held;
    glv_value value = text_in(state);
    size_t shown = value.length < limit ? value.length : limit;
    while (shown > 0 && shown < value.length && (value.as.string[shown] & 0xc0) == 0x80)
        shown--;
    if (held == STRING)
        glv_text_quoted(text, value.as.string, shown);
    else if (held == MISSING)
        glv_text_add(text, "missing");
    else
        glv_text_atom_brief(text, state->values, held, limit);
    glv_text_add(text, shown < value.length ? "..." : "");
}

/* As a register, if nothing is appended. Missing, null and "" all become one value. That could make a cas swap where
 * it did not, so a cas may mention a blank only where none is stored, and only as the one that stands for missing. */
static enum fit as_register(struct object *copy)
{
    const struct values *values = copy->values;
    struct event *end = copy->events + copy->count;
    atom missing = ATOM_NONE;
    bool stores_blank = copy->init != ATOM_NULL && is_blank(values, copy->init);
    for (const struct event *event = copy->events; event < end; event++) {
        bool swaps = event->method == OP_CAS;
        if (event->method == OP_APPEND || (swaps && is_blank(values, atom_item(values, event->ival, 1))))
            return FIT_NO;
        stores_blank |= event->method == OP_WRITE && is_blank(values, event->ival);
        if (swaps && is_blank(values, atom_item(values, event->ival, 0))) {
            if (missing != ATOM_NONE && missing != atom_item(values, event->ival, 0))
                return FIT_NO;
            missing = atom_item(values, event->ival, 0);
        }
    }
    if (stores_blank && missing != ATOM_NONE)
        return FIT_NO;
    missing = missing == ATOM_NONE ? ATOM_NULL : missing;
    for (struct event *event = copy->events; event < end; event++) {
        if (event->method == OP_READ && is_blank(values, event->oval))
            event->oval = missing;
        if (event->method == DELETE || (event->method == OP_WRITE && is_blank(values, event->ival))) {
            event->method = OP_WRITE;
            event->ival = missing;
        }
    }
    copy->init = is_blank(values, copy->init) ? missing : copy->init;
    copy->model = &glv_register_model;
    return FIT_YES;
}

/* As a string, if all values are strings and nothing is swapped. Missing becomes "". */
static enum fit as_text(struct object *copy)
{
    atom empty = glv_find_string(copy->values, "", 0); /* a history that needs a wider model has it */
    if (empty == ATOM_NONE)
        return FIT_NO;
    for (struct event *event = copy->events; event < copy->events + copy->count; event++) {
        if (event->method == OP_READ && event->oval == ATOM_NULL)
            event->oval = empty;
        if (event->method == DELETE) {
            event->method = OP_WRITE;
            event->ival = empty;
        }
    }
    copy->model = &glv_kv_model;
    glv_widen_if_needed(copy);
    return fit_if(copy->model == &glv_kv_model);
}

static enum fit relax(struct object *copy, uint32_t index, struct pool *pool)
{
    (void)pool;
    return index == 0 ? as_register(copy) : as_text(copy);
}

#define KV                                                                                                          \
    .name = "kv", .create = create, .copy = copy, .destroy = destroy, .hash = hash, .equal = equal, .apply = apply, \
    .result = result, .print = print, .footprint = footprint, .mark = mark, .rollback = rollback

static const struct model wide_model = {
    KV, .methods = wide_methods, .init = FORM_VALUE, .relaxations = 2, .close_views = true, .relax = relax,
};

const struct model glv_kv_model = {
    KV,
    .methods = text_methods,
    .shape = SHAPE_TEXT,
    .wider = &wide_model,
    .needs_wider = needs_wider,
    .init = FORM_TEXT,
    .init_objection = init_objection,
};
