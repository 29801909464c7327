/* The built-in models, each defined in the file of its name. */
#ifndef GLV_MODELS_BUILTIN_H
#define GLV_MODELS_BUILTIN_H

#include "models/model.h"

extern const struct model glv_counter_model;
extern const struct model glv_bag_model;
extern const struct model glv_queue_model;
extern const struct model glv_stack_model;
extern const struct model glv_priority_queue_model;
extern const struct model glv_unordered_queue_model;
extern const struct model glv_set_model;
extern const struct model glv_register_model;
extern const struct model glv_multi_register_model;
extern const struct model glv_kv_model;
extern const struct model glv_mutex_model;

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

#endif
