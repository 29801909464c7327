#ifndef GLV_FUZZ_DRIVER_SHRINK_H
#define GLV_FUZZ_DRIVER_SHRINK_H

#include "driver/run.h"

/* Replaces the plan by a simpler one with a finding of the same kind: fewer stale reads, then fewer calls, then fewer
 * switches. A data race, or a fault in destroy, may give way to a consistency violation, which shows more. Its budget
 * is counted in work, so that the answer repeats. */
struct outcome glv_fuzz_shrink_plan(struct plan *plan, struct outcome outcome);

#endif
