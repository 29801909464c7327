/* The list of the built-in models, and what their files share. */
#ifndef GLV_MODELS_BUILTIN_H
#define GLV_MODELS_BUILTIN_H

#include "models/model.h"

/* A row for each, in the order of --list-models. MODEL(x) stands for the `struct model` named glv_x_model. */
#define BUILT_IN_MODELS(MODEL) \
    MODEL(counter)             \
    MODEL(bag)                 \
    MODEL(queue)               \
    MODEL(stack)               \
    MODEL(priority_queue)      \
    MODEL(unordered_queue)     \
    MODEL(set)                 \
    MODEL(register)            \
    MODEL(multi_register)      \
    MODEL(rw_register)         \
    MODEL(list_append)         \
    MODEL(kv)                  \
    MODEL(mutex)               \
    MODEL(rwlock)              \
    MODEL(semaphore)           \
    MODEL(map)                 \
    MODEL(deque)               \
    MODEL(unique_ids)

#define DECLARE_MODEL(name) extern const struct model glv_##name##_model;
BUILT_IN_MODELS(DECLARE_MODEL)

static inline enum fit fit_if(bool fits)
{
    return fits ? FIT_YES : FIT_NO;
}

/* What an inc or a dec adds, modulo 2^64. */
static inline uint64_t counter_amount(const struct values *values, const struct event *event)
{
    uint64_t amount = event->ival == ATOM_NULL ? 1 : (uint64_t)atom_int(values, event->ival);
    return event->method == OP_DEC ? 0 - amount : amount;
}

static inline bool atom_is_int(const struct values *values, atom value)
{
    return atom_is_small(value) || glv_atom_type(values, value) == GLV_INT;
}

static inline bool atom_is_number(const struct values *values, atom value)
{
    return atom_is_int(values, value) || glv_atom_type(values, value) == GLV_REAL;
}

static inline bool atom_is_pair(const struct values *values, atom value)
{
    return glv_atom_type(values, value) == GLV_LIST && glv_atom_length(values, value) == 2;
}

/* For `relax`: gives a call another method, as a strong one that takes no argument. It keeps its flags. */
static inline void recast(struct event *event, uint16_t code, glv_kind kind, atom oval)
{
    event->method = code;
    event->kind = (uint8_t)kind;
    event->ival = ATOM_NULL;
    event->oval = oval;
}

/* For `relax`: makes a call a query of the other model that is not checked, which is as good as no call. */
static inline void drop_call(struct event *event, uint16_t query)
{
    recast(event, query, is_weak(event) ? GLV_WEAK_READ : GLV_STRONG_READ, ATOM_NULL);
    event->flags &= (uint8_t)~EVENT_CHECKED;
}

static inline bool is_all_strong(const struct object *object)
{
    uint32_t at = 0;
    while (at < object->count && !is_weak(&object->events[at]) && !is_sync(&object->events[at]))
        at++;
    return at == object->count;
}

#endif
