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

/* An item of a cas's argument, or for another call `otherwise`. A branch on the method would be unpredictable. */
static inline atom item_if_cas(const struct values *values, const struct event *event, size_t index, atom otherwise)
{
    atom of_cas = 0 - (atom)(event->method == OP_CAS);
    return (atom_item(values, (event->ival & of_cas) | (atom_of_pair(0, 0) & ~of_cas), index) & of_cas) |
           (otherwise & ~of_cas);
}

/* What a write or a cas stores, if it takes effect. */
static inline atom offered_by(const struct values *values, const struct event *update)
{
    return item_if_cas(values, update, 1, update->ival);
}

/* Whether it could change the value, were its result not known. */
static inline bool offers_change(const struct values *values, const struct event *event)
{
    return (event->method == OP_WRITE) | (item_if_cas(values, event, 0, 0) != item_if_cas(values, event, 1, 0));
}

static inline bool may_store(const struct values *values, const struct event *event)
{
    bool failed = has_failed(event);
    return offers_change(values, event) & !failed;
}

/* The value that a checked call has found in the register, or ATOM_NONE. */
static inline atom found_by(const struct values *values, const struct event *event)
{
    if (!is_checked(event) || has_failed(event))
        return ATOM_NONE;
    return event->method == OP_READ ? event->oval : expected_by(values, event);
}

#endif
