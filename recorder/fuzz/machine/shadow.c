/* Open addressing. A cell of an earlier run counts as a free slot, so a new run costs nothing. */
#include "machine/shadow.h"

#include <stdlib.h>

static struct cell *cells;
static size_t slots, used;
static uint64_t run_of_used;

static struct cell *slot_of(uintptr_t word)
{
    size_t slot = (size_t)((word * 0x9e3779b97f4a7c15U) >> 36);
    for (;; slot++) {
        struct cell *cell = &cells[slot & (slots - 1)];
        if (cell->run != glv_fuzz_now.run || cell->word == word)
            return cell;
    }
}

__attribute__((cold, noinline)) static void grow(void)
{
    struct cell *old = cells;
    const size_t old_slots = slots;
    slots = slots ? 2 * slots : 512;
    if (!(cells = calloc(slots, sizeof *cells)))
        glv_fuzz_die("out of memory");
    for (size_t i = 0; i < old_slots; i++)
        if (old[i].run == glv_fuzz_now.run)
            *slot_of(old[i].word) = old[i];
    free(old);
}

struct cell *glv_fuzz_cell(uintptr_t word)
{
    if (run_of_used != glv_fuzz_now.run) {
        run_of_used = glv_fuzz_now.run;
        used = 0;
    }
    if (2 * used >= slots)
        grow();
    struct cell *cell = slot_of(word);
    if (cell->run != glv_fuzz_now.run) {
        *cell = (struct cell){.word = word, .run = glv_fuzz_now.run};
        used++;
    }
    return cell;
}

void glv_fuzz_each_cell(uintptr_t start, size_t size, void (*visit)(struct cell *cell))
{
    const size_t words = (size + WORD - 1) / WORD;
    const bool by_word = words < slots;
    for (size_t i = 0; i < (by_word ? words : slots); i++) {
        struct cell *cell = by_word ? slot_of(start + i * WORD) : &cells[i];
        if (cell->run == glv_fuzz_now.run && cell->word - start < size)
            visit(cell);
    }
}
