/* Michael's hazard pointers, for segments.
 *
 * A thread names a segment in one of its slots, and then checks that the segment is still reachable. A thread that
 * has made a segment unreachable reads all the slots before it frees it. All four steps are sequentially consistent,
 * so either the check fails or the slot is seen. A slot is overwritten with release order or stronger, so its owner's
 * reads of the old segment happen before the free.
 *
 * A guard keeps back at most GLV_RECLAIM_EVERY segments, plus those that some slot names. There are never more guards
 * than the most views that were attached or attaching at one time. */
#ifndef GLV_QUEUE_HAZARD_H
#define GLV_QUEUE_HAZARD_H

#include "base/batch.h"

/* Retirements between two readings of the slots. Set it to 1 to reach reclamation in a short test. */
#ifndef GLV_RECLAIM_EVERY
#define GLV_RECLAIM_EVERY 64
#endif

enum { GUARD_SLOTS = 3, GUARD_BUCKETS = 32 };

/* One view's slots. A guard outlives its view, and passes to a later one with whatever it could not free. */
struct guard {
    _Atomic(struct segment *) slots[GUARD_SLOTS];
    atomic_bool in_use;
    struct guard *next; /* fixed once the guard is listed */

    /* The owner's alone. Hashed by address, so that reading the slots costs O(1) for each. */
    _Alignas(APART) struct segment *retired[GUARD_BUCKETS];
    unsigned retirements;
};

struct guards {
    _Atomic(struct guard *) first;
    const glv_options *options;
};

void glv_guards_init(struct guards *guards, const glv_options *options);
void glv_guards_destroy(struct guards *guards);

/* NULL if memory is refused. */
struct guard *glv_guard_acquire(struct guards *guards);
void glv_guard_release(struct guards *guards, struct guard *guard);

/* Frees an unreachable segment, once no slot names it. Allocates nothing. */
void glv_guard_retire(struct guards *guards, struct guard *guard, struct segment *segment);

/* The segment that `source` points to, which is safe to use until the slot is next written. */
static inline struct segment *guard_protect(struct guard *guard, unsigned slot, _Atomic(struct segment *) *source)
{
    struct segment *segment = atomic_load(source);
    for (;;) {
        atomic_store(&guard->slots[slot], segment);
        struct segment *again = atomic_load(source);
        if (again == segment)
            return segment;
        segment = again;
    }
}

#endif
