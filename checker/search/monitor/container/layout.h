/* What a monitor makes of the calls: a point for each. */
#ifndef GLV_SEARCH_MONITOR_CONTAINER_LAYOUT_H
#define GLV_SEARCH_MONITOR_CONTAINER_LAYOUT_H

#include "search/core/index_set.h"
#include "search/monitor/container/index.h"

struct layout {
    struct span *lives; /* by item: the points at which it goes in and comes out */
    uint32_t *points;   /* by look */
    /* Every item. Of two that are there together, the one that the container hands out first comes first. */
    uint32_t *precedence;
};

/* Fills the precedence, unless the container is a stack, where it depends on the calls. */
struct layout glv_layout(const struct container *box);

/* Each is true, with the conflict filled, exactly if the items cannot all go in and come out within their spans.
 * Otherwise it fills the layout, and gives each removal the earliest point that it can have. */
typedef bool layout_refuter(const struct container *box, struct layout *layout);
layout_refuter glv_refute_stack; /* leaves the peeks out */
layout_refuter glv_refute_stack_with_peeks;
layout_refuter glv_refute_priority_queue;
layout_refuter glv_refute_unordered_queue;

/* Gives each empty call its first point among `clear`, the points that are in no critical span. True if one has
 * none. */
bool glv_refute_empties(const struct container *box, struct layout *layout, const struct index_set *clear);

/* Requires that no merge publishes several items. */
void glv_order_layout(const struct container *box, const struct layout *layout, struct order *order);

/* From unmatched.c. Lets every unmatched item come out from the first point at which any unchecked removal could take
 * it, as if there were enough of them, and as if none had to take anything. */
void glv_release_unmatched(struct container *box);
/* From a layout without peeks, fills `takers`, by item, with an unchecked removal for each unmatched item that is in
 * the way of a result, and NONE for the rest. True, with the conflict filled, if there are too few. */
bool glv_refute_by_matching(const struct container *box, const struct layout *layout, uint32_t *takers);

#endif
