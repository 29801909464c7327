/* The events of the current run, and the checker's verdict on them. Each call is one event, unless it is skipped, or
 * the subject reports its own events through glv_fuzz_probe(). */
#ifndef GLV_FUZZ_DRIVER_HISTORY_H
#define GLV_FUZZ_DRIVER_HISTORY_H

#include "machine/plan.h"

#include <glv/check.h>

enum { MAX_EVENTS = 16 * PLAN_ROOM, NO_CALL = PLAN_ROOM };

/* Events stand in the order of their starts, and times count the starts and returns so far. */
struct run_history {
    size_t count;
    glv_event events[MAX_EVENTS];
    struct origin {
        unsigned thread;
        unsigned call; /* its place in the plan; NO_CALL in create or attach */
    } origins[MAX_EVENTS];
};

extern struct run_history glv_fuzz_history;

void glv_fuzz_history_open(const struct plan *plan);

/* Makes the current thread's call. False if it was skipped. */
bool glv_fuzz_history_perform(const struct plan *plan, void *self);

/* What detach and destroy report is left out: no call can have seen it. */
void glv_fuzz_history_stop(void);

/* Returns a digest of the events. */
uint64_t glv_fuzz_history_close(void);

/* These end the process unless the checker can decide. The last pretends that the pending calls returned null, after
 * all the others. */
bool glv_fuzz_is_consistent(const glv_event *events, size_t count);
bool glv_fuzz_history_is_consistent(void);
bool glv_fuzz_history_leaves_nothing_to_take(void);

#endif
