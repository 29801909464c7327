/* The moves of the search in reorder.c that decide whether and when pending calls took effect. */
#ifndef GLV_SEARCH_REORDER_PENDING_H
#define GLV_SEARCH_REORDER_PENDING_H

#include "search/reorder/slide.h"

/* The marks of the pending calls that have just one, by start. */
struct pending {
    uint32_t *at;
    size_t count;
    size_t capacity;
};

/* For a tape in its first order. False if memory is refused. */
bool glv_pending_list(struct pending *pending, const struct tape *tape, const struct object *object, struct pool *pool);
/* Tries to mend a fault by one of them. */
void glv_pending_rethink(struct slider *slider, const struct pending *pending, struct mark *faulty);

#endif
