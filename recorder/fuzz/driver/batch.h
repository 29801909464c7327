/* Runs whose histories have yet to be judged. Setting the checker up takes about as long as deciding a dozen events, so
 * it is given many histories at once, each as an object of its own. */
#ifndef GLV_FUZZ_DRIVER_BATCH_H
#define GLV_FUZZ_DRIVER_BATCH_H

#include "driver/run.h"

struct batched_run {
    uint64_t number;
    struct outcome outcome;
    struct plan plan;
};

/* Adds the latest run. Returns whether the batch must be judged before another is added. */
bool glv_fuzz_batch_add(uint64_t number, struct outcome outcome, const struct plan *plan);

/* Empties the batch. Returns the first run whose history is a violation, or NULL. */
struct batched_run *glv_fuzz_batch_judge(void);

#endif
