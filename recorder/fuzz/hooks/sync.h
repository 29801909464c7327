/* Locks and conditions, under the names of both <pthread.h> and <threads.h>. A real one would block every fiber, so
 * none is ever used. The state lives in the object's first four bytes, which every static initialiser leaves zero.
 * Results are error numbers; a NULL deadline means none. */
#ifndef GLV_FUZZ_HOOKS_SYNC_H
#define GLV_FUZZ_HOOKS_SYNC_H

#include "machine/site.h"

#include <pthread.h>
#include <time.h>

enum { SYNC_SIZE = 4 };

/* For init and destroy, which must not overlap any other use. */
void glv_fuzz_sync_clear(volatile void *object, code_site site);
/* Takes the step of any other use. */
void glv_fuzz_sync_step(const char *what, volatile void *object, code_site site);
/* Checks the object again after a wait, during which it may have been freed. */
void glv_fuzz_sync_touch(volatile void *object);
void glv_fuzz_sync_acquire(const volatile void *object);
void glv_fuzz_sync_release(const volatile void *object);

int glv_fuzz_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes, code_site site);
int glv_fuzz_lock_destroy(volatile void *object, code_site site);
int glv_fuzz_mutex_lock(pthread_mutex_t *mutex, const struct timespec *deadline, code_site site);
int glv_fuzz_mutex_trylock(pthread_mutex_t *mutex, code_site site);
int glv_fuzz_mutex_unlock(pthread_mutex_t *mutex, code_site site);

int glv_fuzz_cond_wait(void *condition, pthread_mutex_t *mutex, const struct timespec *deadline, code_site site);
int glv_fuzz_cond_wake(void *condition, unsigned most, code_site site);

/* The two halves of a wait on a condition, which take no step of their own. */
int glv_fuzz_mutex_leave(pthread_mutex_t *mutex);
void glv_fuzz_mutex_return(pthread_mutex_t *mutex);

int glv_fuzz_futex_wait(const uint32_t *word, uint32_t value, const struct timespec *deadline, code_site site);
/* Returns how many it woke. */
unsigned glv_fuzz_futex_wake(const uint32_t *word, unsigned most, code_site site);

struct timespec glv_fuzz_read_clock(void);
struct timespec glv_fuzz_deadline_after(const struct timespec *span);
/* Moves the subject's clock up to the deadline, and returns ETIMEDOUT. */
int glv_fuzz_time_out(const struct timespec *deadline);

#endif
