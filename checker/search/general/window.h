/* Refutes a history from a short stretch of it, so that a late violation costs no search of all that came before. */
#ifndef GLV_SEARCH_GENERAL_WINDOW_H
#define GLV_SEARCH_GENERAL_WINDOW_H

#include "search/general/walk.h"

struct window {
    uint32_t centre; /* an action */
    uint32_t reach;  /* about how many actions on each side of it */
    bool reusable;   /* as in struct walk */
    uint64_t steps;  /* to give up after */
};

/* For a walk over a timed plan. OUTCOME_REFUTED fills in the blame's suspects, if they are few enough;
 * OUTCOME_FOUND says that the stretch by itself can be explained, and OUTCOME_PASS that nothing was learnt. */
enum outcome glv_refute_window(const struct walk *whole, struct window window, struct blame *blame);

/* Tries ever wider windows round an action, for about `steps` in all. */
enum outcome glv_refute_by_windows(const struct walk *walk, uint32_t centre, uint64_t steps, struct blame *blame);

#endif
