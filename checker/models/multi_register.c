/* Registers by key, read and written in transactions. */
#include "models/builtin.h"
#include "models/txn.h"

struct registers {
    struct state base;
    struct table places;  /* key -> its entry */
    VECTOR(atom) entries; /* key, value, key, value, ... */
};

static const struct method methods[] = {TXN_METHOD(FORM_TXN), {0}};

static const char *init_objection(const struct values *values, atom init)
{
    bool fine = init == ATOM_NULL || glv_atom_type(values, init) == GLV_MAP;
    return fine ? NULL : "a multi-register starts from a map of keys to values";
}

static atom get(const struct registers *registers, atom key)
{
    uint32_t place = glv_table_get(&registers->places, key);
    return place == NONE ? ATOM_NULL : registers->entries.at[place + 1];
}

static bool put(struct registers *registers, atom key, atom value)
{
    struct pool *pool = registers->base.pool;
    if (!RESERVE(pool, registers->entries, registers->entries.count + 2))
        return false;
    uint32_t *place = glv_table_at(pool, &registers->places, key);
    if (!place)
        return false;
    if (*place == NONE) {
        *place = (uint32_t)registers->entries.count;
        registers->entries.count += 2;
    }
    registers->entries.at[*place] = key;
    registers->entries.at[*place + 1] = value;
    return true;
}

static struct registers *empty(struct state base)
{
    struct registers *registers = NEW_ZEROED(base.pool, struct registers, 1);
    if (registers)
        registers->base = base;
    return registers;
}

static struct state *create(const struct object *object, struct pool *pool)
{
    struct registers *registers = empty((struct state){object->model, object->values, pool});
    for (size_t i = 0; registers && i < txn_initial_writes(object); i++) {
        struct txn_step write = glv_txn_initial_write(object, i);
        if (!put(registers, write.key, write.value))
            return NULL;
    }
    return (struct state *)registers;
}

static struct state *copy(const struct state *state)
{
    const struct registers *from = (const struct registers *)state;
    struct registers *to = empty(*state);
    for (size_t i = 0; to && i < from->entries.count; i += 2) {
        if (!put(to, from->entries.at[i], from->entries.at[i + 1]))
            return NULL;
    }
    return (struct state *)to;
}

static void destroy(struct state *state)
{
    struct registers *registers = (struct registers *)state;
    glv_free(state->pool, registers->places.slots);
    glv_free(state->pool, registers->entries.at);
    glv_free(state->pool, state);
}

/* A register that holds null is like one that was never written. */
static uint64_t hash(const struct state *state)
{
    const struct registers *registers = (const struct registers *)state;
    uint64_t sum = 0;
    for (size_t i = 0; i < registers->entries.count; i += 2) {
        if (registers->entries.at[i + 1] != ATOM_NULL)
            sum += hash_more(hash_word(registers->entries.at[i]), registers->entries.at[i + 1]);
    }
    return sum;
}

static bool agrees_with(const struct state *state, const struct state *other)
{
    const struct registers *registers = (const struct registers *)state;
    for (size_t i = 0; i < registers->entries.count; i += 2) {
        if (get((const struct registers *)other, registers->entries.at[i]) != registers->entries.at[i + 1])
            return false;
    }
    return true;
}

static bool equal(const struct state *a, const struct state *b)
{
    return agrees_with(a, b) && agrees_with(b, a);
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct registers *registers = (struct registers *)state;
    if (check && !glv_txn_echoes(state->values, event))
        return FIT_NO;
    for (uint32_t i = 0; i < glv_atom_length(state->values, event->ival); i++) {
        struct txn_step step = glv_txn_step(state->values, check ? event->oval : event->ival, i);
        if (step.action == TXN_WRITE && !put(registers, step.key, step.value))
            return FIT_NO_MEMORY;
        if (step.action == TXN_READ && check && step.value != ATOM_NONE && step.value != get(registers, step.key))
            return FIT_NO;
    }
    return FIT_YES;
}

static atom perform(struct state *state, struct txn_step step, struct values *values)
{
    (void)values;
    struct registers *registers = (struct registers *)state;
    return step.action == TXN_WRITE && !put(registers, step.key, step.value) ? ATOM_NONE : get(registers, step.key);
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    return glv_txn_result(state, event, values, perform);
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    const struct registers *registers = (const struct registers *)state;
    size_t start = text->length;
    glv_text_add(text, "{");
    for (size_t i = 0; i < registers->entries.count; i++) {
        glv_text_add(text, i % 2 ? ":" : i ? "," : "");
        if (text->length - start > limit) {
            glv_text_add(text, "...");
            break;
        }
        glv_text_atom_brief(text, state->values, registers->entries.at[i], limit);
    }
    glv_text_add(text, "}");
}

#define REGISTERS                                                                                                   \
    .methods = methods, .shape = SHAPE_CELLS, .init = FORM_MAP, .init_objection = init_objection, .create = create, \
    .copy = copy, .destroy = destroy, .hash = hash, .equal = equal, .apply = apply, .result = result, .print = print

const struct model glv_multi_register_model = {.name = "multi-register", REGISTERS};
const struct model glv_rw_register_model = {.name = "rw-register", .isolated = true, REGISTERS};
