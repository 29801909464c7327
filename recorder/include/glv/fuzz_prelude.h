/* glv_add_fuzzer() puts this before each of a subject's files; never include it yourself. It sends the subject's calls
 * of the C library, and nobody else's, to the fuzzer's own versions in recorder/fuzz/hooks. */
#ifndef GLV_FUZZ_PRELUDE_H
#define GLV_FUZZ_PRELUDE_H
#if defined(__clang__) && !defined(__ASSEMBLER__)
#pragma clang system_header

/* Static variables go where the fuzzer can find them, to reset them after each run. */
#pragma clang section data = "glv_subject_data" bss = "glv_subject_bss"

/* GLV_HOOK renames a function where it is declared, and so leaves a static one of that name alone. GLV_HOOK_SYMBOL
 * renames it in the assembler, which also reaches the calls that the compiler makes up. */
#define GLV_PRAGMA(text) _Pragma(#text)
#define GLV_HOOK(name) GLV_PRAGMA(redefine_extname name glv_hook_##name)
#define GLV_HOOK_SYMBOL(name, hook) __asm__(".set " #name ", glv_hook_" #hook);
#define GLV_HOOK_ATOMIC(name) GLV_HOOK_SYMBOL(__atomic_##name, atomic_##name)
#define GLV_HOOK_WIDTHS(name) \
    GLV_HOOK_ATOMIC(name##_1) \
    GLV_HOOK_ATOMIC(name##_2) GLV_HOOK_ATOMIC(name##_4) GLV_HOOK_ATOMIC(name##_8) GLV_HOOK_ATOMIC(name##_16)

/* clang-format off */
GLV_HOOK(malloc) GLV_HOOK(calloc) GLV_HOOK(realloc) GLV_HOOK(reallocarray) GLV_HOOK(free) GLV_HOOK(aligned_alloc)
GLV_HOOK(posix_memalign) GLV_HOOK(memalign) GLV_HOOK(valloc) GLV_HOOK(pvalloc) GLV_HOOK(malloc_usable_size)
GLV_HOOK(strdup) GLV_HOOK(strndup) GLV_HOOK_SYMBOL(mmap, mmap) GLV_HOOK_SYMBOL(mmap64, mmap) GLV_HOOK(munmap)

GLV_HOOK_SYMBOL(memcpy, memcpy) GLV_HOOK_SYMBOL(memmove, memmove) GLV_HOOK_SYMBOL(memset, memset)
GLV_HOOK_SYMBOL(__tsan_memcpy, memcpy) GLV_HOOK_SYMBOL(__tsan_memmove, memmove) GLV_HOOK_SYMBOL(__tsan_memset, memset)
GLV_HOOK(memcmp) GLV_HOOK(memchr) GLV_HOOK(bzero) GLV_HOOK(strlen) GLV_HOOK(strnlen) GLV_HOOK(strcmp) GLV_HOOK(strncmp)
GLV_HOOK(strcpy) GLV_HOOK(strncpy) GLV_HOOK(strcat) GLV_HOOK(snprintf) GLV_HOOK(qsort)

GLV_HOOK_ATOMIC(load) GLV_HOOK_ATOMIC(store) GLV_HOOK_ATOMIC(exchange) GLV_HOOK_ATOMIC(compare_exchange)
GLV_HOOK_ATOMIC(is_lock_free) GLV_HOOK_WIDTHS(load) GLV_HOOK_WIDTHS(store) GLV_HOOK_WIDTHS(exchange)
GLV_HOOK_WIDTHS(compare_exchange) GLV_HOOK_WIDTHS(fetch_add) GLV_HOOK_WIDTHS(fetch_sub) GLV_HOOK_WIDTHS(fetch_and)
GLV_HOOK_WIDTHS(fetch_or) GLV_HOOK_WIDTHS(fetch_xor) GLV_HOOK_WIDTHS(fetch_nand)

GLV_HOOK(pthread_mutex_init) GLV_HOOK(pthread_mutex_destroy) GLV_HOOK(pthread_mutex_lock)
GLV_HOOK(pthread_mutex_trylock) GLV_HOOK(pthread_mutex_timedlock) GLV_HOOK(pthread_mutex_clocklock)
GLV_HOOK(pthread_mutex_unlock)
GLV_HOOK(pthread_spin_init) GLV_HOOK(pthread_spin_destroy) GLV_HOOK(pthread_spin_lock) GLV_HOOK(pthread_spin_trylock)
GLV_HOOK(pthread_spin_unlock)
GLV_HOOK(pthread_rwlock_init) GLV_HOOK(pthread_rwlock_destroy) GLV_HOOK(pthread_rwlock_rdlock)
GLV_HOOK(pthread_rwlock_tryrdlock) GLV_HOOK(pthread_rwlock_timedrdlock) GLV_HOOK(pthread_rwlock_wrlock)
GLV_HOOK(pthread_rwlock_trywrlock) GLV_HOOK(pthread_rwlock_timedwrlock) GLV_HOOK(pthread_rwlock_unlock)
GLV_HOOK(pthread_cond_init) GLV_HOOK(pthread_cond_destroy) GLV_HOOK(pthread_cond_wait) GLV_HOOK(pthread_cond_timedwait)
GLV_HOOK(pthread_cond_clockwait) GLV_HOOK(pthread_cond_signal) GLV_HOOK(pthread_cond_broadcast)
GLV_HOOK(sem_init) GLV_HOOK(sem_destroy) GLV_HOOK(sem_wait) GLV_HOOK(sem_trywait) GLV_HOOK(sem_timedwait)
GLV_HOOK(sem_post) GLV_HOOK(sem_getvalue)
GLV_HOOK(pthread_once) GLV_HOOK(pthread_key_create) GLV_HOOK(pthread_key_delete) GLV_HOOK(pthread_getspecific)
GLV_HOOK(pthread_setspecific) GLV_HOOK(pthread_self) GLV_HOOK(gettid) GLV_HOOK(sched_getcpu)
GLV_HOOK_SYMBOL(__emutls_get_address, thread_local)

GLV_HOOK(mtx_init) GLV_HOOK(mtx_destroy) GLV_HOOK(mtx_lock) GLV_HOOK(mtx_trylock) GLV_HOOK(mtx_timedlock)
GLV_HOOK(mtx_unlock) GLV_HOOK(cnd_init) GLV_HOOK(cnd_destroy) GLV_HOOK(cnd_wait) GLV_HOOK(cnd_timedwait)
GLV_HOOK(cnd_signal) GLV_HOOK(cnd_broadcast) GLV_HOOK(call_once) GLV_HOOK(tss_create) GLV_HOOK(tss_delete)
GLV_HOOK(tss_get) GLV_HOOK(tss_set) GLV_HOOK(thrd_current) GLV_HOOK(thrd_yield) GLV_HOOK(thrd_sleep)

GLV_HOOK_SYMBOL(sched_yield, sched_yield) GLV_HOOK(sleep) GLV_HOOK(usleep) GLV_HOOK(nanosleep)
GLV_HOOK(clock_nanosleep) GLV_HOOK(syscall) GLV_HOOK(time) GLV_HOOK(clock) GLV_HOOK(clock_gettime)
GLV_HOOK(gettimeofday) GLV_HOOK(timespec_get) GLV_HOOK(rand) GLV_HOOK(srand) GLV_HOOK(random) GLV_HOOK(srandom)
GLV_HOOK(drand48) GLV_HOOK(lrand48) GLV_HOOK(srand48) GLV_HOOK(abort) GLV_HOOK(exit) GLV_HOOK(_exit) GLV_HOOK(_Exit)
GLV_HOOK(quick_exit) GLV_HOOK(atexit) GLV_HOOK(__assert_fail)

/* Reported as unsupported, if they are ever called. */
GLV_HOOK(pthread_create) GLV_HOOK(pthread_join) GLV_HOOK(pthread_exit) GLV_HOOK(pthread_cancel) GLV_HOOK(pthread_kill)
GLV_HOOK(pthread_barrier_wait) GLV_HOOK(pthread_rwlock_clockrdlock) GLV_HOOK(pthread_rwlock_clockwrlock)
GLV_HOOK(pthread_setaffinity_np) GLV_HOOK(sem_open) GLV_HOOK(sem_clockwait) GLV_HOOK(thrd_create) GLV_HOOK(thrd_join)
GLV_HOOK(thrd_exit) GLV_HOOK(fork) GLV_HOOK(clone) GLV_HOOK(mremap) GLV_HOOK(mprotect) GLV_HOOK(swapcontext)
/* clang-format on */

#undef GLV_HOOK_WIDTHS
#undef GLV_HOOK_ATOMIC
#undef GLV_HOOK_SYMBOL
#undef GLV_HOOK
#undef GLV_PRAGMA

#endif
#endif
