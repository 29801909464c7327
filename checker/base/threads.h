/* The threads that a check may start. The budget counts those that are spare, so that all parts together keep within
 * `jobs`. A thread that cannot be had only makes the work slower. */
#ifndef GLV_BASE_THREADS_H
#define GLV_BASE_THREADS_H

#include "base/budget.h"

/* Starts `run` on a spare thread, which is spare again once `run` has called glv_thread_done(). False if there is
 * none. The caller joins it. */
bool glv_thread_start(struct budget *budget, pthread_t *thread, void *(*run)(void *), void *argument);
void glv_thread_done(struct budget *budget);

#endif
