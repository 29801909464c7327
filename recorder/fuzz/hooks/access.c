/* What -fsanitize=thread calls before each access that is not atomic. */
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <errno.h>

/* libFuzzer's coverage counters, whose increments some versions of clang instrument too. */
extern char __start___sancov_cntrs[] __attribute__((weak));
extern char __stop___sancov_cntrs[] __attribute__((weak));

/* The only sign of a loop that touches no memory. Such a site may have no line, so any other is better. */
static void pass_edge(code_site site)
{
    if (!glv_fuzz_now.site)
        glv_fuzz_now.site = site;
    spend(EFFORT_ACCESS);
}

static void plain(const void *address, size_t size, unsigned type, code_site site)
{
    if (size == 1 && (uintptr_t)address >= (uintptr_t)__start___sancov_cntrs &&
        (uintptr_t)address < (uintptr_t)__stop___sancov_cntrs)
        pass_edge(site);
    else if (size != sizeof errno || address != &errno) /* one address, but each fiber has its own value */
        glv_fuzz_access(address, size, type, site);
}

/* Code that shares volatile variables counts on the order that x86 gives them. See conflict() in race.c. */
static void volatile_access(const void *address, size_t size, enum effect effect, code_site site)
{
    glv_fuzz_step(effect == EFFECT_LOAD ? "volatile read" : "volatile write", address, site);
    glv_fuzz_check_memory(address, size, effect != EFFECT_LOAD);
    glv_fuzz_synchronise(address, size, effect, ORDER_ACQ_REL, ACCESS_VOLATILE);
}

#define ACCESS_HOOK(name, size, function, how)        \
    void __tsan_##name##size(void *address)           \
    {                                                 \
        function(address, size, how, CALLER);         \
    }                                                 \
    void __tsan_unaligned_##name##size(void *address) \
    {                                                 \
        function(address, size, how, CALLER);         \
    }

#define ACCESS_HOOKS(size)                                         \
    ACCESS_HOOK(read, size, plain, ACCESS_READ)                    \
    ACCESS_HOOK(write, size, plain, ACCESS_WRITE)                  \
    ACCESS_HOOK(read_write, size, plain, ACCESS_WRITE)             \
    ACCESS_HOOK(volatile_read, size, volatile_access, EFFECT_LOAD) \
    ACCESS_HOOK(volatile_write, size, volatile_access, EFFECT_STORE)

ACCESS_HOOKS(1)
ACCESS_HOOKS(2)
ACCESS_HOOKS(4)
ACCESS_HOOKS(8)
ACCESS_HOOKS(16)

void __tsan_init(void)
{
}
