/* Mutexes, spin locks and read-write locks. */
#include "hooks/sync.h"

#include "machine/finding.h"
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <errno.h>

struct __attribute__((may_alias)) lock {
    uint8_t owner; /* a thread, counted from 1 */
    uint8_t depth; /* of a recursive mutex, beyond the first */
    uint16_t readers;
};

enum manner { TRY, WAIT };

void glv_fuzz_sync_clear(volatile void *object, code_site site)
{
    glv_fuzz_access(object, SYNC_SIZE, ACCESS_WRITE, site);
    *(struct lock *)object = (struct lock){0};
}

void glv_fuzz_sync_touch(volatile void *object)
{
    glv_fuzz_check_memory(object, SYNC_SIZE, true);
    glv_fuzz_race_access((uintptr_t)object, SYNC_SIZE, ACCESS_ATOMIC | ACCESS_WRITE);
}

void glv_fuzz_sync_step(const char *what, volatile void *object, code_site site)
{
    glv_fuzz_step(what, object, site);
    glv_fuzz_sync_touch(object);
}

void glv_fuzz_sync_acquire(const volatile void *object)
{
    glv_fuzz_drain_x86_stores();
    glv_fuzz_load_latest(&(struct operation){(const void *)object, 1, ORDER_ACQUIRE, ACCESS_ATOMIC});
}

void glv_fuzz_sync_release(const volatile void *object)
{
    glv_fuzz_store(&(struct operation){(const void *)object, 1, ORDER_RELEASE, ACCESS_ATOMIC | ACCESS_UPDATE}, NULL);
}

static bool is_mine(const struct lock *lock)
{
    return lock->owner == glv_fuzz_now.thread + 1;
}

/* Readers are ordered with writers, but not with each other: they release to a clock that only writers acquire. */
static int take(struct lock *lock, const char *what, bool shared, enum manner manner, const struct timespec *deadline)
{
    if (lock->owner > FIBERS)
        glv_fuzz_fail_here(FINDING_CRASH, "takes %s that was never initialised", what);
    while (lock->owner || (!shared && lock->readers)) {
        if (manner == TRY)
            return EBUSY;
        const unsigned holder = lock->owner ? lock->owner - 1U : NOBODY;
        if (!glv_fuzz_wait((struct wait){.address = lock, .what = what, .holder = holder, .timed = deadline != NULL}))
            return glv_fuzz_time_out(deadline);
        glv_fuzz_sync_touch(lock);
    }
    glv_fuzz_sync_acquire(&lock->owner);
    if (shared) {
        lock->readers++;
    } else {
        lock->owner = (uint8_t)(glv_fuzz_now.thread + 1);
        glv_fuzz_sync_acquire(&lock->readers);
    }
    return 0;
}

static int give(struct lock *lock, const char *what)
{
    if (is_mine(lock)) {
        lock->owner = 0;
        glv_fuzz_sync_release(&lock->owner);
    } else if (!lock->owner && lock->readers) {
        lock->readers--;
        glv_fuzz_sync_release(&lock->readers);
    } else {
        glv_fuzz_fail_here(FINDING_CRASH, "unlocks %s that it does not hold", what);
    }
    glv_fuzz_wake(lock, UINT_MAX);
    return 0;
}

int glv_fuzz_lock_destroy(volatile void *object, code_site site)
{
    const struct lock *lock = (const struct lock *)object;
    glv_fuzz_access(object, SYNC_SIZE, ACCESS_WRITE, site);
    return lock->owner || lock->readers ? EBUSY : 0;
}

/* The real pthread_mutex_init(), or a static initialiser, has put the type where glibc keeps it. */
static int type_of(const pthread_mutex_t *mutex)
{
    return mutex->__data.__kind & (PTHREAD_MUTEX_RECURSIVE | PTHREAD_MUTEX_ERRORCHECK);
}

int glv_fuzz_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes, code_site site)
{
    glv_fuzz_access(mutex, sizeof(pthread_mutex_t), ACCESS_WRITE, site);
    return pthread_mutex_init(mutex, attributes);
}

static int take_mutex(pthread_mutex_t *mutex, enum manner manner, const struct timespec *deadline)
{
    struct lock *lock = (struct lock *)mutex;
    if (is_mine(lock) && type_of(mutex) == PTHREAD_MUTEX_RECURSIVE) {
        if (lock->depth == UINT8_MAX)
            glv_fuzz_fail_here(FINDING_UNSUPPORTED, "nests a recursive mutex more than %d deep", UINT8_MAX);
        lock->depth++;
        return 0;
    }
    if (is_mine(lock) && type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK && manner == WAIT)
        return EDEADLK;
    return take(lock, "a mutex", false, manner, deadline);
}

int glv_fuzz_mutex_lock(pthread_mutex_t *mutex, const struct timespec *deadline, code_site site)
{
    glv_fuzz_sync_step("lock", mutex, site);
    return take_mutex(mutex, WAIT, deadline);
}

int glv_fuzz_mutex_trylock(pthread_mutex_t *mutex, code_site site)
{
    glv_fuzz_sync_step("try-lock", mutex, site);
    return take_mutex(mutex, TRY, NULL);
}

void glv_fuzz_mutex_return(pthread_mutex_t *mutex)
{
    glv_fuzz_sync_touch(mutex);
    take_mutex(mutex, WAIT, NULL);
}

int glv_fuzz_mutex_leave(pthread_mutex_t *mutex)
{
    struct lock *lock = (struct lock *)mutex;
    glv_fuzz_sync_touch(mutex);
    const int type = type_of(mutex);
    if (!is_mine(lock) && (type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK))
        return EPERM;
    if (is_mine(lock) && lock->depth > 0) {
        lock->depth--;
        return 0;
    }
    return give(lock, "a mutex");
}

int glv_fuzz_mutex_unlock(pthread_mutex_t *mutex, code_site site)
{
    glv_fuzz_step("unlock", mutex, site);
    return glv_fuzz_mutex_leave(mutex);
}

int glv_hook_pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    return glv_fuzz_mutex_init(mutex, attributes, CALLER);
}

int glv_hook_pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    return glv_fuzz_lock_destroy(mutex, CALLER);
}

int glv_hook_pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return glv_fuzz_mutex_lock(mutex, NULL, CALLER);
}

int glv_hook_pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return glv_fuzz_mutex_trylock(mutex, CALLER);
}

int glv_hook_pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return glv_fuzz_mutex_lock(mutex, deadline, CALLER);
}

int glv_hook_pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock, const struct timespec *deadline)
{
    (void)clock;
    return glv_fuzz_mutex_lock(mutex, deadline, CALLER);
}

int glv_hook_pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    return glv_fuzz_mutex_unlock(mutex, CALLER);
}

int glv_hook_pthread_spin_init(pthread_spinlock_t *lock, int shared)
{
    (void)shared;
    glv_fuzz_sync_clear(lock, CALLER);
    return 0;
}

int glv_hook_pthread_spin_destroy(pthread_spinlock_t *lock)
{
    return glv_fuzz_lock_destroy(lock, CALLER);
}

int glv_hook_pthread_spin_lock(pthread_spinlock_t *lock)
{
    glv_fuzz_sync_step("lock", lock, CALLER);
    return take((struct lock *)lock, "a spin lock", false, WAIT, NULL);
}

int glv_hook_pthread_spin_trylock(pthread_spinlock_t *lock)
{
    glv_fuzz_sync_step("try-lock", lock, CALLER);
    return take((struct lock *)lock, "a spin lock", false, TRY, NULL);
}

int glv_hook_pthread_spin_unlock(pthread_spinlock_t *lock)
{
    glv_fuzz_sync_step("unlock", lock, CALLER);
    return give((struct lock *)lock, "a spin lock");
}

int glv_hook_pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes)
{
    (void)attributes;
    glv_fuzz_sync_clear(lock, CALLER);
    return 0;
}

int glv_hook_pthread_rwlock_destroy(pthread_rwlock_t *lock)
{
    return glv_fuzz_lock_destroy(lock, CALLER);
}

/* Readers pass waiting writers, as they do by default in glibc. */
static int take_rwlock(pthread_rwlock_t *lock, bool shared, enum manner manner, const struct timespec *deadline,
                       code_site site)
{
    glv_fuzz_sync_step(shared ? "read lock" : "write lock", lock, site);
    return take((struct lock *)lock, "a read-write lock", shared, manner, deadline);
}

#define RWLOCK_HOOKS(name, shared)                                                                                    \
    int glv_hook_pthread_rwlock_##name(pthread_rwlock_t *lock)                                                        \
    {                                                                                                                 \
        return take_rwlock(lock, shared, WAIT, NULL, CALLER);                                                         \
    }                                                                                                                 \
    int glv_hook_pthread_rwlock_try##name(pthread_rwlock_t *lock)                                                     \
    {                                                                                                                 \
        return take_rwlock(lock, shared, TRY, NULL, CALLER);                                                          \
    }                                                                                                                 \
    int glv_hook_pthread_rwlock_timed##name(pthread_rwlock_t *lock, const struct timespec *deadline)                  \
    {                                                                                                                 \
        return take_rwlock(lock, shared, WAIT, deadline, CALLER);                                                     \
    }                                                                                                                 \
    int glv_hook_pthread_rwlock_clock##name(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *deadline) \
    {                                                                                                                 \
        (void)clock;                                                                                                  \
        return take_rwlock(lock, shared, WAIT, deadline, CALLER);                                                     \
    }

RWLOCK_HOOKS(rdlock, true)
RWLOCK_HOOKS(wrlock, false)

int glv_hook_pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    glv_fuzz_sync_step("unlock", lock, CALLER);
    return give((struct lock *)lock, "a read-write lock");
}
