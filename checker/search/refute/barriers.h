/* Counting on a stack whose values repeat; barriers.c has the argument. */
#ifndef GLV_SEARCH_REFUTE_BARRIERS_H
#define GLV_SEARCH_REFUTE_BARRIERS_H

#include "search/monitor/container/index.h"

bool glv_refute_by_barriers(const struct container *box);
/* By event: the least barrier in the span of a pop, and otherwise 0. */
uint32_t *glv_pop_barriers(const struct container *box);

#endif
