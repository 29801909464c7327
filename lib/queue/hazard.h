/* Michael's hazard pointers, for segments.
 *
 * A thread names a segment in one of its slots, and then checks that the segment is still reachable. A thread that
 * has made a segment unreachable reads all the slots before it frees it. All four steps are sequentially consistent,
 * so either the check fails or the slot is seen. A slot is overwritten with release order or stronger, so its owner's
 * reads of the old segment happen before the free.
 *
 * A view's slots are in a guard. Guards are reused but never freed, so they form a binary tree, in which each counts
 * the users of its subtree: reading the slots skips the subtrees that have none. So it costs what the views that are
 * attached now make it cost, however many there once were. A view counts itself in before it names a segment, and out
 * after it has cleared its slots. Those steps are sequentially consistent too, so reading a count of 0 is as good as
 * reading an empty slot; and so are the accesses to the tree's links, or a reader could miss a whole new guard. A new
 * view takes the first free guard on the less used side, which keeps the tree shallow.
 *
 * These need less, and are sequentially consistent only for simplicity: the first load in protect and the load of
 * `orphans` before its swap, which are guesses; the choice of a side and the exchange of `in_use`, which only have to
 * acquire; `orphan_count` and the count of users that it is held against, which only decide when; and destroy, which
 * runs alone.
 *
 * A guard keeps back at most GLV_RECLAIM_EVERY segments, plus those that some slot names. Those that a view cannot free
 * when it leaves become orphans, since its guard may never be used again. A view that leaves later takes them over once
 * they are twice as many as the others' slots, so they too are in proportion to the views that are attached now.
 *
 *   call             may overlap              progress
 *   init, destroy    nothing on these guards
 *   acquire          any but those            lock-free, but for the allocator; O(log views)
 *   protect          calls on other guards    lock-free
 *   retire, release  calls on other guards    lock-free, but for the allocator */
#ifndef GLV_QUEUE_HAZARD_H
#define GLV_QUEUE_HAZARD_H

#include "base/batch.h"

/* Retirements between two readings of the slots. Set it to 1 to reach reclamation in a short test. */
#ifndef GLV_RECLAIM_EVERY
#define GLV_RECLAIM_EVERY 64
#endif

/* Each reading of the slots walks all the buckets, so there is one for every two retirements. */
enum { GUARD_SLOTS = 3, GUARD_BUCKETS = GLV_RECLAIM_EVERY > 4 ? GLV_RECLAIM_EVERY / 2 : 2 };

/* One view's slots. A guard outlives its view, and passes empty to a later one. */
struct guard {
    _Atomic(struct segment *) slots[GUARD_SLOTS];
    atomic_bool in_use;
    atomic_size_t users; /* views that hold, or are looking for, this guard or one below it */
    _Atomic(struct guard *) children[2];
    struct guard *parent; /* fixed once the guard is in the tree */

    /* The owner's alone. Hashed by address, so that reading the slots costs O(1) for each. */
    _Alignas(APART) struct segment *retired[GUARD_BUCKETS];
    unsigned retirements; /* since the slots were last read */
};

struct guards {
    _Atomic(struct guard *) root;
    const glv_options *options;
    _Alignas(APART) _Atomic(struct segment *) orphans;
    atomic_size_t orphan_count; /* never less than the length of that list */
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
    struct segment *segment = atomic_load(source); /* a guess: the second load is the one that counts */
    for (;;) {
        atomic_store(&guard->slots[slot], segment);
        struct segment *again = atomic_load(source);
        if (again == segment)
            return segment;
        segment = again;
    }
}

#endif
