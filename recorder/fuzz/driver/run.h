/* Runs one plan on the subject, and judges it. The findings, the journal and the history stay until the next run. */
#ifndef GLV_FUZZ_DRIVER_RUN_H
#define GLV_FUZZ_DRIVER_RUN_H

#include "machine/finding.h"
#include "machine/scheduler.h"

struct outcome {
    enum finding_kind kind;
    bool after_calls;    /* every call had returned: the finding came from detach or destroy */
    bool unjudged;       /* nothing else is wrong, but the checker has not seen its history */
    uint64_t digest;     /* of its steps and its results */
    unsigned weak_steps; /* see enum weakness */
    struct tally tally;
};

/* Once, before the first run. */
void glv_fuzz_prepare_runs(void);

/* A livelock found this way may be only a long call. */
struct outcome glv_fuzz_run_briefly(const struct plan *plan);
/* Gives a run that looks like a livelock a thousand times as long. */
struct outcome glv_fuzz_run_plan(const struct plan *plan);
/* The same, but a run that ends well is left unjudged. */
struct outcome glv_fuzz_run_unjudged(const struct plan *plan);

#endif
