#include "machine/memory.h"

#include "machine/finding.h"
#include "machine/heap.h"
#include "machine/scheduler.h"
#include "machine/statics.h"

void glv_fuzz_check_memory(const volatile void *address, size_t size, bool write)
{
    if (in_run() && in_heap((uintptr_t)address))
        glv_fuzz_heap_check((uintptr_t)address, size, write);
    if (write && glv_fuzz_statics_are_large)
        glv_fuzz_statics_written((uintptr_t)address, size);
}

/* In a call, each word has its shadow to update. */
static int64_t effort_of(size_t size)
{
    const size_t words = size > HEAP_SIZE ? 0 : size / sizeof(uint64_t);
    return EFFORT_ACCESS + (int64_t)(glv_fuzz_now.phase == PHASE_CONCURRENT ? words : words / 128);
}

void glv_fuzz_access(const volatile void *address, size_t size, unsigned type, code_site site)
{
    if (size == 0)
        return;
    glv_fuzz_now.site = site;
    if (glv_fuzz_now.allow_races && glv_fuzz_now.phase == PHASE_CONCURRENT)
        glv_fuzz_step(type & ACCESS_WRITE ? "plain write" : "plain read", address, site);
    else
        spend(effort_of(size));
    if (size > HEAP_SIZE && in_run())
        glv_fuzz_fail_here(FINDING_CRASH, "accesses %zu bytes at once, out of bounds", size);
    glv_fuzz_check_memory(address, size, type & ACCESS_WRITE);
    glv_fuzz_race_access((uintptr_t)address, size, type);
}

void glv_fuzz_synchronise(const volatile void *address, size_t size, enum effect effect, enum order order,
                          unsigned type)
{
    if (effect != EFFECT_STORE)
        glv_fuzz_race_load((uintptr_t)address, size, order);
    glv_fuzz_race_access((uintptr_t)address, size, type | (effect == EFFECT_LOAD ? ACCESS_READ : ACCESS_WRITE));
    if (effect != EFFECT_LOAD)
        glv_fuzz_race_store((uintptr_t)address, size, order, effect == EFFECT_UPDATE);
}
