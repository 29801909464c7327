/* Runs the workers, and wakes the main thread when they finish, crash, hang or are interrupted. */
#ifndef GLV_WORKLOADS_DRIVER_SUPERVISE_H
#define GLV_WORKLOADS_DRIVER_SUPERVISE_H

#include "workloads/workload.h"

enum ending { FINISHED, CRASHED, HUNG, INTERRUPTED, FAILED };

struct outcome {
    enum ending ending;
    int cause; /* the signal, or for FAILED the errno value */
};

/* Once for each process. After any ending but FINISHED, workers may still be inside their calls, holding any lock,
 * malloc's included: write the trace, and leave by _exit(). */
struct outcome supervise(struct run *run);

/* If an interrupt has come, even during the writing, dies of it, so that a calling shell stops too. */
void supervise_honour_interrupt(void);

#endif
