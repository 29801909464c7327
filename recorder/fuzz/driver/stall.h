/* A run in which no call can return is a deadlock or a livelock, unless the scenario itself is to blame: a blocking
 * container rightly waits for an item, or for room, that no call will bring. */
#ifndef GLV_FUZZ_DRIVER_STALL_H
#define GLV_FUZZ_DRIVER_STALL_H

#include "machine/plan.h"

/* If the stalled run is one thread's adding until it had to wait, takes what it added as the container's capacity. */
void glv_fuzz_stall_learn_capacity(void);

bool glv_fuzz_stall_is_rightful(const struct plan *plan);

/* Adds to glv_fuzz_fault where each thread is stuck. */
void glv_fuzz_stall_describe(const struct plan *plan);

#endif
