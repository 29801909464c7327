/* What each of the subject's threads has to itself. */
#ifndef GLV_FUZZ_HOOKS_THREAD_H
#define GLV_FUZZ_HOOKS_THREAD_H

#include "machine/now.h"

#include <pthread.h>

/* Forgets every thread's variables, and the keys that were made since startup. */
void glv_fuzz_thread_locals_reset(void);
/* Runs the current thread's key destructors. */
void glv_fuzz_thread_exit(void);

void glv_fuzz_once(int *flag, void (*function)(void), code_site site);

int glv_hook_pthread_key_create(pthread_key_t *key, void (*destructor)(void *));
int glv_hook_pthread_key_delete(pthread_key_t key);
void *glv_hook_pthread_getspecific(pthread_key_t key);
int glv_hook_pthread_setspecific(pthread_key_t key, const void *value);
pthread_t glv_hook_pthread_self(void);

#endif
