/* Counters and grow-only collections. Their updates commute, so the state is determined by which have happened, and a
 * result only says what those add up to, or that a certain one is or is not among them. */
#ifndef GLV_SEARCH_SUMS_SUMS_H
#define GLV_SEARCH_SUMS_SUMS_H

#include "search/technique.h"

/* For a counter; and for a bag, a set or an unordered queue from which nothing is removed. */
technique glv_decide_by_sums;

#endif
