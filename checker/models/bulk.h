/* A queue's bulk dequeue, OP_TAKE_MANY. Its ival is a limit, and its oval the list of the items that it took in one
 * step, oldest first. It may take fewer than the limit although there are more, but none only if there are none. */
#ifndef GLV_MODELS_BULK_H
#define GLV_MODELS_BULK_H

#include "models/model.h"

/* How many items a take of either kind may take. No queue holds more than INT32_MAX. */
static inline uint32_t take_limit(const struct values *values, const struct event *event)
{
    if (event->method != OP_TAKE_MANY)
        return 1;
    bool limited = event->ival != ATOM_NULL && atom_int(values, event->ival) < INT32_MAX;
    return limited ? (uint32_t)atom_int(values, event->ival) : INT32_MAX;
}

/* How many items a bulk dequeue's oval lists; NONE if no state would give that result. */
static inline uint32_t listed_count(const struct values *values, const struct event *event)
{
    if (glv_atom_type(values, event->oval) != GLV_LIST)
        return NONE;
    uint32_t count = glv_atom_length(values, event->oval);
    return count <= take_limit(values, event) ? count : NONE;
}

#endif
