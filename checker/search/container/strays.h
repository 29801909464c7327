/* Shares out the wild removals among the strays that have to go. */
#ifndef GLV_SEARCH_CONTAINER_STRAYS_H
#define GLV_SEARCH_CONTAINER_STRAYS_H

#include "search/container/layout.h"

/* Collects the calls that strays are in the way of. A stray is due at the deadline of each call so far that cannot take
 * effect until after the stray has gone in. */
struct dues {
    uint32_t *tree; /* a Fenwick tree of deadlines, over the points from the end back */
    uint32_t end;
    uint32_t *by_item; /* the point by which it must have come out; `end` if it may stay */
};

/* A call that cannot take effect before the first point of `span`, and must by the last. */
void glv_dues_add(struct dues *dues, struct span span);
/* Sets the item's due, if it is a stray, from the calls so far. */
void glv_dues_settle(struct dues *dues, const struct calls *calls, uint32_t item);
/* Starts with the empty calls. False if memory is refused. */
bool glv_dues_init(struct dues *dues, struct pool *pool, const struct calls *calls, const struct layout *layout);

/* Lets every stray come out from the first point at which any wild removal could take it, as if there were enough of
 * them, and as if none had to take anything. False if memory is refused. */
bool glv_strays_release(struct calls *calls);

/* Fills `takers`, by item, with a wild removal for each stray that is due, and NONE for the rest. OUTCOME_REFUTED if
 * there are too few. */
enum outcome glv_strays_match(const struct calls *calls, const struct dues *dues, uint32_t *takers);

#endif
