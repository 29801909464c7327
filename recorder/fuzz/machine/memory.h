/* Every access of the subject's goes through here, just before it is made. `type` is of ACCESS_... bits. */
#ifndef GLV_FUZZ_MACHINE_MEMORY_H
#define GLV_FUZZ_MACHINE_MEMORY_H

#include "machine/heap.h"
#include "machine/journal.h"
#include "machine/race.h"
#include "machine/scheduler.h"
#include "machine/statics.h"
#include "machine/stores.h"

/* Fails the run if the memory is freed or out of bounds. Never switches threads. */
static inline void glv_fuzz_check_memory(const volatile void *address, size_t size, bool write)
{
    if (needs_heap_check((uintptr_t)address, size) && in_run())
        glv_fuzz_heap_check((uintptr_t)address, size, write);
    if (glv_fuzz_statics_are_large && write)
        glv_fuzz_statics_written((uintptr_t)address, size);
}

/* An access that is not atomic. Returns where a read finds its value. Threads switch here only if it is volatile or may
 * race: otherwise any schedule in which that mattered has a race, and the clocks find it without the switch. */
const void *glv_fuzz_access(const volatile void *address, size_t size, unsigned type, code_site site);

/* In a call, each word has its shadow to update. */
enum { MOST_EFFORT_IN_WORD = EFFORT_ACCESS + 1 };

static inline int64_t effort_of(size_t size)
{
    const size_t words = size > HEAP_SIZE ? 0 : size / WORD;
    return EFFORT_ACCESS + (int64_t)(glv_fuzz_now.phase == PHASE_CONCURRENT ? words : words / 128);
}

/* A read, and a read or write, that the caller will then make at once. Threads do not switch between the two. */
void glv_fuzz_access_both(const void *first, const void *second, size_t size, unsigned second_type, code_site site);

/* The ordering and the race check of an atomic or volatile access whose step has been taken. A load returns where it
 * finds its value; a store is told what it has overwritten. */
const void *glv_fuzz_ordered_load(const struct operation *load);
void glv_fuzz_ordered_store(const struct operation *store, const void *overwritten);

/* The race check alone, for a load that has already read from `source`. */
void glv_fuzz_check_load(const struct operation *load, const void *source);

#endif
