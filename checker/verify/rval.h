/* RVal, for an execution in which Vis holds. */
#ifndef GLV_VERIFY_RVAL_H
#define GLV_VERIFY_RVAL_H

#include "verify/views.h"

/* Checks the states that have had at least `from` commits and fewer than `to`: the result of the commit that leads to
 * each, and its views. Earlier commits are replayed too. So parts that together cover all states check all results, and
 * can run side by side. Where all events are strong there is one part, and these numbers are ignored. */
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
