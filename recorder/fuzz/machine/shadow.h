/* What is known about each aligned word of 8 bytes that the calls have touched. A mask has one bit for each byte. */
#ifndef GLV_FUZZ_MACHINE_SHADOW_H
#define GLV_FUZZ_MACHINE_SHADOW_H

#include "machine/now.h"

enum { WORD = 8 };

/* Its lists are linked by index, and 0 ends them. */
struct cell {
    uintptr_t word;
    uint64_t run;
    uint32_t accesses;   /* race.c's */
    uint32_t stores;     /* stores.c's */
    uint8_t store_count; /* since that list was last shortened */
    uint8_t atomic;      /* the bytes that have had an atomic access */
};

static inline uintptr_t word_of(uintptr_t address)
{
    return address - address % WORD;
}

/* The bytes of `word` that lie in the range. */
static inline uint8_t mask_of(uintptr_t word, uintptr_t address, size_t size)
{
    const uintptr_t first = address > word ? address - word : 0;
    const uintptr_t end = address + size - word < WORD ? address + size - word : WORD;
    return (uint8_t)((1U << end) - (1U << first));
}

/* Makes an empty cell if there is none. That can move the others. */
struct cell *glv_fuzz_cell(uintptr_t word);

/* Visits the cells that exist in a range, in time bounded by both its size and their number. */
void glv_fuzz_each_cell(uintptr_t start, size_t size, void (*visit)(struct cell *cell));

#endif
