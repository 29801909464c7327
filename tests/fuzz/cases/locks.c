/* Locks of every sort, judged by the mutex model. All their state is static, so they also need it to be reset. */
#include "case.h"

#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER, other = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spin;
static sem_t semaphore;
static mtx_t c11;
static atomic_uint word, serving;
static volatile int legacy;

__attribute__((constructor)) static void set_up(void)
{
    pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE);
    sem_init(&semaphore, 0, 1);
    if (mtx_init(&c11, mtx_timed) != thrd_success)
        abort();
}

#define STEPS(name, ...)   \
    static void name(void) \
    {                      \
        __VA_ARGS__;       \
    }

STEPS(mutex_lock, pthread_mutex_lock(&mutex))
STEPS(mutex_unlock, pthread_mutex_unlock(&mutex))
STEPS(try_lock, while (pthread_mutex_trylock(&mutex) != 0) sched_yield())
STEPS(try_once, if (pthread_mutex_trylock(&mutex) != 0) glv_fuzz_skip())
STEPS(nested_lock, pthread_mutex_lock(&recursive); pthread_mutex_lock(&recursive); pthread_mutex_unlock(&recursive))
STEPS(nested_unlock, pthread_mutex_unlock(&recursive))
STEPS(write_lock, pthread_rwlock_wrlock(&rwlock))
STEPS(read_lock, pthread_rwlock_rdlock(&rwlock))
STEPS(rw_unlock, pthread_rwlock_unlock(&rwlock))
STEPS(spin_lock, pthread_spin_lock(&spin))
STEPS(spin_unlock, pthread_spin_unlock(&spin))
STEPS(lower, sem_wait(&semaphore))
STEPS(lift, sem_post(&semaphore))
STEPS(c11_lock, if (mtx_lock(&c11) != thrd_success) abort())
STEPS(c11_unlock, if (mtx_unlock(&c11) != thrd_success) abort())

STEPS(swap_acquire, while (atomic_exchange_explicit(&word, 1, ACQUIRE)) continue)
STEPS(swap_relaxed, while (atomic_exchange_explicit(&word, 1, RELAXED)) continue)
STEPS(swap_fenced, swap_relaxed(); atomic_thread_fence(ACQUIRE))
STEPS(swap_fenced_early, atomic_thread_fence(ACQUIRE); swap_relaxed())
STEPS(clear_release, atomic_store_explicit(&word, 0, RELEASE))
STEPS(clear_relaxed, atomic_store_explicit(&word, 0, RELAXED))
STEPS(clear_fenced, atomic_thread_fence(RELEASE); clear_relaxed())
STEPS(clear_fenced_late, clear_relaxed(); atomic_thread_fence(RELEASE))
STEPS(clear_in_sequence, atomic_store_explicit(&word, 1, RELEASE); clear_relaxed())
STEPS(check_then_set, while (atomic_load(&word)) continue; atomic_store(&word, 1))
STEPS(take_ticket, const unsigned mine = atomic_fetch_add_explicit(&word, 1, RELAXED);
      while (atomic_load_explicit(&serving, ACQUIRE) != mine) continue)
STEPS(serve_next, atomic_store_explicit(&serving, atomic_load_explicit(&serving, RELAXED) + 1, RELEASE))
STEPS(legacy_lock, while (legacy || __sync_lock_test_and_set(&legacy, 1)) usleep((useconds_t)(rand() % 100)))
STEPS(legacy_unlock, __sync_synchronize(); legacy = 0)
STEPS(keep, (void)0)

/* Spinning writes to the word here, and only a relaxed add and subtract pass the holder's release on. */
static void count_in(void)
{
    while (atomic_fetch_add_explicit(&word, 1, ACQUIRE) != 0)
        atomic_fetch_sub_explicit(&word, 1, RELAXED);
}

STEPS(count_out, atomic_fetch_sub_explicit(&word, 1, RELEASE))

static void timed_lock(void)
{
    struct timespec deadline;
    do {
        clock_gettime(CLOCK_REALTIME, &deadline);
        deadline.tv_sec++;
    } while (pthread_mutex_timedlock(&mutex, &deadline) != 0);
}

static void futex_lock(void)
{
    unsigned free = 0;
    if (atomic_compare_exchange_strong(&word, &free, 1))
        return;
    while (atomic_exchange(&word, 2) != 0)
        syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 2, NULL, NULL, 0);
}

STEPS(futex_unlock, if (atomic_exchange(&word, 0) == 2) syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0))

/* Wakes only if somebody waits. After a mere release, the kernel can miss the store while the holder misses the waiter.
 */
static atomic_int sleepers;

static void counted_lock(void)
{
    while (atomic_exchange(&word, 1) != 0) {
        sleepers++;
        syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 1, NULL, NULL, 0);
        sleepers--;
    }
}

static void wake_after_store(memory_order order)
{
    atomic_store_explicit(&word, 0, order);
    if (sleepers > 0)
        syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

STEPS(counted_unlock, wake_after_store(SEQ_CST))
STEPS(unfenced_unlock, wake_after_store(RELEASE))

/* Threads take the two in opposite orders. */
static void both_blindly(void)
{
    const bool odd = glv_fuzz_thread() % 2;
    pthread_mutex_lock(odd ? &mutex : &other);
    pthread_mutex_lock(odd ? &other : &mutex);
}

static void both_politely(void)
{
    pthread_mutex_t *first = glv_fuzz_thread() % 2 ? &mutex : &other, *second = first == &mutex ? &other : &mutex;
    for (pthread_mutex_lock(first); pthread_mutex_trylock(second) != 0; pthread_mutex_lock(first))
        pthread_mutex_unlock(first);
}

STEPS(both_unlock, pthread_mutex_unlock(&mutex); pthread_mutex_unlock(&other))

/* Mellor-Crummey and Scott's: other threads write to this thread's own node. */
struct waiter {
    _Atomic(struct waiter *) next;
    atomic_bool waits;
};

static _Atomic(struct waiter *) last;
static _Thread_local struct waiter me;

static void join_line(void)
{
    atomic_store_explicit(&me.next, NULL, RELAXED);
    atomic_store_explicit(&me.waits, true, RELAXED);
    struct waiter *ahead = atomic_exchange_explicit(&last, &me, memory_order_acq_rel);
    if (!ahead)
        return;
    atomic_store_explicit(&ahead->next, &me, RELEASE);
    while (atomic_load_explicit(&me.waits, ACQUIRE))
        continue;
}

static void leave_line(void)
{
    struct waiter *behind = &me;
    if (atomic_compare_exchange_strong_explicit(&last, &behind, NULL, RELEASE, RELAXED))
        return;
    while (!(behind = atomic_load_explicit(&me.next, ACQUIRE)))
        continue;
    atomic_store_explicit(&behind->waits, false, RELEASE);
}

static const struct lock {
    const char *name;
    void (*acquire)(void), (*release)(void);
} cases[] = {
    {"mutex", mutex_lock, mutex_unlock},
    {"try-loop", try_lock, mutex_unlock},
    {"try-once", try_once, mutex_unlock},
    {"timed", timed_lock, mutex_unlock},
    {"recursive", nested_lock, nested_unlock},
    {"write-lock", write_lock, rw_unlock},
    {"spin-lock", spin_lock, spin_unlock},
    {"semaphore", lower, lift},
    {"c11", c11_lock, c11_unlock},
    {"futex", futex_lock, futex_unlock},
    {"counted-futex", counted_lock, counted_unlock},
    {"swap", swap_acquire, clear_release},
    {"fences", swap_fenced, clear_fenced},
    {"release-sequence", swap_acquire, clear_in_sequence},
    {"counting", count_in, count_out},
    {"ticket", take_ticket, serve_next},
    {"sync-builtins", legacy_lock, legacy_unlock},
    {"back-off", both_politely, both_unlock},
    {"thread-local-line", join_line, leave_line},

    {"check-then-set", check_then_set, clear_release},
    {"read-lock", read_lock, rw_unlock},
    {"no-acquire", swap_relaxed, clear_release},
    {"no-release", swap_acquire, clear_relaxed},
    {"early-fence", swap_fenced_early, clear_fenced},
    {"late-fence", swap_fenced, clear_fenced_late},
    {"lock-order", both_blindly, both_unlock},
    {"no-wake", futex_lock, clear_release},
    {"unfenced-wake", counted_lock, unfenced_unlock},
    {"never-released", swap_acquire, keep},
    {"wrong-unlock", mutex_lock, both_unlock},
};

CHOOSE_CASE(struct lock)

static glv_value call_acquire(void *object, glv_value unused)
{
    (void)object;
    chosen->acquire();
    return unused;
}

static glv_value call_release(void *object, glv_value unused)
{
    (void)object;
    chosen->release();
    return unused;
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "acquire", call_acquire}, {GLV_STRONG_UPDATE, "release", call_release}, {0}};

const glv_fuzz_subject glv_subject = {.model = "mutex", .create = create_nothing, .methods = methods};
