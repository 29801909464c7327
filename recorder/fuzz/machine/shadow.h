/* What is known about each aligned word of 8 bytes that the calls have touched. A mask has one bit for each byte.
 *
 * The start of the heap, which for most subjects is all that they use of it, has its cells in one array. Elsewhere each
 * line of memory has an array, which a hash table finds. */
#ifndef GLV_FUZZ_MACHINE_SHADOW_H
#define GLV_FUZZ_MACHINE_SHADOW_H

#include "machine/heap.h"

enum { WORD = 8, LINE = 256, MOST_DIRECT = 1 << 15 };

/* Its lists are linked by index, and 0 ends them. Each is shortened whenever it has had SHORTEN_EVERY more entries,
 * not counting those of list_quickly(). */
enum { SHORTEN_EVERY = 32 };

struct cell {
    uint32_t accesses; /* race.c's list */
    uint32_t stores;   /* stores.c's list */
    uint8_t access_count, store_count;
    uint8_t atomic;  /* the bytes that have had an atomic access */
    uint16_t unsafe; /* which threads must search the list before which types of access; see accesses.h */
};

struct shadow {
    struct slot {
        uintptr_t line; /* its last address, which is never 0 as a free slot's is */
        struct cell *cells;
    } * slots;
    size_t last_slot;   /* one less than a power of two */
    size_t direct_size; /* so many bytes of the heap have their cells in `direct` */
    _Alignas(64) struct cell direct[MOST_DIRECT / WORD];
};

extern struct shadow glv_fuzz_shadow;

static inline uintptr_t word_of(uintptr_t address)
{
    return address - address % WORD;
}

/* Whether the range is not empty, and lies within one word. */
static inline bool is_in_word(uintptr_t address, size_t size)
{
    return size - 1 < WORD - address % WORD;
}

/* The bytes of `word` that lie in the range. */
static inline uint8_t mask_of(uintptr_t word, uintptr_t address, size_t size)
{
    const uintptr_t first = address > word ? address - word : 0;
    const uintptr_t end = address + size - word < WORD ? address + size - word : WORD;
    return (uint8_t)((1U << end) - (1U << first));
}

/* The same, if the range lies within one word. */
static inline uint8_t mask_in_word(uintptr_t address, size_t size)
{
    return size == WORD ? UINT8_MAX : (uint8_t)(((1U << size) - 1) << address % WORD);
}

static inline uintptr_t line_of(uintptr_t address)
{
    return address | (LINE - 1);
}

static inline size_t home_of(uintptr_t line)
{
    return (size_t)(line * GOLDEN_RATIO >> 36) & glv_fuzz_shadow.last_slot;
}

/* The cells of a line, which are made empty if there are none. They stay in place until the run ends. */
struct cell *glv_fuzz_line_cells(uintptr_t line);

/* NULL if it takes a search to find. */
static inline struct cell *cell_at_hand(uintptr_t address)
{
    const size_t offset = address - (uintptr_t)glv_fuzz_heap_start;
    if (!UNLIKELY(offset >= glv_fuzz_shadow.direct_size))
        return &glv_fuzz_shadow.direct[offset / WORD];
    const struct slot *slot = &glv_fuzz_shadow.slots[home_of(line_of(address))];
    if (slot->line != line_of(address))
        return NULL;
    if (!slot->cells)
        __builtin_unreachable(); /* which spares the caller a second test */
    return slot->cells + address % LINE / WORD;
}

static inline struct cell *cell_of(uintptr_t address)
{
    struct cell *cell = cell_at_hand(address);
    return cell ? cell : glv_fuzz_line_cells(line_of(address)) + address % LINE / WORD;
}

/* Visits the cells of a range that hold anything, in time bounded by both its size and the number of cells. The range
 * starts at a word, and lies wholly inside the heap or outside it. */
void glv_fuzz_each_cell(uintptr_t start, size_t size, void (*visit)(struct cell *cell, uintptr_t word));

/* Says how many bytes of the heap are in use, whenever that changes. No cell of the bytes added holds anything yet. */
void glv_fuzz_shadow_fit_heap(size_t heap_used);

/* Before each run. */
void glv_fuzz_shadow_reset(void);

#endif
