/* How many critical spans hold each point, as critical spans are taken away. */
#ifndef GLV_SEARCH_MONITOR_CONTAINER_DEPTHS_H
#define GLV_SEARCH_MONITOR_CONTAINER_DEPTHS_H

#include "search/monitor/container/index.h"

/* Hears of each point once when it is down to depth 1 or less, and once more when it is down to 0. */
typedef void depth_listener(void *context, uint32_t point, unsigned depth);

/* A segment tree over how far each point has to fall until it is next reported. A node holds the least of that among
 * its points, less the same for its parent. */
struct depths {
    int32_t *nodes;
    size_t width;
    uint8_t *reports; /* by point: how many it has had */
    depth_listener *listener;
    void *context;
};

/* Starts with the critical spans of all items, and reports at once. */
struct depths glv_depths(const struct container *box, struct arena *arena, depth_listener *listener, void *context);
/* Takes away a critical span that holds the points in [from, to). */
void glv_lower_depths(struct depths *depths, uint32_t from, uint32_t to);

#endif
