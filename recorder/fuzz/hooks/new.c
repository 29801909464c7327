/* C++'s operators new and delete, under their mangled names: nw is new, na new[], dl delete and da delete[]. A subject
 * may replace any of them, and the others then call its versions, as the standard says. */
#include "hooks/malloc.h"
#include "hooks/replaceable.h"
#include "machine/site.h"

#include <stdlib.h>

extern _Noreturn void throw_bad_alloc(void) __asm__("_ZSt17__throw_bad_allocv");

static void *or_throw(void *block)
{
    if (!block)
        throw_bad_alloc();
    return block;
}

static void *own_new(size_t size)
{
    return or_throw(glv_fuzz_allocate(size, HEAP_ALIGNMENT, BLOCK_UNSET, CALLER));
}

static void *own_aligned_new(size_t size, size_t alignment)
{
    return or_throw(glv_fuzz_allocate(size, alignment, BLOCK_UNSET, CALLER));
}

static void own_delete(void *block)
{
    glv_fuzz_release(block, CALLER);
}

static void own_aligned_delete(void *block, size_t alignment)
{
    (void)alignment;
    glv_fuzz_release(block, CALLER);
}

REPLACEABLE void *glv_hook__Znwm(size_t size) __attribute__((alias("own_new")));
REPLACEABLE void *glv_hook__ZnwmSt11align_val_t(size_t size, size_t alignment)
    __attribute__((alias("own_aligned_new")));
REPLACEABLE void glv_hook__ZdlPv(void *block) __attribute__((alias("own_delete")));
REPLACEABLE void glv_hook__ZdlPvSt11align_val_t(void *block, size_t alignment)
    __attribute__((alias("own_aligned_delete")));

static void *plain_new(size_t size, code_site site)
{
    return glv_hook__Znwm == own_new ? glv_fuzz_allocate(size, HEAP_ALIGNMENT, BLOCK_UNSET, site)
                                     : glv_hook__Znwm(size);
}

static void *aligned_new(size_t size, size_t alignment, code_site site)
{
    return glv_hook__ZnwmSt11align_val_t == own_aligned_new ? glv_fuzz_allocate(size, alignment, BLOCK_UNSET, site)
                                                            : glv_hook__ZnwmSt11align_val_t(size, alignment);
}

static void plain_delete(void *block, code_site site)
{
    if (glv_hook__ZdlPv == own_delete)
        glv_fuzz_release(block, site);
    else
        glv_hook__ZdlPv(block);
}

static void aligned_delete(void *block, size_t alignment, code_site site)
{
    if (glv_hook__ZdlPvSt11align_val_t == own_aligned_delete)
        glv_fuzz_release(block, site);
    else
        glv_hook__ZdlPvSt11align_val_t(block, alignment);
}

/* A last parameter that only tells overloads apart, such as std::nothrow, is left out. */
#define NEW(name, parameters, result)            \
    REPLACEABLE void *glv_hook_##name parameters \
    {                                            \
        return result;                           \
    }
#define DELETE(name, parameters, action)        \
    REPLACEABLE void glv_hook_##name parameters \
    {                                           \
        action;                                 \
    }

/* clang-format off */
NEW(_Znam, (size_t size), or_throw(plain_new(size, CALLER)))
NEW(_ZnwmRKSt9nothrow_t, (size_t size), plain_new(size, CALLER))
NEW(_ZnamRKSt9nothrow_t, (size_t size), plain_new(size, CALLER))
NEW(_ZnamSt11align_val_t, (size_t size, size_t alignment), or_throw(aligned_new(size, alignment, CALLER)))
NEW(_ZnwmSt11align_val_tRKSt9nothrow_t, (size_t size, size_t alignment), aligned_new(size, alignment, CALLER))
NEW(_ZnamSt11align_val_tRKSt9nothrow_t, (size_t size, size_t alignment), aligned_new(size, alignment, CALLER))

DELETE(_ZdaPv, (void *block), plain_delete(block, CALLER))
DELETE(_ZdlPvm, (void *block), plain_delete(block, CALLER))
DELETE(_ZdaPvm, (void *block), plain_delete(block, CALLER))
DELETE(_ZdlPvRKSt9nothrow_t, (void *block), plain_delete(block, CALLER))
DELETE(_ZdaPvRKSt9nothrow_t, (void *block), plain_delete(block, CALLER))
DELETE(_ZdaPvSt11align_val_t, (void *block, size_t alignment), aligned_delete(block, alignment, CALLER))
DELETE(_ZdlPvSt11align_val_tRKSt9nothrow_t, (void *block, size_t alignment), aligned_delete(block, alignment, CALLER))
DELETE(_ZdaPvSt11align_val_tRKSt9nothrow_t, (void *block, size_t alignment), aligned_delete(block, alignment, CALLER))
DELETE(_ZdlPvmSt11align_val_t, (void *block, size_t size, size_t alignment),
       (void)size; aligned_delete(block, alignment, CALLER))
DELETE(_ZdaPvmSt11align_val_t, (void *block, size_t size, size_t alignment),
       (void)size; aligned_delete(block, alignment, CALLER))
/* clang-format on */

/* The aligned operator new of libstdc++ itself. The real heap would reuse memory unseen, which would look like a race.
 */
void *glv_hook_library_new(size_t size, size_t alignment)
{
    return or_throw(glv_fuzz_allocate(size, alignment, BLOCK_UNSET, glv_fuzz_now.site));
}

/* The operator delete of libstdc++ and libFuzzer themselves, since the first may be handed the subject's memory. */
void glv_hook_library_delete(void *block)
{
    if (in_run() || in_heap((uintptr_t)block))
        glv_fuzz_release(block, glv_fuzz_now.site);
    else
        free(block);
}
