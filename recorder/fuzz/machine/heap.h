/* The subject's heap. Each run starts it anew, so the same input gets the same addresses. */
#ifndef GLV_FUZZ_MACHINE_HEAP_H
#define GLV_FUZZ_MACHINE_HEAP_H

#include "machine/now.h"

enum { HEAP_SIZE = 1 << 30, HEAP_ALIGNMENT = 16 };

enum block_use {
    BLOCK_UNSET,       /* filled with a pattern that is no valid pointer */
    BLOCK_ZEROED,      /* which is a write by the allocating thread */
    BLOCK_THREAD_LOCAL /* zeroed and never freed; what it points to has not leaked */
};

extern char *glv_fuzz_heap_start;

static inline bool in_heap(uintptr_t address)
{
    return glv_fuzz_heap_start && address - (uintptr_t)glv_fuzz_heap_start < HEAP_SIZE;
}

/* NULL only for a size that no machine has. `alignment` is a power of two. */
void *glv_fuzz_heap_allocate(size_t size, size_t alignment, enum block_use use);

/* These fail the run unless they get the start of a live block. */
size_t glv_fuzz_heap_size_of(const void *pointer);
void glv_fuzz_heap_free(void *pointer);

/* Whether a live block has just this extent, give or take the rest of a page. */
bool glv_fuzz_heap_is_block(const void *pointer, size_t size);

/* If the range starts in the heap, fails the run unless it lies in a live block. */
void glv_fuzz_heap_check(uintptr_t address, size_t size, bool write);

/* For each unit of HEAP_ALIGNMENT bytes at the start of the heap: how many of them, from the first, are in a live
 * block. */
enum { MAPPED_UNITS = 1 << 16 };
extern uint8_t glv_fuzz_heap_map[MAPPED_UNITS];

/* If not, glv_fuzz_heap_check() would do nothing. */
static inline bool needs_heap_check(uintptr_t address, size_t size)
{
    const size_t offset = address - (uintptr_t)glv_fuzz_heap_start;
    if (offset / HEAP_ALIGNMENT >= MAPPED_UNITS)
        return offset < HEAP_SIZE;
    return size > HEAP_ALIGNMENT || address % HEAP_ALIGNMENT + size > glv_fuzz_heap_map[offset / HEAP_ALIGNMENT];
}

bool glv_fuzz_heap_in_one_block(uintptr_t first, uintptr_t second);

/* Makes the present heap and statics the ones that glv_fuzz_heap_reset() goes back to. */
void glv_fuzz_heap_seal(void);
void glv_fuzz_heap_reset(void);

/* Sets glv_fuzz_fault if a live block cannot be reached from any static or thread-local variable. */
void glv_fuzz_heap_find_leaks(void);

#endif
