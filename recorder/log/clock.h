/* Times that contain a call's effect.
 *
 * Reading a clock is no memory access, so C11 does not order it with the call: a processor may run the call's loads
 * before it reads the start time, or read the return time while the call's stores are still in its buffer. Either
 * would make a correct type look wrong. The barriers here are local to one processor, and touch no shared memory. */
#ifndef GLV_LOG_CLOCK_H
#define GLV_LOG_CLOCK_H

#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

/* In nanoseconds. The kernel keeps this clock in step across processors. */
static inline int64_t nanoseconds(struct timespec time)
{
    return (int64_t)time.tv_sec * 1000000000 + time.tv_nsec;
}

static inline int64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return nanoseconds(now);
}

/* A time before every later access. */
static inline int64_t clock_start(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
#if defined(__x86_64__)
    __asm__ volatile("lfence" ::: "memory");
#elif defined(__aarch64__)
    __asm__ volatile("isb" ::: "memory");
#else
    atomic_thread_fence(memory_order_seq_cst);
#endif
    return nanoseconds(now);
}

/* A time by which every earlier access is complete, and visible to all. */
static inline int64_t clock_stop(void)
{
#if defined(__aarch64__)
    __asm__ volatile("dsb ish\n\tisb" ::: "memory");
#else
    /* On x86 this drains the stores, and the system's own read of the counter waits for earlier instructions. */
    atomic_thread_fence(memory_order_seq_cst);
#endif
    return clock_now();
}

/* No later store is seen before an earlier one. Free on x86. */
static inline void fence_stores(void)
{
#if defined(__aarch64__)
    __asm__ volatile("dmb ishst" ::: "memory");
#else
    atomic_thread_fence(memory_order_release);
#endif
}

#endif
