/* The race detector's lists. Each word lists the accesses that a later one could still race with, latest first.
 *
 * Most accesses need no search of that list: the word is the thread's own, or is only read, or has only atomic
 * accesses, or the thread has searched it since another last came. So a word also has a bit for each thread and type of
 * access, which is set whenever such an access might race with a listed one. race.c searches, and clears the bit. The
 * rest is most of a run's work, and so is inline. */
#ifndef GLV_FUZZ_MACHINE_ACCESSES_H
#define GLV_FUZZ_MACHINE_ACCESSES_H

#include "machine/clock.h"
#include "machine/shadow.h"

struct access {
    uint32_t next;
    int32_t time; /* on its thread's clock */
    code_site site;
    uint8_t mask, type, thread;
};

struct accesses {
    struct access *at;
    size_t count, capacity;
    uint32_t spare; /* a list of those that were dropped */
};

extern struct accesses glv_fuzz_accesses;

/* A cell's `unsafe` has a group of bits, one for each thread, for each type of access but the volatile ones. Whether
 * those conflict depends on more than their type, so they set every bit, and always search. */
enum { GROUP = (1 << MAX_THREADS) - 1, EVERY_KIND = UINT16_MAX, FIRST_OF_EACH_GROUP = EVERY_KIND / GROUP };
_Static_assert(MAX_THREADS == 4 && (ACCESS_WRITE | ACCESS_ATOMIC) == 3, "four groups must fill `unsafe`");

/* The bit for an access of the current thread. */
static inline unsigned kind_of(unsigned type)
{
    return 1U << type * MAX_THREADS << glv_fuzz_now.thread;
}

/* The bits that an access sets. */
static inline unsigned rivals_of(unsigned type, unsigned thread)
{
    enum { READS = GROUP, WRITES = GROUP << MAX_THREADS, ATOMIC_WRITES = GROUP << 3 * MAX_THREADS };
#define OF_OTHERS(groups, thread) ((groups) & ~(FIRST_OF_EACH_GROUP << (thread)))
#define BY_THREAD(groups) OF_OTHERS(groups, 0), OF_OTHERS(groups, 1), OF_OTHERS(groups, 2), OF_OTHERS(groups, 3)
    static const uint16_t rivals[][MAX_THREADS] = {[ACCESS_READ] = {BY_THREAD(WRITES | ATOMIC_WRITES)},
                                                   [ACCESS_WRITE] = {BY_THREAD(EVERY_KIND)},
                                                   [ACCESS_ATOMIC] = {BY_THREAD(WRITES)},
                                                   [ACCESS_ATOMIC | ACCESS_WRITE] = {BY_THREAD(READS | WRITES)}};
    return type & ACCESS_VOLATILE ? EVERY_KIND : rivals[type][thread];
}

static inline void mark_access(struct cell *cell, uint8_t mask, unsigned type)
{
    cell->unsafe |= (uint16_t)rivals_of(type, glv_fuzz_now.thread);
    if (type & ACCESS_ATOMIC)
        cell->atomic |= mask;
}

static inline void list_access(struct cell *cell, uint32_t place, uint8_t mask, unsigned type)
{
    glv_fuzz_accesses.at[place] = (struct access){.next = cell->accesses,
                                                  .time = own_time(),
                                                  .site = glv_fuzz_now.site,
                                                  .mask = mask,
                                                  .type = (uint8_t)type,
                                                  .thread = (uint8_t)glv_fuzz_now.thread};
    cell->accesses = place;
}

/* For a call's access that is not volatile, and is not allowed to race. If listing it is all that there is to do, does
 * that and returns true. It uses only room that is there, which bounds the lists. */
ALWAYS_INLINE bool list_quickly(struct cell *cell, uint8_t mask, unsigned type)
{
    if (UNLIKELY((cell->unsafe & kind_of(type)) || (!(type & ACCESS_ATOMIC) && cell->stores) ||
                 glv_fuzz_accesses.count >= glv_fuzz_accesses.capacity))
        return false;
    mark_access(cell, mask, type);
    list_access(cell, (uint32_t)glv_fuzz_accesses.count++, mask, type);
    return true;
}

#endif
