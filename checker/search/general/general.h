/* The search that decides any object, given time. */
#ifndef GLV_SEARCH_GENERAL_GENERAL_H
#define GLV_SEARCH_GENERAL_GENERAL_H

#include "search/general/plan.h"

/* At gl, gl-session or gl-literal; never OUTCOME_PASS. At gl-literal the order need not agree with so or rb, and the
 * events that it leaves out may follow it in their own order. */
enum outcome glv_search_at(struct attempt *attempt, enum level level);
technique glv_search;

/* NULL if memory is refused. */
struct space *glv_space_for(struct attempt *attempt);

#endif
