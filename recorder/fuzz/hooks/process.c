/* Ways to end the process, which end only the run, and what the scheduler cannot follow. */
#include "hooks/replaceable.h"
#include "machine/finding.h"

#include <stdlib.h>

_Noreturn void glv_hook___assert_fail(const char *condition, const char *file, unsigned line, const char *function)
{
    glv_fuzz_now.site = CALLER;
    if (!in_run())
        glv_fuzz_die("%s:%u: %s: assertion `%s` fails, outside any run", file, line, function, condition);
    glv_fuzz_fail_here(FINDING_CRASH, "fails the assertion `%s`", condition);
}

_Noreturn void glv_hook_abort(void)
{
    glv_fuzz_now.site = CALLER;
    glv_fuzz_fail_here(FINDING_CRASH, "calls abort");
}

#define ENDS_PROCESS(name)                                                \
    _Noreturn void glv_hook_##name(int status)                            \
    {                                                                     \
        glv_fuzz_now.site = CALLER;                                       \
        glv_fuzz_fail_here(FINDING_CRASH, "calls " #name "(%d)", status); \
    }

ENDS_PROCESS(exit)
ENDS_PROCESS(_exit)
ENDS_PROCESS(_Exit)
ENDS_PROCESS(quick_exit)

/* What a run sets up is gone when it ends. */
int glv_hook_atexit(void (*function)(void))
{
    return in_run() ? 0 : atexit(function);
}

#define UNSUPPORTED_AS(name, text)                                                \
    REPLACEABLE _Noreturn void glv_hook_##name(void)                              \
    {                                                                             \
        glv_fuzz_now.site = CALLER;                                               \
        glv_fuzz_fail_here(FINDING_UNSUPPORTED, text ", which is not supported"); \
    }
#define UNSUPPORTED(name) UNSUPPORTED_AS(name, "calls " #name)

UNSUPPORTED_AS(_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
               "starts a std::thread")
UNSUPPORTED_AS(_ZNSt3pmr26synchronized_pool_resourceC1ERKNS_12pool_optionsEPNS_15memory_resourceE,
               "makes a std::pmr::synchronized_pool_resource")
UNSUPPORTED_AS(_ZNSt3pmr26synchronized_pool_resourceC2ERKNS_12pool_optionsEPNS_15memory_resourceE,
               "makes a std::pmr::synchronized_pool_resource")
UNSUPPORTED(pthread_create)
UNSUPPORTED(pthread_join)
UNSUPPORTED(pthread_exit)
UNSUPPORTED(pthread_cancel)
UNSUPPORTED(pthread_kill)
UNSUPPORTED(pthread_barrier_wait)
UNSUPPORTED(pthread_setaffinity_np)
UNSUPPORTED(sem_open)
UNSUPPORTED(thrd_create)
UNSUPPORTED(thrd_join)
UNSUPPORTED(thrd_exit)
UNSUPPORTED(fork)
UNSUPPORTED(clone)
UNSUPPORTED(mremap)
UNSUPPORTED(mprotect)
UNSUPPORTED(swapcontext)
UNSUPPORTED(epoll_wait)
UNSUPPORTED(epoll_pwait)
UNSUPPORTED(pause)
UNSUPPORTED(sigwait)
UNSUPPORTED(sigwaitinfo)
UNSUPPORTED(sigtimedwait)
UNSUPPORTED(sigsuspend)
UNSUPPORTED(semop)
UNSUPPORTED(semtimedop)
