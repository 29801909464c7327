/* What a call on a register says about its values. */
#ifndef GLV_SEARCH_MONITOR_REGISTER_CALLS_H
#define GLV_SEARCH_MONITOR_REGISTER_CALLS_H

#include "models/model.h"

static inline bool has_failed(const struct event *event)
{
    return (event->method == OP_CAS) & is_checked(event) & (event->oval != ATOM_TRUE);
}

static inline atom expected_by(const struct values *values, const struct event *cas)
{
    return atom_item(values, cas->ival, 0);
}

/* What a write or a cas stores, if it takes effect. */
static inline atom offered_by(const struct values *values, const struct event *update)
{
    return update->method == OP_CAS ? atom_item(values, update->ival, 1) : update->ival;
}

/* Whether it could change the value, were its result not known. */
static inline bool offers_change(const struct values *values, const struct event *event)
{
    return event->method == OP_WRITE ||
           (event->method == OP_CAS && expected_by(values, event) != offered_by(values, event));
}

static inline bool may_store(const struct values *values, const struct event *event)
{
    return !has_failed(event) && offers_change(values, event);
}

/* The value that a checked call has found in the register, or ATOM_NONE. */
static inline atom found_by(const struct values *values, const struct event *event)
{
    if (!is_checked(event) || has_failed(event))
        return ATOM_NONE;
    return event->method == OP_READ ? event->oval : expected_by(values, event);
}

#endif
