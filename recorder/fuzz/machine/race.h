/* Happens-before as C11 defines it, kept in vector clocks. Only the calls need it: all else is ordered with them. */
#ifndef GLV_FUZZ_MACHINE_RACE_H
#define GLV_FUZZ_MACHINE_RACE_H

#include "machine/now.h"

enum { ACCESS_READ = 0, ACCESS_WRITE = 1, ACCESS_ATOMIC = 2, ACCESS_VOLATILE = 4 };

/* The numbers of memory_order. */
enum order { ORDER_RELAXED, ORDER_CONSUME, ORDER_ACQUIRE, ORDER_RELEASE, ORDER_ACQ_REL, ORDER_SEQ_CST };

struct vector_clock {
    uint32_t of[MAX_THREADS];
};

void glv_fuzz_races_reset(void);

/* Sets glv_fuzz_race if the current thread's access conflicts with an earlier one that is not ordered before it. */
void glv_fuzz_race_access(uintptr_t address, size_t size, unsigned type);

/* The reading half of an atomic access, which comes before glv_fuzz_race_access(), and the writing half, which comes
 * after. `continues` is for a read-modify-write, which passes on what earlier stores released. */
void glv_fuzz_race_load(uintptr_t address, size_t size, enum order order);
void glv_fuzz_race_store(uintptr_t address, size_t size, enum order order, bool continues);
void glv_fuzz_race_fence(enum order order);

/* Forgets a block that is being freed. If an access to it is not ordered before now, adds notes to glv_fuzz_fault and
 * returns false. The allocation that reuses the block is ordered after `freed`. */
bool glv_fuzz_race_free(uintptr_t address, size_t size, struct vector_clock *freed);
void glv_fuzz_race_reuse(const struct vector_clock *freed);

#endif
