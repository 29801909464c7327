#include "check/user_model.h"

#include <strings.h>

enum {
    KNOWN_FLAGS =
        GLV_METHOD_UPDATE | GLV_METHOD_VOID | GLV_METHOD_NULL_CHECKED | GLV_METHOD_STRONG_ONLY | GLV_METHOD_NO_ARGUMENT,
    MAX_METHODS = 4096,
    MAX_STATE_SIZE = 1 << 30,
    MAX_PRINTED = 1024
};

struct adapter {
    struct model model; /* first, so that a pointer to it is a pointer to the adapter */
    const glv_model *user;
    struct method methods[];
};

struct user_state {
    struct state state;
    _Alignas(16) unsigned char bytes[];
};

struct call {
    glv_call call; /* first, for scratch() */
    glv_value spare[2][2];
    struct pool scratch;
};

static const glv_model *user_of(const struct model *model)
{
    return ((const struct adapter *)(const void *)model)->user;
}

static void *bytes_of(struct state *state)
{
    return ((struct user_state *)(void *)state)->bytes;
}

static const void *view_of(const struct state *state)
{
    return ((const struct user_state *)(const void *)state)->bytes;
}

static void *scratch(glv_call *call, size_t size)
{
    struct pool *pool = &((struct call *)(void *)call)->scratch;
    void *memory = pool->budget ? glv_alloc(pool, size, 1) : NULL;
    call->out_of_memory |= !memory;
    return memory;
}

/* Without a budget there is no scratch memory, and so nothing to release. */
static void make_call(struct call *call, const struct values *values, const struct event *event, struct budget *budget)
{
    call->call = (glv_call){.method = event->method - (unsigned)OP_OWN,
                            .ival = glv_atom_value(values, event->ival, call->spare[0]),
                            .oval = glv_atom_value(values, is_pending(event) ? ATOM_NULL : event->oval, call->spare[1]),
                            .scratch = scratch};
    call->scratch = pool_of(budget);
}

static void finish_state(void *state)
{
    user_of(((struct state *)state)->model)->destroy(bytes_of(state));
}

static struct state *blank_state(struct state header)
{
    struct state *state = glv_alloc(header.pool, 1, sizeof(struct user_state) + user_of(header.model)->state_size);
    if (state) {
        *state = header;
        memset(bytes_of(state), 0, user_of(header.model)->state_size);
    }
    return state;
}

/* Searches drop whole pools, so it is the pool that must call the user's destroy. */
static struct state *adopt(struct state *state, bool filled)
{
    if (!filled) {
        glv_free(state->pool, state);
        return NULL;
    }
    if (user_of(state->model)->destroy)
        glv_finish_with(state, finish_state);
    return state;
}

static struct state *create(const struct object *object, struct pool *pool)
{
    const glv_model *user = user_of(object->model);
    struct state *state = blank_state((struct state){.model = object->model, .values = object->values, .pool = pool});
    glv_value spare[2];
    if (!state)
        return NULL;
    return adopt(state,
                 !user->init || user->init(bytes_of(state), glv_atom_value(object->values, object->init, spare)));
}

static struct state *copy(const struct state *from)
{
    const glv_model *user = user_of(from->model);
    struct state *state = blank_state(*from);
    if (!state)
        return NULL;
    if (!user->copy)
        memcpy(bytes_of(state), view_of(from), user->state_size);
    return adopt(state, !user->copy || user->copy(bytes_of(state), view_of(from)));
}

static void destroy(struct state *state)
{
    if (state)
        glv_free(state->pool, state);
}

/* The user's step never learns whether the result is checked, so forgetting a result cannot change an effect. */
static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct call call;
    make_call(&call, state->values, event, state->pool->budget);
    glv_value result = user_of(state->model)->step(bytes_of(state), &call.call);
    enum fit fit = FIT_NO_MEMORY;
    if (!call.call.out_of_memory)
        fit = !check || glv_atom_matches(state->values, event->oval, result) ? FIT_YES : FIT_NO;
    glv_pool_release(&call.scratch);
    return fit;
}

static atom result_of(const struct state *state, const struct event *event, struct values *values)
{
    struct state *trial = copy(state);
    if (!trial)
        return ATOM_NONE;
    struct call call;
    make_call(&call, values, event, state->pool->budget);
    glv_value value = user_of(state->model)->step(bytes_of(trial), &call.call);
    atom result = call.call.out_of_memory ? ATOM_NONE : glv_intern(values, value);
    glv_pool_release(&call.scratch);
    destroy(trial);
    return result;
}

static enum fit merge(struct state *global, const struct state *snapshot, const struct event *const *updates,
                      size_t count)
{
    if (!count)
        return FIT_YES;
    struct call *calls = glv_alloc(global->pool, count, sizeof(struct call) + sizeof(const glv_call *));
    if (!calls)
        return FIT_NO_MEMORY;
    const glv_call **list = (const glv_call **)(void *)(calls + count);
    for (size_t i = 0; i < count; i++) {
        make_call(&calls[i], global->values, updates[i], NULL);
        list[i] = &calls[i].call;
    }
    bool merged = user_of(global->model)->merge(bytes_of(global), view_of(snapshot), list, count);
    glv_free(global->pool, calls);
    return merged ? FIT_YES : FIT_NO_MEMORY;
}

static uint64_t hash(const struct state *state)
{
    const glv_model *user = user_of(state->model);
    return user->hash ? hash_word(user->hash(view_of(state))) : glv_hash_bytes(view_of(state), user->state_size);
}

static bool equal(const struct state *a, const struct state *b)
{
    const glv_model *user = user_of(a->model);
    return user->equal ? user->equal(view_of(a), view_of(b)) : memcmp(view_of(a), view_of(b), user->state_size) == 0;
}

/* Equal for values that are equal by structure. A collision only makes one part of two, which is still sound. */
static uint64_t hash_value(glv_value value)
{
    if (value.type == GLV_REAL)
        value = glv_normal_number(value.as.real);
    uint64_t sum = hash_word(value.type);
    switch (value.type) {
    case GLV_NULL:
        return sum;
    case GLV_BOOL:
        return hash_more(sum, value.as.integer != 0);
    case GLV_STRING:
        return glv_hash_bytes(value.as.string, value.length);
    case GLV_LIST:
        for (size_t i = 0; i < value.length; i++)
            sum = hash_more(sum, hash_value(value.as.items[i]));
        return sum;
    case GLV_MAP:
        for (size_t i = 0; i < value.length; i++)
            sum += hash_more(hash_value(value.as.items[2 * i]), hash_value(value.as.items[2 * i + 1]));
        return sum;
    default:
        return hash_more(sum, (uint64_t)value.as.integer);
    }
}

static bool key_of(const struct object *object, const struct event *event, uint64_t *key)
{
    if (is_sync(event))
        return false;
    struct call call;
    make_call(&call, object->values, event, NULL);
    glv_value part = user_of(object->model)->key(&call.call);
    *key = hash_value(part);
    return !glv_is_null(part);
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    char printed[MAX_PRINTED + 2] = "";
    size_t most = limit < MAX_PRINTED ? limit : MAX_PRINTED;
    user_of(state->model)->print(view_of(state), printed, most + 2);
    size_t length = strnlen(printed, most + 1);
    glv_text_escaped(text, printed, length > most ? most : length);
    glv_text_add(text, length > most ? "..." : "");
}

/* For a state of plain bytes, whose model has no print. */
static void print_bytes(const struct state *state, struct text *text, size_t limit)
{
    const unsigned char *bytes = view_of(state);
    size_t size = user_of(state->model)->state_size, shown = size < limit / 3 ? size : limit / 3;
    glv_text_add(text, "bytes");
    for (size_t i = 0; i < shown; i++)
        glv_text_format(text, "%s%02x", i % 4 ? "" : " ", bytes[i]);
    glv_text_add(text, shown < size ? "..." : "");
}

static size_t footprint(const struct state *state)
{
    return sizeof(struct user_state) + user_of(state->model)->state_size;
}

static const char *method_defect(const glv_method *methods, size_t index)
{
    unsigned flags = methods[index].flags;
    if (index >= MAX_METHODS)
        return "it has more than 4096 methods; end the table with {0}";
    if (flags & ~(unsigned)KNOWN_FLAGS)
        return "a method has a flag that this version does not know";
    if ((flags & GLV_METHOD_VOID) && (!(flags & GLV_METHOD_UPDATE) || (flags & GLV_METHOD_NULL_CHECKED)))
        return "GLV_METHOD_VOID needs GLV_METHOD_UPDATE, and excludes GLV_METHOD_NULL_CHECKED";
    for (size_t i = 0; i < index; i++) {
        if (strcasecmp(methods[i].name, methods[index].name) == 0)
            return "two of its methods have the same name";
    }
    return NULL;
}

const char *glv_user_methods_defect(const glv_method *methods)
{
    const char *defect = NULL;
    for (size_t i = 0; !defect && methods[i].name; i++)
        defect = method_defect(methods, i);
    return defect;
}

const char *glv_user_model_defect(const glv_model *user)
{
    if (!user->name || !user->methods || !user->methods[0].name || !user->state_size || !user->step)
        return "it needs a name, methods, a state_size and a step";
    if (user->state_size > MAX_STATE_SIZE)
        return "its state_size is over 1 GiB";
    if (!user->hash != !user->equal)
        return "it needs both hash and equal, or neither";
    if (!user->copy != !user->destroy || (user->copy && !user->hash))
        return "a state that is not plain bytes needs all of copy, destroy, hash and equal";
    for (size_t i = 0; i < sizeof user->reserved / sizeof *user->reserved; i++) {
        if (user->reserved[i])
            return "it sets a field that this version does not know";
    }
    return glv_user_methods_defect(user->methods);
}

static uint16_t inner_flags(unsigned flags)
{
    unsigned inner = METHOD_QUERY;
    if (flags & GLV_METHOD_UPDATE)
        inner |= flags & GLV_METHOD_VOID ? METHOD_UPDATE : METHOD_UPDATE | METHOD_RETURNS;
    if (flags & GLV_METHOD_NULL_CHECKED)
        inner |= METHOD_NULL_CHECKED;
    if (flags & GLV_METHOD_STRONG_ONLY)
        inner |= METHOD_STRONG_ONLY;
    return (uint16_t)inner;
}

const struct model *glv_user_model_adapt(const glv_model *user, struct pool *pool)
{
    size_t count = 0;
    while (user->methods[count].name)
        count++;
    struct adapter *adapter = glv_zalloc(pool, 1, sizeof *adapter + (count + 1) * sizeof(struct method));
    if (!adapter)
        return NULL;
    for (size_t i = 0; i < count; i++)
        adapter->methods[i] =
            (struct method){user->methods[i].name, (uint16_t)(OP_OWN + i), inner_flags(user->methods[i].flags),
                            user->methods[i].flags & GLV_METHOD_NO_ARGUMENT ? FORM_NONE : FORM_VALUE};
    adapter->user = user;
    adapter->model = (struct model){.name = user->name,
                                    .external = true,
                                    .init = FORM_VALUE,
                                    .methods = adapter->methods,
                                    .create = create,
                                    .copy = copy,
                                    .destroy = destroy,
                                    .apply = apply,
                                    .merge = user->merge ? merge : NULL,
                                    .hash = hash,
                                    .equal = equal,
                                    .key = user->key && !user->merge ? key_of : NULL,
                                    .result = result_of,
                                    .print = user->print  ? print
                                             : user->copy ? NULL
                                                          : print_bytes,
                                    .footprint = user->copy ? NULL : footprint};
    return &adapter->model;
}

static const char *init_refusal(const glv_model *user, const struct object *object)
{
    glv_value spare[2];
    if (object->init == ATOM_NULL)
        return NULL;
    if (!user->init)
        return "this model takes none";
    return user->refuse_init ? user->refuse_init(glv_atom_value(object->values, object->init, spare)) : NULL;
}

bool glv_user_model_accepts(const glv_model *user, const struct history *history, struct refusal *refusal)
{
    *refusal = (struct refusal){.id = NONE};
    for (const struct object *object = history->objects; object < history->objects + history->object_count; object++) {
        const char *reason = init_refusal(user, object);
        if (reason) {
            *refusal = (struct refusal){.subject = "initial state", .reason = reason, .id = NONE};
            return false;
        }
        for (uint32_t i = 0; user->refuse_call && i < object->count; i++) {
            if (is_sync(&object->events[i]) || object->ids[i] > refusal->id)
                continue;
            struct call call;
            make_call(&call, object->values, &object->events[i], NULL);
            reason = user->refuse_call(&call.call);
            if (reason)
                *refusal = (struct refusal){user->methods[call.call.method].name, reason, object->ids[i]};
        }
    }
    return !refusal->reason;
}
