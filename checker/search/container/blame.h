/* Names the few results behind a refutation. Each function fills the attempt's blame. */
#ifndef GLV_SEARCH_CONTAINER_BLAME_H
#define GLV_SEARCH_CONTAINER_BLAME_H

#include "search/container/calls.h"

/* Which items can stand in the way of the call that failed. */
struct hindrance {
    bool (*applies)(const struct calls *calls, uint32_t item, const void *context); /* NULL: all of them */
    const void *context;
};

/* These results contradict each other; `other` may be NONE. Returns OUTCOME_REFUTED. */
enum outcome glv_blame_pair(const struct calls *calls, uint32_t culprit, uint32_t other);

/* Starts a list of suspects with the culprit and the calls that fix the spans of `item`, which may be NONE. */
void glv_blame_begin(const struct calls *calls, uint32_t culprit, uint32_t item);
/* Each adds suspects, and is false if there are too many: the list is then dropped. */
bool glv_blame_event(const struct calls *calls, uint32_t event);
/* The results that keep the item there throughout its core, as far as the point `until`. */
bool glv_blame_item(const struct calls *calls, uint32_t item, uint32_t until);

/* Begins, and adds items whose cores together cover `span`. False if it finds none that fit in the list. Strays take
 * many suspects, since every removal that could have taken them is one, so they are used only on request. */
bool glv_blame_cover(const struct calls *calls, uint32_t culprit, uint32_t item, struct span span,
                     struct hindrance hindrance, bool strays);

/* Tries glv_blame_cover() without strays, then with them. Returns OUTCOME_REFUTED. */
enum outcome glv_blame_hindered(const struct calls *calls, uint32_t culprit, uint32_t item, struct span span,
                                struct hindrance hindrance);

/* Of the items whose core holds the point, the one whose core goes on longest; NONE if there is none. */
uint32_t glv_longest_core(const struct calls *calls, uint32_t point, struct hindrance hindrance, bool strays);

#endif
