/* What each of the subject's threads has to itself. */
#ifndef GLV_FUZZ_HOOKS_THREAD_H
#define GLV_FUZZ_HOOKS_THREAD_H

#include "machine/now.h"

#include <pthread.h>

/* Forgets every thread's variables, and the keys that were made since startup. */
void glv_fuzz_thread_locals_reset(void);
/* Runs the destructors of the current thread's thread_local objects, and then those of its keys. */
void glv_fuzz_thread_exit(void);
/* Runs those of the main thread's objects, and of the static objects that this run has constructed. */
void glv_fuzz_program_exit(void);

struct emulated_variable;
void *glv_hook_thread_local(struct emulated_variable *variable);

void glv_fuzz_once(int *flag, void (*function)(void), code_site site);

int glv_hook_pthread_key_create(pthread_key_t *key, void (*destructor)(void *));
int glv_hook_pthread_key_delete(pthread_key_t key);
void *glv_hook_pthread_getspecific(pthread_key_t key);
int glv_hook_pthread_setspecific(pthread_key_t key, const void *value);
pthread_t glv_hook_pthread_self(void);

#endif
