/* Blocks are cut one after another, with a gap between them, so their table is sorted by address. */
#include "machine/heap.h"

#include "machine/finding.h"
#include "machine/race.h"
#include "machine/scheduler.h"
#include "machine/shadow.h"
#include "machine/statics.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { GAP = 16, UNSET_BYTE = 0xa5, LARGE_BLOCK = 1 << 18, REUSE_CANDIDATES = 64, GUESSES = 2048 };
static const uintptr_t heap_address = 0x2000000000;

struct block {
    char *start;
    size_t size;
    code_site allocated_at, freed_at;
    uint8_t allocated_by, freed_by;
    bool live, live_at_startup, reached;
    enum block_use use;
    size_t next; /* counted from 1: in the list of freed blocks, or of those that the leak search has yet to scan */
    struct knowledge freed;
    int32_t zeroed; /* when a call cleared it, on its thread's clock; otherwise 0 */
};

char *glv_fuzz_heap_start;
uint8_t glv_fuzz_heap_map[MAPPED_UNITS];
static struct block *blocks;
static size_t count, capacity, used, startup_count, startup_used;
static size_t last_freed, to_scan;
static uint32_t last_found[GUESSES]; /* by address; runs are alike, so it is kept from one to the next */

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) & ~(unit - 1);
}

static size_t page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

static uint32_t *guess_for(uintptr_t address)
{
    return &last_found[address / HEAP_ALIGNMENT % GUESSES];
}

/* The last block that starts at or before the address. */
static struct block *block_near(uintptr_t address)
{
    uint32_t *guess = guess_for(address);
    if (*guess < count && address - (uintptr_t)blocks[*guess].start < blocks[*guess].size)
        return &blocks[*guess];
    size_t low = 0;
    for (size_t span = count; span > 1; span -= span / 2)
        low += (uintptr_t)blocks[low + span / 2].start <= address ? span / 2 : 0;
    *guess = (uint32_t)low;
    return count > 0 && (uintptr_t)blocks[low].start <= address ? &blocks[low] : NULL;
}

static size_t mapped_units(size_t bytes)
{
    return bytes / HEAP_ALIGNMENT < MAPPED_UNITS ? bytes / HEAP_ALIGNMENT : MAPPED_UNITS;
}

/* An access to a block that a call has cleared may race with that, so the map leaves that block out. */
static void set_live(struct block *block, bool live)
{
    block->live = live;
    if (block->zeroed)
        return;
    const size_t offset = (size_t)(block->start - glv_fuzz_heap_start);
    const size_t first = mapped_units(offset), end = mapped_units(offset + block->size);
    memset(glv_fuzz_heap_map + first, live ? HEAP_ALIGNMENT : 0, end - first);
    if (end < MAPPED_UNITS)
        glv_fuzz_heap_map[end] = live ? (uint8_t)(block->size % HEAP_ALIGNMENT) : 0;
}

static struct block *reuse(size_t size, size_t alignment)
{
    size_t *link = &last_freed;
    for (unsigned tried = 0; *link && tried < REUSE_CANDIDATES; tried++) {
        struct block *block = &blocks[*link - 1];
        if (round_up(block->size, HEAP_ALIGNMENT) == round_up(size, HEAP_ALIGNMENT) &&
            (uintptr_t)block->start % alignment == 0) {
            *link = block->next;
            glv_fuzz_learn(&block->freed);
            return block;
        }
        link = &block->next;
    }
    return NULL;
}

static void place_heap(void)
{
    if (!glv_fuzz_heap_start)
        glv_fuzz_heap_start = glv_fuzz_map_at(heap_address, HEAP_SIZE);
}

static struct block *cut(size_t size, size_t alignment)
{
    place_heap();
    const size_t offset =
        round_up((uintptr_t)glv_fuzz_heap_start + used + GAP, alignment) - (uintptr_t)glv_fuzz_heap_start;
    const size_t room = round_up(size, size >= LARGE_BLOCK ? page_size() : HEAP_ALIGNMENT);
    if (offset + room > HEAP_SIZE)
        glv_fuzz_fail_here(FINDING_UNSUPPORTED, "takes the run's allocations past %d MiB", HEAP_SIZE >> 20);
    used = offset + room;
    glv_fuzz_shadow_fit_heap(used);
    if (count >= capacity)
        blocks = glv_fuzz_reserve(blocks, count, &capacity, sizeof *blocks);
    blocks[count].start = glv_fuzz_heap_start + offset;
    return &blocks[count++];
}

void *glv_fuzz_heap_allocate(size_t size, size_t alignment, enum block_use use)
{
    if (size > PTRDIFF_MAX / 2 || alignment > HEAP_SIZE)
        return NULL;
    spend(EFFORT_MALLOC);
    const size_t least = size >= LARGE_BLOCK ? page_size() : HEAP_ALIGNMENT;
    alignment = alignment > least ? alignment : least;
    struct block *block = reuse(size, alignment);
    if (!block)
        block = cut(size, alignment);
    *block = (struct block){.start = block->start,
                            .size = size,
                            .allocated_at = glv_fuzz_now.site,
                            .allocated_by = (uint8_t)glv_fuzz_now.thread,
                            .use = use};
    if (use == BLOCK_ZEROED && glv_fuzz_now.phase == PHASE_CONCURRENT)
        block->zeroed = own_time();
    set_live(block, true);
    /* No byte may come from an earlier run. A large block gets fresh pages, and pays only for those that it uses. */
    if (size < LARGE_BLOCK || madvise(block->start, size, MADV_DONTNEED) != 0)
        memset(block->start, use == BLOCK_UNSET ? UNSET_BYTE : 0, size);
    return block->start;
}

static _Noreturn void fail_on(const struct block *block, enum finding_kind kind)
{
    if (block && !block->live)
        glv_fuzz_note(&glv_fuzz_fault, block->freed_at, "which %s freed", glv_fuzz_thread_name(block->freed_by));
    if (block)
        glv_fuzz_note(&glv_fuzz_fault, block->allocated_at, "The block has %zu bytes at %p, and %s allocated it",
                      block->size, (void *)block->start, glv_fuzz_thread_name(block->allocated_by));
    glv_fuzz_fail(kind);
}

static struct block *live_block(const void *pointer)
{
    struct block *block = block_near((uintptr_t)pointer);
    const bool is_block = block && block->start == pointer && block->use != BLOCK_THREAD_LOCAL;
    if (is_block && block->live)
        return block;
    glv_fuzz_note(&glv_fuzz_fault, glv_fuzz_now.site, "%s frees %p, %s", glv_fuzz_thread_name(glv_fuzz_now.thread),
                  pointer, is_block ? "a second time (double free)" : "which malloc did not return");
    fail_on(block, is_block ? FINDING_USE_AFTER_FREE : FINDING_CRASH);
}

size_t glv_fuzz_heap_size_of(const void *pointer)
{
    return live_block(pointer)->size;
}

bool glv_fuzz_heap_is_block(const void *pointer, size_t size)
{
    const struct block *block = block_near((uintptr_t)pointer);
    return block && block->start == pointer && round_up(block->size, page_size()) == round_up(size, page_size());
}

void glv_fuzz_heap_free(void *pointer)
{
    struct block *block = live_block(pointer);
    if (!glv_fuzz_race_free((uintptr_t)pointer, block->size))
        fail_on(block, FINDING_USE_AFTER_FREE);
    block->freed = glv_fuzz_publish(); /* for the allocation that reuses it */
    set_live(block, false);
    block->freed_at = glv_fuzz_now.site;
    block->freed_by = (uint8_t)glv_fuzz_now.thread;
    const size_t index = (size_t)(block - blocks);
    if ((glv_fuzz_now.choices & CHOICE_REUSE) && index >= startup_count) {
        block->next = last_freed;
        last_freed = index + 1;
    }
}

static bool holds(const struct block *block, uintptr_t address, size_t size)
{
    const size_t offset = address - (uintptr_t)block->start;
    return offset < block->size && size <= block->size - offset;
}

void glv_fuzz_heap_check(uintptr_t address, size_t size, bool write)
{
    if (!in_heap(address))
        return;
    const struct block *block = block_near(address);
    const bool inside = block && holds(block, address, size);
    if (inside && block->live) {
        if (block->zeroed && block->allocated_by != glv_fuzz_now.thread)
            glv_fuzz_race_with_zeroing(block->allocated_by, block->zeroed, block->allocated_at, address, write);
        return;
    }
    glv_fuzz_note(&glv_fuzz_fault, glv_fuzz_now.site, "%s %s %zu bytes at %p%s",
                  glv_fuzz_thread_name(glv_fuzz_now.thread), write ? "writes" : "reads", size, (void *)address,
                  inside ? "" : ", out of bounds");
    fail_on(block, inside ? FINDING_USE_AFTER_FREE : FINDING_CRASH);
}

bool glv_fuzz_heap_in_one_block(uintptr_t first, uintptr_t second)
{
    return in_heap(first) && in_heap(second) && block_near(first) == block_near(second);
}

void glv_fuzz_heap_seal(void)
{
    place_heap(); /* or needs_heap_check() would be true of static variables */
    startup_count = count;
    startup_used = used;
    for (size_t i = 0; i < count; i++)
        blocks[i].live_at_startup = blocks[i].live;
    glv_fuzz_statics_save(glv_fuzz_heap_start, used);
}

void glv_fuzz_heap_reset(void)
{
    memset(glv_fuzz_heap_map + mapped_units(startup_used), 0, mapped_units(used) - mapped_units(startup_used));
    count = startup_count;
    used = startup_used;
    glv_fuzz_shadow_fit_heap(used);
    last_freed = 0;
    for (size_t i = 0; i < count; i++)
        if (blocks[i].live != blocks[i].live_at_startup)
            set_live(&blocks[i], blocks[i].live_at_startup);
    glv_fuzz_statics_restore();
}

static void reach(struct block *block)
{
    block->reached = true;
    block->next = to_scan;
    to_scan = (size_t)(block - blocks) + 1;
}

/* Takes any word that points into a block as a pointer, whatever tag its top 16 bits hold. */
static void scan(const char *start, size_t size)
{
    for (size_t offset = -(uintptr_t)start % sizeof(uintptr_t); offset + sizeof(uintptr_t) <= size;
         offset += sizeof(uintptr_t)) {
        uintptr_t word;
        memcpy(&word, start + offset, sizeof word);
        word &= UINTPTR_MAX >> 16;
        struct block *block = in_heap(word) ? block_near(word) : NULL;
        if (block && block->live && !block->reached && word - (uintptr_t)block->start <= block->size)
            reach(block);
    }
}

static bool has_leaked(const struct block *block)
{
    return block->live && !block->reached && block->use != BLOCK_THREAD_LOCAL;
}

static size_t count_leaks(void)
{
    size_t leaks = 0;
    for (size_t i = startup_count; i < count; i++)
        leaks += has_leaked(&blocks[i]);
    return leaks;
}

void glv_fuzz_heap_find_leaks(void)
{
    if (count_leaks() == 0)
        return;
    for (size_t i = startup_count; i < count; i++)
        if (blocks[i].use == BLOCK_THREAD_LOCAL)
            reach(&blocks[i]);
    glv_fuzz_statics_each_changed(scan);
    while (to_scan) {
        const struct block *block = &blocks[to_scan - 1];
        to_scan = block->next;
        scan(block->start, block->size);
    }
    const size_t leaks = count_leaks();
    if (leaks == 0)
        return;
    glv_fuzz_fault.kind = FINDING_LEAK;
    glv_fuzz_note(&glv_fuzz_fault, 0, "%zu block%s left after destroy:", leaks, leaks == 1 ? " is" : "s are");
    for (const struct block *block = blocks + startup_count; block < blocks + count; block++)
        if (has_leaked(block))
            glv_fuzz_note(&glv_fuzz_fault, block->allocated_at, "%zu bytes, which %s allocated", block->size,
                          glv_fuzz_thread_name(block->allocated_by));
}
