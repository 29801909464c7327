/* <threads.h>, whose types glibc lays out as those of <pthread.h>. */
#include "hooks/sync.h"
#include "hooks/thread.h"
#include "machine/scheduler.h"

#include <errno.h>
#include <threads.h>

static int status(int error)
{
    if (error == EBUSY)
        return thrd_busy;
    if (error == ETIMEDOUT)
        return thrd_timedout;
    return error ? thrd_error : thrd_success;
}

int glv_hook_mtx_init(pthread_mutex_t *mutex, int type)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type & mtx_recursive ? PTHREAD_MUTEX_RECURSIVE : PTHREAD_MUTEX_NORMAL);
    const int error = glv_fuzz_mutex_init(mutex, &attributes, CALLER);
    pthread_mutexattr_destroy(&attributes);
    return status(error);
}

void glv_hook_mtx_destroy(pthread_mutex_t *mutex)
{
    glv_fuzz_lock_destroy(mutex, CALLER);
}

int glv_hook_mtx_lock(pthread_mutex_t *mutex)
{
    return status(glv_fuzz_mutex_lock(mutex, NULL, CALLER));
}

int glv_hook_mtx_trylock(pthread_mutex_t *mutex)
{
    return status(glv_fuzz_mutex_trylock(mutex, CALLER));
}

int glv_hook_mtx_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return status(glv_fuzz_mutex_lock(mutex, deadline, CALLER));
}

int glv_hook_mtx_unlock(pthread_mutex_t *mutex)
{
    return status(glv_fuzz_mutex_unlock(mutex, CALLER));
}

int glv_hook_cnd_init(cnd_t *condition)
{
    glv_fuzz_sync_clear(condition, CALLER);
    return thrd_success;
}

void glv_hook_cnd_destroy(cnd_t *condition)
{
    glv_fuzz_sync_clear(condition, CALLER);
}

int glv_hook_cnd_wait(cnd_t *condition, pthread_mutex_t *mutex)
{
    return status(glv_fuzz_cond_wait(condition, mutex, NULL, CALLER));
}

int glv_hook_cnd_timedwait(cnd_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return status(glv_fuzz_cond_wait(condition, mutex, deadline, CALLER));
}

int glv_hook_cnd_signal(cnd_t *condition)
{
    return status(glv_fuzz_cond_wake(condition, 1, CALLER));
}

int glv_hook_cnd_broadcast(cnd_t *condition)
{
    return status(glv_fuzz_cond_wake(condition, UINT_MAX, CALLER));
}

void glv_hook_call_once(int *flag, void (*function)(void))
{
    glv_fuzz_once(flag, function, CALLER);
}

int glv_hook_tss_create(tss_t *key, tss_dtor_t destructor)
{
    return status(glv_hook_pthread_key_create(key, destructor));
}

void glv_hook_tss_delete(tss_t key)
{
    glv_hook_pthread_key_delete(key);
}

void *glv_hook_tss_get(tss_t key)
{
    return glv_hook_pthread_getspecific(key);
}

int glv_hook_tss_set(tss_t key, void *value)
{
    return status(glv_hook_pthread_setspecific(key, value));
}

thrd_t glv_hook_thrd_current(void)
{
    return glv_hook_pthread_self();
}

void glv_hook_thrd_yield(void)
{
    glv_fuzz_yield("yield", CALLER);
}
