/* What a subject calls before each access that is not atomic, in each basic block, and before each call that leaves its
 * file. See abi.h. */
#include "machine/accesses.h"
#include "machine/imports.h"
#include "machine/memory.h"
#include "machine/scheduler.h"
#include "machine/tolerance.h"

#include <errno.h>

static const void *errno_address; /* kept, since asking for it is a call */

/* Before the subject's constructors. */
__attribute__((constructor(101))) static void find_errno(void)
{
    errno_address = &errno;
}

/* It has one address, but each fiber has its own value. */
static bool is_errno(const void *address, size_t size)
{
    return size == sizeof errno && address == errno_address;
}

__attribute__((noinline)) static const void *access_in_full(const void *address, size_t size, unsigned type,
                                                            struct stack_frame frame)
{
    return is_errno(address, size) ? address : glv_fuzz_access(address, size, type, site_of(frame));
}

const void *glv_hook_read(const void *address, size_t size, unsigned type)
{
    return access_in_full(address, size, type, FRAME);
}

void glv_hook_write(void *address, size_t size, unsigned type)
{
    access_in_full(address, size, type | ACCESS_WRITE, FRAME);
}

/* A shorter way to what access_in_full() does, for most plain accesses: those that are aligned, lie in memory that is
 * known to be good, and may not race. They are most of a run. So that they need save no registers, they make no call
 * but a last one. */
ALWAYS_INLINE const void *access_quickly(const void *address, size_t size, unsigned write, unsigned announced,
                                         struct stack_frame frame)
{
    const uintptr_t start = (uintptr_t)address;
    if (UNLIKELY(start % size != 0 || glv_fuzz_now.tolerant || is_errno(address, size) ||
                 (write && glv_fuzz_statics_are_large) || needs_heap_check(start, size) ||
                 glv_fuzz_effort_to_check < MOST_EFFORT_IN_WORD))
        return access_in_full(address, size, write | (announced ? 0 : ACCESS_UNANNOUNCED), frame);
    glv_fuzz_now.site = untraced_site_of(frame);
    glv_fuzz_effort_to_check -= announced * effort_of(size);
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return address;
    struct cell *cell = cell_at_hand(start);
    return cell && list_quickly(cell, mask_in_word(start, size), write) ? address
                                                                        : glv_fuzz_race_in_word(address, size, write);
}

#define PLAIN_HOOKS(size)                                                     \
    const void *glv_hook_read_##size(const void *address, unsigned announced) \
    {                                                                         \
        return access_quickly(address, size, ACCESS_READ, announced, FRAME);  \
    }                                                                         \
    void glv_hook_write_##size(void *address, unsigned announced)             \
    {                                                                         \
        access_quickly(address, size, ACCESS_WRITE, announced, FRAME);        \
    }

PLAIN_HOOKS(1)
PLAIN_HOOKS(2)
PLAIN_HOOKS(4)
PLAIN_HOOKS(8)

__attribute__((noinline)) static void take_first_edge(struct stack_frame frame)
{
    glv_fuzz_now.site = site_of(frame);
    spend(EFFORT_ACCESS);
}

/* The only sign of a loop that touches no memory. Such a site may have no line, so any other is better. */
void glv_hook_edge(void)
{
    if (glv_fuzz_now.site)
        spend(EFFORT_ACCESS);
    else
        take_first_edge(FRAME);
}

void glv_hook_import(struct import *import, const void *is_instrumented)
{
    if (is_instrumented)
        return;
    glv_fuzz_now.site = CALLER;
    glv_fuzz_import_called(import);
}

void __tsan_init(void)
{
}
