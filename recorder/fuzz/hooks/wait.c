/* Condition variables, semaphores and futexes. */
#include "hooks/sync.h"

#include "machine/finding.h"
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <errno.h>
#include <linux/futex.h>
#include <semaphore.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef uint32_t __attribute__((may_alias)) sync_word;

static bool await(const volatile void *address, const char *what, bool timed)
{
    return glv_fuzz_wait(
        (struct wait){.address = address, .what = what, .holder = NOBODY, .for_signal = true, .timed = timed});
}

static int with_errno(int error)
{
    if (error)
        errno = error;
    return error ? -1 : 0;
}

/* A signal orders nothing: only the mutex does. Waking is a step, so that other calls can get to the mutex first. */
int glv_fuzz_cond_wait(void *condition, pthread_mutex_t *mutex, const struct timespec *deadline, code_site site)
{
    glv_fuzz_sync_step("wait", condition, site);
    const int error = glv_fuzz_mutex_leave(mutex);
    if (error)
        return error;
    const bool spurious = glv_fuzz_wakes_spuriously();
    const bool woken = await(condition, "a condition variable", spurious || deadline);
    const char *const unsignalled = spurious ? "spurious wake-up" : "time-out";
    glv_fuzz_step(woken ? "wake-up" : unsignalled, mutex, site);
    glv_fuzz_mutex_return(mutex);
    return woken || spurious ? 0 : glv_fuzz_time_out(deadline);
}

int glv_fuzz_cond_wake(void *condition, unsigned most, code_site site)
{
    glv_fuzz_sync_step(most == 1 ? "signal" : "broadcast", condition, site);
    glv_fuzz_wake(condition, most);
    return 0;
}

int glv_hook_pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes)
{
    (void)attributes;
    glv_fuzz_sync_clear(condition, CALLER);
    return 0;
}

int glv_hook_pthread_cond_destroy(pthread_cond_t *condition)
{
    glv_fuzz_sync_clear(condition, CALLER);
    return 0;
}

int glv_hook_pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return glv_fuzz_cond_wait(condition, mutex, NULL, CALLER);
}

int glv_hook_pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return glv_fuzz_cond_wait(condition, mutex, deadline, CALLER);
}

int glv_hook_pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
                                    const struct timespec *deadline)
{
    (void)clock;
    return glv_fuzz_cond_wait(condition, mutex, deadline, CALLER);
}

int glv_hook_pthread_cond_signal(pthread_cond_t *condition)
{
    return glv_fuzz_cond_wake(condition, 1, CALLER);
}

int glv_hook_pthread_cond_broadcast(pthread_cond_t *condition)
{
    return glv_fuzz_cond_wake(condition, UINT_MAX, CALLER);
}

int glv_hook_sem_init(sem_t *semaphore, int shared, unsigned value)
{
    (void)shared;
    glv_fuzz_sync_clear(semaphore, CALLER);
    *(sync_word *)semaphore = value;
    return 0;
}

int glv_hook_sem_destroy(sem_t *semaphore)
{
    glv_fuzz_sync_clear(semaphore, CALLER);
    return 0;
}

static int lower(sem_t *semaphore, bool waits, const struct timespec *deadline, code_site site)
{
    sync_word *value = (sync_word *)semaphore;
    glv_fuzz_sync_step("sem_wait", semaphore, site);
    while (*value == 0) {
        if (!waits)
            return with_errno(EAGAIN);
        if (!await(semaphore, "a semaphore", deadline != NULL))
            return with_errno(glv_fuzz_time_out(deadline));
        glv_fuzz_sync_touch(semaphore);
    }
    --*value;
    glv_fuzz_sync_acquire(semaphore);
    return 0;
}

int glv_hook_sem_wait(sem_t *semaphore)
{
    return lower(semaphore, true, NULL, CALLER);
}

int glv_hook_sem_trywait(sem_t *semaphore)
{
    return lower(semaphore, false, NULL, CALLER);
}

int glv_hook_sem_timedwait(sem_t *semaphore, const struct timespec *deadline)
{
    return lower(semaphore, true, deadline, CALLER);
}

int glv_hook_sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *deadline)
{
    (void)clock;
    return lower(semaphore, true, deadline, CALLER);
}

int glv_hook_sem_post(sem_t *semaphore)
{
    glv_fuzz_sync_step("sem_post", semaphore, CALLER);
    ++*(sync_word *)semaphore;
    glv_fuzz_sync_release(semaphore);
    glv_fuzz_wake(semaphore, UINT_MAX);
    return 0;
}

int glv_hook_sem_getvalue(sem_t *semaphore, int *value)
{
    glv_fuzz_sync_step("sem_getvalue", semaphore, CALLER);
    *value = (int)*(sync_word *)semaphore;
    return 0;
}

/* libstdc++'s notify_one() skips the wake-up if it sees no waiter, with no fence after the subject's store. That can
 * lose a wake-up, but is no fault of the subject's, so the wait that follows this call reads the latest store. */
static bool library_waits;

void glv_hook_library_waits(void)
{
    library_waits = true;
}

/* The kernel reads the word with a relaxed load between two fences, so a wait can miss a store that no wake-up has
 * followed. The fences bound what either thread may miss, but C11 knows nothing of them: a futex does not keep
 * two plain accesses from racing. */
int glv_fuzz_futex_wait(const uint32_t *word, uint32_t value, const struct timespec *deadline, code_site site)
{
    const struct operation load = {word, sizeof *word, ORDER_RELAXED, ACCESS_ATOMIC};
    const bool may_be_stale = !library_waits;
    library_waits = false;
    glv_fuzz_step("futex wait", word, site);
    glv_fuzz_check_memory(word, sizeof *word, false);
    glv_fuzz_visibility_fence();
    const void *stale = may_be_stale && *(const sync_word *)word != value ? glv_fuzz_load_stale(&load, NULL) : NULL;
    if (stale)
        glv_fuzz_show_value("stale futex wait", stale, sizeof *word);
    else
        glv_fuzz_load_latest(&load);
    glv_fuzz_visibility_fence();
    if (!same_bytes(stale ? stale : word, &value, sizeof value))
        return EAGAIN;
    const bool woken = await(word, "a futex", deadline || glv_fuzz_wakes_spuriously());
    glv_fuzz_visibility_fence();
    return woken || !deadline ? 0 : glv_fuzz_time_out(deadline);
}

unsigned glv_fuzz_futex_wake(const uint32_t *word, unsigned most, code_site site)
{
    glv_fuzz_step("futex wake", word, site);
    glv_fuzz_visibility_fence();
    return glv_fuzz_wake(word, most);
}

static long futex(const uint32_t *word, int operation, uint32_t value, const struct timespec *time, uint32_t bits,
                  code_site site)
{
    const int command = operation & FUTEX_CMD_MASK;
    const bool any = bits == FUTEX_BITSET_MATCH_ANY;
    if (command == FUTEX_WAKE || (command == FUTEX_WAKE_BITSET && any))
        return glv_fuzz_futex_wake(word, value, site);
    if (command == FUTEX_WAIT && time) {
        const struct timespec deadline = glv_fuzz_deadline_after(time);
        return with_errno(glv_fuzz_futex_wait(word, value, &deadline, site));
    }
    if (command == FUTEX_WAIT || (command == FUTEX_WAIT_BITSET && any))
        return with_errno(glv_fuzz_futex_wait(word, value, time, site));
    glv_fuzz_fail_here(FINDING_UNSUPPORTED, "calls futex operation %d, which is not supported", command);
}

pid_t glv_hook_gettid(void)
{
    return (pid_t)glv_fuzz_now.thread + 1;
}

/* Like the real one, takes six arguments whatever was passed. */
long glv_hook_syscall(long number, ...)
{
    long arguments[6];
    va_list list;
    va_start(list, number);
    for (size_t i = 0; i < 6; i++)
        arguments[i] = va_arg(list, long);
    va_end(list);

    glv_fuzz_now.site = CALLER;
    if (number == SYS_gettid)
        return glv_hook_gettid();
    if (number == SYS_futex)
        return futex((const uint32_t *)arguments[0], (int)arguments[1], (uint32_t)arguments[2],
                     (const struct timespec *)arguments[3], (uint32_t)arguments[5], CALLER);
    if (in_run())
        glv_fuzz_fail_here(FINDING_UNSUPPORTED, "calls syscall(%ld)%s, which is not supported", number,
                           number == SYS_membarrier ? ", membarrier" : "");
    return syscall(number, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4], arguments[5]);
}
