/* The counter's insides, on which the target counter is built. The arithmetic is unsigned, so that it wraps. */
#ifndef GLV_COUNTER_COUNTER_H
#define GLV_COUNTER_COUNTER_H

#include "base/object.h"

#include <glv/counter.h>

#include <stdatomic.h>

struct glv_counter {
    glv_options options;
    _Alignas(APART) _Atomic uint64_t global;
};

/* The prefix holds s + l. */
struct glv_counter_view {
    struct view base;
    glv_counter *counter;
    uint64_t snapshot; /* s */
};

/* l */
static inline uint64_t counter_unmerged(const glv_counter_view *view)
{
    return weak_total(&view->base) - view->snapshot;
}

/* A weak update by `change`, reported as `type` of `amount`. It uses none of the prefix's room. */
static inline int64_t counter_add(glv_counter_view *view, const char *type, int64_t amount, uint64_t change)
{
    probe_begin(&view->base, GLV_WEAK_UPDATE, type, glv_int(amount));
    view->base.prefix.total += change;
    int64_t value = (int64_t)weak_total(&view->base);
    probe_end(&view->base, glv_int(value));
    return value;
}

/* Merges, and then lets up to `room` weak updates be made inline. */
void glv_counter_merge_with_room(glv_counter_view *view, uint64_t room);

#endif
