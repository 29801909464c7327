/* The parts of libstdc++ that are not in its headers, and that block, synchronise or read a clock. The names are
 * mangled, and a member function's first argument is its object. */
#include "hooks/libstdcxx.h"

#include "hooks/sync.h"
#include "hooks/thread.h"
#include "machine/finding.h"
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <errno.h>
#include <stdlib.h>

struct type_info {
    const void *methods;
    const char *name;
};

extern void *__cxa_allocate_exception(size_t size);
extern const struct type_info *__cxa_current_exception_type(void);
extern char *__cxa_demangle(const char *name, char *buffer, size_t *size, int *status);
extern void *set_terminate(void (*handler)(void)) __asm__("_ZSt13set_terminatePFvvE");

/* Otherwise shared_ptr would count without atomics. */
char glv_hook___libc_single_threaded;

static void on_terminate(void)
{
    const struct type_info *type = __cxa_current_exception_type();
    if (!type)
        glv_fuzz_fail_here(FINDING_CRASH, "calls std::terminate");
    static char *name;
    free(name);
    name = __cxa_demangle(type->name + (type->name[0] == '*'), NULL, NULL, NULL);
    glv_fuzz_fail_here(FINDING_CRASH, "throws %s, which nothing catches,", name ? name : type->name);
}

void glv_fuzz_catch_terminate(void)
{
    set_terminate(on_terminate);
}

/* It comes from the real heap, where another thread may have had it. */
void *glv_hook___cxa_allocate_exception(size_t size)
{
    glv_fuzz_now.site = CALLER;
    void *exception = __cxa_allocate_exception(size);
    glv_fuzz_race_forget((uintptr_t)exception, size);
    return exception;
}

_Noreturn void glv_hook__ZSt21__glibcxx_assert_failPKciS0_S0_(const char *file, int line, const char *function,
                                                              const char *condition)
{
    (void)file;
    (void)line;
    (void)function;
    glv_fuzz_now.site = CALLER;
    glv_fuzz_fail_here(FINDING_CRASH, "breaks the standard library's precondition `%s`", condition);
}

/* A function's static variable is initialised once. The compiler's own code loads `done`, with acquire order. */
struct guard {
    bool done, running;
};

int glv_hook___cxa_guard_acquire(struct guard *guard)
{
    glv_fuzz_sync_step("once", guard, CALLER);
    while (guard->running)
        glv_fuzz_wait((struct wait){.address = guard, .what = "a static variable's initialiser", .holder = NOBODY});
    glv_fuzz_sync_acquire(guard);
    guard->running = !guard->done;
    return guard->running;
}

void glv_hook___cxa_guard_abort(struct guard *guard)
{
    guard->running = false;
    glv_fuzz_sync_release(guard);
    glv_fuzz_wake(guard, UINT_MAX);
}

void glv_hook___cxa_guard_release(struct guard *guard)
{
    guard->done = true;
    glv_hook___cxa_guard_abort(guard);
}

/* std::call_once() leaves its function in a thread-local variable, which the subject's files define. */
extern struct emulated_variable once_call __asm__("__emutls_v.glv_hook__ZSt11__once_call")
    __attribute__((weak, visibility("default")));

void glv_hook___once_proxy(void)
{
    (*(void (**)(void))glv_hook_thread_local(&once_call))();
}

void glv_hook__ZNSt18condition_variableC1Ev(pthread_cond_t *condition)
{
    glv_fuzz_sync_clear(condition, CALLER);
}

void glv_hook__ZNSt18condition_variableD1Ev(pthread_cond_t *condition)
{
    glv_fuzz_sync_clear(condition, CALLER);
}

/* A unique_lock starts with its mutex's address. */
void glv_hook__ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE(pthread_cond_t *condition,
                                                                        pthread_mutex_t **lock)
{
    glv_fuzz_cond_wait(condition, *lock, NULL, CALLER);
}

void glv_hook__ZNSt18condition_variable10notify_oneEv(pthread_cond_t *condition)
{
    glv_fuzz_cond_wake(condition, 1, CALLER);
}

void glv_hook__ZNSt18condition_variable10notify_allEv(pthread_cond_t *condition)
{
    glv_fuzz_cond_wake(condition, UINT_MAX, CALLER);
}

/* The lock behind std::atomic_load() of a shared_ptr and its like. It lies among the subject's static variables, to be
 * reset with them. */
static pthread_mutex_t shared_pointers __attribute__((section("glv_subject_data"))) = PTHREAD_MUTEX_INITIALIZER;

void glv_hook__ZNSt10_Sp_lockerC1EPKv(void)
{
    glv_fuzz_mutex_lock(&shared_pointers, NULL, CALLER);
}

void glv_hook__ZNSt10_Sp_lockerC1EPKvS1_(void)
{
    glv_fuzz_mutex_lock(&shared_pointers, NULL, CALLER);
}

void glv_hook__ZNSt10_Sp_lockerD1Ev(void)
{
    glv_fuzz_mutex_unlock(&shared_pointers, CALLER);
}

/* The futex behind std::future. A wait returns false if it timed out. */
#define FUTEX_WAIT_HOOK(name)                                                                                                             \
    bool                                                                                                                                  \
        glv_hook__ZNSt28__atomic_futex_unsigned_base##name##EPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE( \
            void *self, uint32_t *word, uint32_t value, bool timed, int64_t seconds, int64_t nanoseconds)                                 \
    {                                                                                                                                     \
        (void)self;                                                                                                                       \
        const struct timespec deadline = {seconds, nanoseconds};                                                                          \
        return glv_fuzz_futex_wait(word, value, timed ? &deadline : NULL, CALLER) != ETIMEDOUT;                                           \
    }

FUTEX_WAIT_HOOK(19_M_futex_wait_until)
FUTEX_WAIT_HOOK(26_M_futex_wait_until_steady)

void glv_hook__ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj(uint32_t *word)
{
    glv_fuzz_futex_wake(word, UINT_MAX, CALLER);
}

static int64_t nanoseconds_now(void)
{
    const struct timespec now = glv_fuzz_read_clock();
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

int64_t glv_hook__ZNSt6chrono3_V212steady_clock3nowEv(void)
{
    return nanoseconds_now();
}

int64_t glv_hook__ZNSt6chrono3_V212system_clock3nowEv(void)
{
    return nanoseconds_now();
}

unsigned glv_hook__ZNSt13random_device9_M_getvalEv(void)
{
    return (unsigned)next_random(&glv_fuzz_now.random);
}
