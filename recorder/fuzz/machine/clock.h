/* What each thread knows of the others, in vector clocks. Only the calls need this: all else is ordered with them. */
#ifndef GLV_FUZZ_MACHINE_CLOCK_H
#define GLV_FUZZ_MACHINE_CLOCK_H

#include "hooks/abi.h"
#include "machine/now.h"

/* A time on each thread's clock. A thread's clock ticks whenever what it knows is passed on, so that what it does next
 * is not passed on with it. */
struct vector_clock {
    int32_t of[MAX_THREADS];
};

struct knowledge {
    struct vector_clock ordered; /* what happens before, as C11 defines it: this decides races */
    struct vector_clock visible; /* that, and what seq_cst fences and returned calls add: this bounds stale reads */
    int32_t seq_cst;             /* so many seq_cst accesses came before a seq_cst fence that is visible */
};

struct thread_clocks {
    struct knowledge present;
    struct knowledge fenced; /* at its last release fence: what a relaxed store passes on */
    struct knowledge loaded; /* what its relaxed loads have brought: what an acquire fence takes */
    struct knowledge locked; /* at its last seq_cst store or read-modify-write: what a racing store makes visible */
    uint32_t x86_stores;     /* so many stores had reached memory by its last step, were this an x86 */
};

struct clocks {
    struct thread_clocks threads[MAX_THREADS];
    struct knowledge at_fences;  /* all that was visible at a seq_cst fence */
    struct knowledge at_returns; /* all that was visible to a call when it returned */
    int32_t seq_cst;             /* the seq_cst accesses so far */
    uint32_t stores;             /* the stores so far */
};

extern struct clocks glv_fuzz_clocks;

static inline struct thread_clocks *own_clocks(void)
{
    return &glv_fuzz_clocks.threads[glv_fuzz_now.thread];
}

static inline int32_t own_time(void)
{
    return own_clocks()->present.ordered.of[glv_fuzz_now.thread];
}

static inline void tick(void)
{
    own_clocks()->present.visible.of[glv_fuzz_now.thread] = ++own_clocks()->present.ordered.of[glv_fuzz_now.thread];
}

static inline void join_clock(struct vector_clock *restrict into, const struct vector_clock *restrict from)
{
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        into->of[thread] = into->of[thread] > from->of[thread] ? into->of[thread] : from->of[thread];
}

static inline void join_visible(struct knowledge *into, const struct knowledge *from)
{
    join_clock(&into->visible, &from->visible);
    into->seq_cst = into->seq_cst > from->seq_cst ? into->seq_cst : from->seq_cst;
}

static inline void join(struct knowledge *into, const struct knowledge *from)
{
    join_clock(&into->ordered, &from->ordered);
    join_visible(into, from);
}

/* Consume counts as acquire, as it does in every compiler. */
static inline bool acquires(enum order order)
{
    return order != ORDER_RELAXED && order != ORDER_RELEASE;
}

void glv_fuzz_clocks_reset(void);

/* The rest do nothing outside the calls. */

/* A release and an acquire, through something other than memory. */
struct knowledge glv_fuzz_publish(void);
void glv_fuzz_learn(const struct knowledge *published);

void glv_fuzz_fence(enum order order);

/* What every read-modify-write does on x86, even one that fails. See stores.c. */
void glv_fuzz_drain_x86_stores(void);

/* A seq_cst fence that bounds stale reads, but orders no plain access: the kernel's, in a futex call. */
void glv_fuzz_visibility_fence(void);

/* A call sees every store that was made or seen by a call that had returned before it began. That is what a caller who
 * has learnt of the return can rely on; without it, real time would mean nothing. Races are judged without this. */
void glv_fuzz_call_begins(void);
void glv_fuzz_call_returns(void);

#endif
