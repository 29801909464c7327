/* Interleaves a plan's calls. The same plan always gives the same interleaving. */
#ifndef GLV_FUZZ_MACHINE_SCHEDULER_H
#define GLV_FUZZ_MACHINE_SCHEDULER_H

#include "machine/plan.h"
#include "machine/site.h"

#include <limits.h>

/* For the hooks. */

/* A place where threads can switch, just before the current one does `what` to `address`. */
void glv_fuzz_step(const char *what, const volatile void *address, code_site site);
/* A step at which the thread offers to give way. */
void glv_fuzz_yield(const char *what, code_site site);

/* Counts work between steps, so that even a loop without any gives way, and is in the end a livelock. */
enum { EFFORT_ACCESS = 1, EFFORT_STEP = 16, EFFORT_MALLOC = 256, EFFORT_SILENT_TICK = 1 << 22 };
extern int64_t glv_fuzz_effort_to_check;
void glv_fuzz_check_effort(void);

static inline void spend(int64_t effort)
{
    if (UNLIKELY((glv_fuzz_effort_to_check -= effort) < 0))
        glv_fuzz_check_effort();
}

/* From a timer, inside a run. A tick that finds no effort spent since the last one counts as a great deal. */
void glv_fuzz_tick(void);

enum { NOBODY = FIBERS };

struct wait {
    const volatile void *address;
    const char *what; /* as in "a mutex" */
    unsigned holder;  /* a thread, or NOBODY */
    bool for_signal;  /* it waits for something to happen, not for a lock */
    bool timed;       /* it ends anyway, once others have had a turn */
};

/* True if glv_fuzz_wake() ended the wait. */
bool glv_fuzz_wait(struct wait wait);
/* Returns how many it woke. */
unsigned glv_fuzz_wake(const volatile void *address, unsigned most);
/* Whether the current wait should end without a signal. True at most once a call. */
bool glv_fuzz_wakes_spuriously(void);

/* Uses up one of the current call's chances of that kind, and returns what the plan makes of it. */
unsigned glv_fuzz_choose(enum weakness kind);

/* For the driver. */

struct strand {
    bool in_call;
    bool slept; /* in this call, it waited for a signal */
    unsigned call;
    unsigned steps;
    unsigned chances[WEAKNESSES];
    code_site site;   /* where it stopped */
    struct wait wait; /* its address is NULL unless it waits */
};

/* `limit` is the effort after which, if no call has returned, there is a livelock. */
void glv_fuzz_scheduler_reset(uint64_t limit);
/* Runs create, attach, detach or destroy to its end. False if that set glv_fuzz_fault. */
bool glv_fuzz_run_alone(unsigned thread, void (*function)(void));
/* Runs `perform` once for each call, on that call's thread. False if glv_fuzz_fault is set; a deadlock or livelock then
 * has no notes yet. */
bool glv_fuzz_interleave(const struct plan *plan, void (*perform)(void));

const struct strand *glv_fuzz_strand(unsigned thread);

struct tally {
    uint64_t effort;
    uint64_t longest;  /* the most effort that passed without a return */
    unsigned steps;    /* in calls */
    unsigned switches; /* away from a call that had not returned */
};

struct tally glv_fuzz_tally(void);

#endif
