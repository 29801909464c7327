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

/* Nanoseconds, which the kernel keeps in step across processors. */
static inline int64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* No later access runs until the clock has been read, and none is seen before an earlier store. */
static inline void fence_after_clock(void)
{
#if defined(__x86_64__)
    __asm__ volatile("lfence" ::: "memory"); /* stores are seen in order anyway */
#elif defined(__aarch64__)
    __asm__ volatile("isb\n\tdmb ish" ::: "memory");
#else
    atomic_thread_fence(memory_order_seq_cst);
#endif
}

/* The clock is not read until every earlier access is complete, and visible to all. */
static inline void fence_before_clock(void)
{
#if defined(__aarch64__)
    __asm__ volatile("dsb ish\n\tisb" ::: "memory");
#else
    /* On x86 this drains the stores, and the system's own read of the counter waits for earlier instructions. */
    atomic_thread_fence(memory_order_seq_cst);
#endif
}

#endif
