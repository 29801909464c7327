#include "instrument/replaced.h"

#include <string.h>

/* Each name stands between spaces. */
static const char *const names[] = {
    /* hooks/malloc.c */
    " malloc calloc realloc reallocarray free aligned_alloc posix_memalign memalign valloc pvalloc malloc_usable_size"
    " strdup strndup mmap mmap64 munmap ",

    /* hooks/string.c */
    " memcpy memmove memset memcmp bcmp memchr bzero explicit_bzero mempcpy strlen strnlen strcmp strncmp strchr"
    " strrchr strcpy stpcpy strncpy strcat snprintf vsnprintf sprintf qsort ",

    /* hooks/lock.c */
    " pthread_mutex_init pthread_mutex_destroy pthread_mutex_lock pthread_mutex_trylock pthread_mutex_timedlock"
    " pthread_mutex_clocklock pthread_mutex_unlock pthread_spin_init pthread_spin_destroy pthread_spin_lock"
    " pthread_spin_trylock pthread_spin_unlock pthread_rwlock_init pthread_rwlock_destroy pthread_rwlock_rdlock"
    " pthread_rwlock_tryrdlock pthread_rwlock_timedrdlock pthread_rwlock_clockrdlock pthread_rwlock_wrlock"
    " pthread_rwlock_trywrlock pthread_rwlock_timedwrlock pthread_rwlock_clockwrlock pthread_rwlock_unlock ",

    /* hooks/wait.c */
    " pthread_cond_init pthread_cond_destroy pthread_cond_wait pthread_cond_timedwait pthread_cond_clockwait"
    " pthread_cond_signal pthread_cond_broadcast sem_init sem_destroy sem_wait sem_trywait sem_timedwait sem_clockwait"
    " sem_post sem_getvalue gettid syscall ",

    /* hooks/thread.c */
    " pthread_once pthread_key_create pthread_key_delete pthread_getspecific pthread_setspecific pthread_self"
    " sched_getcpu __cxa_atexit __cxa_thread_atexit ",

    /* hooks/c11.c */
    " mtx_init mtx_destroy mtx_lock mtx_trylock mtx_timedlock mtx_unlock cnd_init cnd_destroy cnd_wait cnd_timedwait"
    " cnd_signal cnd_broadcast call_once tss_create tss_delete tss_get tss_set thrd_current thrd_yield ",

    /* hooks/time.c */
    " sched_yield sleep usleep nanosleep clock_nanosleep thrd_sleep poll ppoll select pselect time clock clock_gettime"
    " gettimeofday timespec_get rand srand random srandom drand48 lrand48 srand48 ",

    /* hooks/process.c */
    " abort exit _exit _Exit quick_exit atexit __assert_fail pthread_create pthread_join pthread_exit pthread_cancel"
    " pthread_kill pthread_barrier_wait pthread_setaffinity_np sem_open thrd_create thrd_join thrd_exit fork clone"
    " mremap mprotect swapcontext epoll_wait epoll_pwait pause sigwait sigwaitinfo sigtimedwait sigsuspend semop"
    " semtimedop"
    " _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE"
    " _ZNSt3pmr26synchronized_pool_resourceC1ERKNS_12pool_optionsEPNS_15memory_resourceE"
    " _ZNSt3pmr26synchronized_pool_resourceC2ERKNS_12pool_optionsEPNS_15memory_resourceE ",

    /* hooks/new.c */
    " _Znwm _Znam _ZnwmRKSt9nothrow_t _ZnamRKSt9nothrow_t _ZnwmSt11align_val_t _ZnamSt11align_val_t"
    " _ZnwmSt11align_val_tRKSt9nothrow_t _ZnamSt11align_val_tRKSt9nothrow_t _ZdlPv _ZdaPv _ZdlPvm _ZdaPvm"
    " _ZdlPvRKSt9nothrow_t _ZdaPvRKSt9nothrow_t _ZdlPvSt11align_val_t _ZdaPvSt11align_val_t _ZdlPvmSt11align_val_t"
    " _ZdaPvmSt11align_val_t _ZdlPvSt11align_val_tRKSt9nothrow_t _ZdaPvSt11align_val_tRKSt9nothrow_t ",

    /* hooks/libstdcxx.c */
    " __libc_single_threaded __cxa_guard_acquire __cxa_guard_release __cxa_guard_abort __cxa_allocate_exception"
    " __once_proxy _ZSt11__once_call _ZSt15__once_callable _ZNSt18condition_variableC1Ev _ZNSt18condition_variableD1Ev"
    " _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE _ZNSt18condition_variable10notify_oneEv"
    " _ZNSt18condition_variable10notify_allEv _ZNSt6chrono3_V212steady_clock3nowEv _ZNSt6chrono3_V212system_clock3nowEv"
    " _ZNSt10_Sp_lockerC1EPKv _ZNSt10_Sp_lockerC1EPKvS1_ _ZNSt10_Sp_lockerD1Ev _ZSt21__glibcxx_assert_failPKciS0_S0_"
    " _ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj"
    " _ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_"
    "ILl1ELl1000000000EEEE"
    " _ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_"
    "IlS3_ILl1ELl1000000000EEEE _ZNSt13random_device9_M_getvalEv ",

    /* hooks/annotate.c */
    " AnnotateHappensBefore AnnotateHappensAfter AnnotateBenignRace"
    " AnnotateBenignRaceSized AnnotateIgnoreReadsBegin AnnotateIgnoreReadsEnd"
    " AnnotateIgnoreWritesBegin AnnotateIgnoreWritesEnd AnnotateIgnoreSyncBegin AnnotateIgnoreSyncEnd"
    " AnnotateRWLockCreate AnnotateRWLockCreateStatic AnnotateRWLockDestroy AnnotateRWLockAcquired"
    " AnnotateRWLockReleased AnnotateNewMemory AnnotateThreadName AnnotateMemoryIsInitialized"
    " AnnotateMemoryIsUninitialized AnnotateCondVarSignal AnnotateCondVarSignalAll AnnotateCondVarWait"
    " AnnotateEnableRaceDetection RunningOnValgrind ",
};

bool is_replaced(struct span name)
{
    if (starts_with(name, "__atomic_")) /* all of libatomic, in hooks/atomic.c */
        return true;
    for (size_t i = 0; i < sizeof names / sizeof *names && name.size > 0; i++) {
        const char *end = names[i] + strlen(names[i]);
        for (const char *at = names[i]; (at = memmem(at, (size_t)(end - at), name.at, name.size)); at++)
            if (at[-1] == ' ' && at[name.size] == ' ')
                return true;
    }
    return false;
}
