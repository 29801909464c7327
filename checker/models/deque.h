/* What the files of the deque share. */
#ifndef GLV_MODELS_DEQUE_H
#define GLV_MODELS_DEQUE_H

#include "models/builtin.h"

enum { DEQUE_RELAXATIONS = 5 };

enum fit glv_relax_deque(struct object *copy, uint32_t index, struct pool *pool);

static inline bool is_push(const struct event *event)
{
    return event->method == OP_ADD || event->method == OP_ADD_FRONT;
}

static inline bool is_pop(const struct event *event)
{
    return event->method == OP_TAKE || event->method == OP_TAKE_BACK;
}

#endif
