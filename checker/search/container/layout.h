/* What a monitor makes of the calls: a point for each. */
#ifndef GLV_SEARCH_CONTAINER_LAYOUT_H
#define GLV_SEARCH_CONTAINER_LAYOUT_H

#include "search/container/calls.h"
#include "search/container/index_set.h"

struct layout {
    struct span *lives; /* by item: the points at which it goes in and comes out */
    uint32_t *points;   /* by look */
    /* Every item. Of two that are there together, the one that the container hands out first comes first. */
    uint32_t *precedence;
};

/* Fills the precedence. False if memory is refused. */
typedef bool ranking(const struct calls *calls, uint32_t *precedence);

/* `rank` may be NULL. False if memory is refused. */
bool glv_layout_init(struct layout *layout, const struct calls *calls, ranking *rank);
/* Gives each empty call its first point among `clear`, the points that are in no core, or refutes it. */
enum outcome glv_place_empties(const struct calls *calls, struct layout *layout, const struct index_set *clear);
/* Fills the attempt's order. Requires that no merge publishes several items. */
enum outcome glv_layout_arrange(const struct layout *layout, const struct calls *calls);

enum { LAYOUT_BATCH = 128 };

/* Precedence can jump all over a long history. This starts to fetch a batch of items, so that the waits overlap. */
static inline void layout_expect(const struct layout *layout, const struct calls *calls, const uint32_t *items,
                                 uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&calls->items[items[i]].in.last);
        __builtin_prefetch(&calls->items[items[i]].take);
        __builtin_prefetch(&layout->lives[items[i]], 1);
    }
}

#endif
