/* What a subject calls before each access that is not atomic, in each basic block, and before each call that leaves its
 * file. See abi.h. */
#include "machine/imports.h"
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <errno.h>

/* It has one address, but each fiber has its own value. */
static bool is_errno(const void *address, size_t size)
{
    return size == sizeof errno && address == &errno;
}

const void *glv_hook_read(const void *address, size_t size, unsigned type)
{
    return is_errno(address, size) ? address : glv_fuzz_access(address, size, type, CALLER);
}

void glv_hook_write(void *address, size_t size, unsigned type)
{
    if (!is_errno(address, size))
        glv_fuzz_access(address, size, type | ACCESS_WRITE, CALLER);
}

/* The only sign of a loop that touches no memory. Such a site may have no line, so any other is better. */
void glv_hook_edge(void)
{
    if (!glv_fuzz_now.site)
        glv_fuzz_now.site = CALLER;
    spend(EFFORT_ACCESS);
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
