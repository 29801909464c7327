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
    glv_fuzz_shadow.slots = calloc(slots, sizeof *old);
    glv_fuzz_shadow.last_slot = slots - 1;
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

static bool holds_anything(const struct cell *cell)
{
    return cell->accesses || cell->stores || cell->atomic;
}

static void visit_line(size_t slot, uintptr_t start, size_t size, void (*visit)(struct cell *cell, uintptr_t word))
{
    const struct slot *found = &glv_fuzz_shadow.slots[slot];
    if (!found->line)
        return;
    const uintptr_t first = found->line - (LINE - 1);
    for (uintptr_t word = start > first ? start : first; word < found->line && word - start < size; word += WORD) {
        struct cell *cell = &found->cells[word % LINE / WORD];
        if (holds_anything(cell))
            visit(cell, word);
    }
}

void glv_fuzz_each_cell(uintptr_t start, size_t size, void (*visit)(struct cell *cell, uintptr_t word))
{
    const uintptr_t end = start + size, heap = (uintptr_t)glv_fuzz_heap_start;
    for (; start < end && start - heap < glv_fuzz_shadow.direct_size; start += WORD)
        if (holds_anything(&glv_fuzz_shadow.direct[(start - heap) / WORD]))
            visit(&glv_fuzz_shadow.direct[(start - heap) / WORD], start);
    if (start >= end)
        return;
    size = end - start;
    const size_t spanned = (start % LINE + size + LINE - 1) / LINE;
    for (size_t i = 0; i < (spanned < used ? spanned : used); i++)
        visit_line(spanned < used ? slot_of(line_of(start) + i * LINE) : lines[i].slot, start, size, visit);
}

static void clear_direct(size_t from, size_t to)
{
    memset(glv_fuzz_shadow.direct + from / WORD, 0, (to - from) / WORD * sizeof(struct cell));
}

/* By whole lines, so that most allocations need nothing. */
void glv_fuzz_shadow_fit_heap(size_t heap_used)
{
    const size_t size = heap_used < MOST_DIRECT ? line_of(heap_used) + 1 : MOST_DIRECT;
    if (size > glv_fuzz_shadow.direct_size)
        clear_direct(glv_fuzz_shadow.direct_size, size);
    glv_fuzz_shadow.direct_size = size;
}

void glv_fuzz_shadow_reset(void)
{
    clear_direct(0, glv_fuzz_shadow.direct_size);
    if (!glv_fuzz_shadow.slots)
        resize(LEAST_SLOTS);
    while (used > 0)
        glv_fuzz_shadow.slots[lines[--used].slot].line = 0;
}
