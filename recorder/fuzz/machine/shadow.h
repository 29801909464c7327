/* What is known about each aligned word of 8 bytes that the calls have touched. A mask has one bit for each byte. */
#ifndef GLV_FUZZ_MACHINE_SHADOW_H
#define GLV_FUZZ_MACHINE_SHADOW_H

#include "machine/now.h"

enum { WORD = 8 };

/* Its two lists belong to race.c. */
struct cell {
    uintptr_t word;
    uint64_t run;
    uint32_t accesses;
    uint32_t releases;
    uint8_t atomic; /* the bytes that have had an atomic access */
};

/* Makes an empty cell if there is none. That can move the others. */
struct cell *glv_fuzz_cell(uintptr_t word);

/* Visits the cells that exist in a range, in time bounded by both its size and their number. */
void glv_fuzz_each_cell(uintptr_t start, size_t size, void (*visit)(struct cell *cell));

#endif
