/* One stack for each of the subject's threads. Fibers never switch to each other, only to and from the driver. */
#ifndef GLV_FUZZ_MACHINE_FIBER_H
#define GLV_FUZZ_MACHINE_FIBER_H

#include "machine/now.h"

void glv_fuzz_fibers_create(void);

/* Both come back when the fiber's function returns (true) or suspends (false). Starting abandons whatever was
 * suspended on that stack. */
bool glv_fuzz_fiber_start(unsigned thread, void (*function)(void));
bool glv_fuzz_fiber_resume(unsigned thread);

/* Whether the address lies in the current fiber's stack. */
bool glv_fuzz_fiber_holds(const void *address);

void glv_fuzz_fiber_suspend(void);
/* Suspends for good. Safe in a signal handler. */
_Noreturn void glv_fuzz_fiber_abandon(void);

#endif
