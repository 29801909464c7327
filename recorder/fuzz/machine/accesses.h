/* The race detector's lists. Each word lists the accesses that a later one could still race with, latest first.
 *
 * Most words are one thread's own, or are only read, or have only atomic accesses. So a word also has a bit for each
 * thread and type of access that it has seen, and race.c searches its list only if those bits allow a conflict. The
 * rest is most of a run's work, and so is inline. */
#ifndef GLV_FUZZ_MACHINE_ACCESSES_H
#define GLV_FUZZ_MACHINE_ACCESSES_H

#include "machine/clock.h"
#include "machine/shadow.h"

struct access {
    uint32_t next;
    int32_t time; /* on its thread's clock */
    code_site site;
    uint8_t mask, thread, type;
};

struct accesses {
    struct access *at;
    size_t count, capacity;
    uint32_t spare; /* a list of those that were dropped */
};

extern struct accesses glv_fuzz_accesses;

/* A cell's `kinds` has a group of bits, one for each thread, for each type of access but the volatile ones. Those set
 * every bit, since whether they conflict depends on more than their type. */
enum { GROUP = (1 << MAX_THREADS) - 1, EVERY_KIND = UINT16_MAX, FIRST_OF_EACH_GROUP = EVERY_KIND / GROUP };
_Static_assert(MAX_THREADS == 4 && (ACCESS_WRITE | ACCESS_ATOMIC) == 3, "four groups must fill `kinds`");

/* The kinds that can conflict with an access of the current thread. */
static inline unsigned rivals_of(unsigned type)
{
    enum { READS = GROUP, WRITES = GROUP << MAX_THREADS, ATOMIC_WRITES = GROUP << 3 * MAX_THREADS };
    static const uint16_t groups[] = {[ACCESS_READ] = WRITES | ATOMIC_WRITES,
                                      [ACCESS_WRITE] = EVERY_KIND,
                                      [ACCESS_ATOMIC] = WRITES,
                                      [ACCESS_ATOMIC | ACCESS_WRITE] = READS | WRITES};
    return groups[type & (ACCESS_WRITE | ACCESS_ATOMIC)] & ~((unsigned)FIRST_OF_EACH_GROUP << glv_fuzz_now.thread);
}

static inline void mark_access(struct cell *cell, uint8_t mask, unsigned type)
{
    cell->kinds |= (uint16_t)(type & ACCESS_VOLATILE ? EVERY_KIND : 1U << type * MAX_THREADS << glv_fuzz_now.thread);
    if (type & ACCESS_ATOMIC)
        cell->atomic |= mask;
}

static inline void list_access(struct cell *cell, uint32_t place, uint8_t mask, unsigned type)
{
    glv_fuzz_accesses.at[place] = (struct access){.next = cell->accesses,
                                                  .time = own_time(),
                                                  .site = glv_fuzz_now.site,
                                                  .mask = mask,
                                                  .thread = (uint8_t)glv_fuzz_now.thread,
                                                  .type = (uint8_t)type};
    cell->accesses = place;
}

/* For a call's access that lies within one word and is not volatile. If listing it is all that glv_fuzz_race_access()
 * would have to do, does that and returns true. It uses only room that is there, which bounds the lists. */
ALWAYS_INLINE bool list_quickly(uintptr_t address, size_t size, unsigned type)
{
    struct cell *cell = cell_at_home(address);
    if (!cell || (cell->kinds & rivals_of(type)) || (type == ACCESS_WRITE && cell->stores) ||
        glv_fuzz_accesses.count >= glv_fuzz_accesses.capacity)
        return false;
    const uint8_t mask = size == WORD ? UINT8_MAX : (uint8_t)(((1U << size) - 1) << address % WORD);
    mark_access(cell, mask, type);
    list_access(cell, (uint32_t)glv_fuzz_accesses.count++, mask, type);
    return true;
}

#endif
