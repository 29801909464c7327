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

struct glv_counter_view {
    struct view base;
    glv_counter *counter;
    uint64_t snapshot; /* s */
    uint64_t local;    /* l */
};

/* A weak update by `change`, reported as `type` of `amount`. */
static inline int64_t counter_add(glv_counter_view *view, const char *type, int64_t amount, uint64_t change)
{
    probe_begin(&view->base, GLV_WEAK_UPDATE, type, glv_int(amount));
    view->local += change;
    int64_t value = (int64_t)(view->snapshot + view->local);
    probe_end(&view->base, glv_int(value));
    return value;
}

#endif
