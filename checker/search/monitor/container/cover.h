/* Names the few results behind a refutation. Every refutation by a monitor says that the critical spans of some items
 * cover some span. That stays true when other results are forgotten, as long as those that fix these critical spans are
 * kept. */
#ifndef GLV_SEARCH_MONITOR_CONTAINER_COVER_H
#define GLV_SEARCH_MONITOR_CONTAINER_COVER_H

#include "search/monitor/container/index.h"

/* Which items can stand in the way of the call that failed. */
struct item_filter {
    bool (*accepts)(const struct container *box, uint32_t item, const void *context); /* NULL: all of them */
    const void *context;
};

/* Starts the conflict with the culprit and the calls that fix the spans of `item`, which may be NONE. Returns true. */
bool glv_conflict_of_call(const struct container *box, uint32_t culprit, uint32_t item);
/* Adds the results that keep the item there throughout its critical span, as far as the point `until`. False if too
 * many. */
bool glv_add_item_to_core(const struct container *box, uint32_t item, uint32_t until);

/* Starts likewise, and adds items whose critical spans together cover `span`. False if it finds none that fit in the
 * list. An unmatched item brings every removal that could have taken it into the core, so those are optional. */
bool glv_try_cover(const struct container *box, uint32_t culprit, uint32_t item, struct span span,
                   struct item_filter filter, bool unmatched);
/* Tries that without unmatched items, and then with them. Returns true. */
bool glv_conflict_of_cover(const struct container *box, uint32_t culprit, uint32_t item, struct span span,
                           struct item_filter filter);

/* Of the items whose critical span holds the point, the one whose critical span goes on longest; NONE if there is
 * none. */
uint32_t glv_longest_core(const struct container *box, uint32_t point, struct item_filter filter, bool unmatched);

#endif
