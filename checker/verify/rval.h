/* RVal, for an execution in which Vis holds. */
#ifndef GLV_VERIFY_RVAL_H
#define GLV_VERIFY_RVAL_H

#include "verify/views.h"

/* A replay of the commits in the places of ar before `to`. It checks their results, and the views that follow those
 * from the place `from` on; if that is 0, also the views of the initial state. So parts that together cover ar check
 * all, and can run side by side. */
struct rval_part {
    uint32_t from;
    uint32_t to;
    struct effort effort;
    enum fit fit;      /* FIT_NO_MEMORY also stands for running out of effort */
    uint32_t offender; /* with FIT_NO */
};

/* Whether there may be more than one part. */
bool glv_may_divide_rval(const struct execution *execution);

void glv_rval(const struct execution *execution, const struct views *views, struct rval_part *part);

#endif
