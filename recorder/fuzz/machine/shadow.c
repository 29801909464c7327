/* The table has open addressing, and is kept sparse so that a line is nearly always in its home slot. */
#include "machine/shadow.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_CELLS = LINE / WORD, LEAST_SLOTS = 1024, SLOTS_PER_LINE = 4 };

struct shadow glv_fuzz_shadow;

/* The first `used` are this run's. The others are kept for their memory. */
static struct line {
    size_t slot;
    struct cell *cells;
} * lines;
static size_t used, made, capacity;

/* Where the line is, or would go. */
static size_t slot_of(uintptr_t line)
{
    size_t slot = home_of(line);
    while (glv_fuzz_shadow.slots[slot].line && glv_fuzz_shadow.slots[slot].line != line)
        slot = (slot + 1) & glv_fuzz_shadow.last_slot;
    return slot;
}

static void resize(size_t slots)
{
    struct slot *old = glv_fuzz_shadow.slots;
    glv_fuzz_shadow = (struct shadow){calloc(slots, sizeof *old), slots - 1};
    if (!glv_fuzz_shadow.slots)
        glv_fuzz_die("out of memory");
    for (size_t i = 0; i < used; i++) {
        const struct slot moved = old[lines[i].slot];
        lines[i].slot = slot_of(moved.line);
        glv_fuzz_shadow.slots[lines[i].slot] = moved;
    }
    free(old);
}

static void make_line(void)
{
    lines = glv_fuzz_reserve(lines, made, &capacity, sizeof *lines);
    if (!(lines[made++].cells = malloc(LINE_CELLS * sizeof(struct cell))))
        glv_fuzz_die("out of memory");
    if (SLOTS_PER_LINE * made > glv_fuzz_shadow.last_slot)
        resize(2 * (glv_fuzz_shadow.last_slot + 1));
}

struct cell *glv_fuzz_line_cells(uintptr_t line)
{
    if (used == made)
        make_line();
    const size_t slot = slot_of(line);
    if (!glv_fuzz_shadow.slots[slot].line) {
        struct line *fresh = &lines[used++];
        fresh->slot = slot;
        memset(fresh->cells, 0, LINE_CELLS * sizeof *fresh->cells);
        glv_fuzz_shadow.slots[slot] = (struct slot){line, fresh->cells};
    }
    return glv_fuzz_shadow.slots[slot].cells;
}

static void visit_line(size_t slot, uintptr_t start, size_t size, void (*visit)(struct cell *cell, uintptr_t word))
{
    const struct slot *found = &glv_fuzz_shadow.slots[slot];
    if (!found->line)
        return;
    const uintptr_t first = found->line - (LINE - 1);
    for (uintptr_t word = start > first ? start : first; word < found->line && word - start < size; word += WORD) {
        struct cell *cell = &found->cells[word % LINE / WORD];
        if (cell->accesses || cell->stores || cell->atomic)
            visit(cell, word);
    }
}

void glv_fuzz_each_cell(uintptr_t start, size_t size, void (*visit)(struct cell *cell, uintptr_t word))
{
    const size_t spanned = (start % LINE + size + LINE - 1) / LINE;
    for (size_t i = 0; i < (spanned < used ? spanned : used); i++)
        visit_line(spanned < used ? slot_of(line_of(start) + i * LINE) : lines[i].slot, start, size, visit);
}

void glv_fuzz_shadow_reset(void)
{
    if (!glv_fuzz_shadow.slots)
        resize(LEAST_SLOTS);
    while (used > 0)
        glv_fuzz_shadow.slots[lines[--used].slot].line = 0;
}
