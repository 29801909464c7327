/* The malloc family. Between runs the caller is a user's model, which gets the real heap. */
#include "hooks/malloc.h"

#include "machine/finding.h"
#include "machine/memory.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool is_power_of_two(size_t number)
{
    return number != 0 && (number & (number - 1)) == 0;
}

static size_t product(size_t count, size_t size)
{
    size_t total;
    return __builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total;
}

void *glv_fuzz_allocate(size_t size, size_t alignment, enum block_use use, code_site site)
{
    if (!is_power_of_two(alignment)) {
        errno = EINVAL;
        return NULL;
    }
    glv_fuzz_now.site = site;
    void *block =
        glv_fuzz_now.phase == PHASE_OUTSIDE ? memalign(alignment, size) : glv_fuzz_heap_allocate(size, alignment, use);
    if (!block)
        errno = ENOMEM;
    else if (glv_fuzz_now.phase == PHASE_OUTSIDE && use == BLOCK_ZEROED)
        memset(block, 0, size);
    return block;
}

/* A pointer from elsewhere is the C library's, as from asprintf(). But one that cannot be is kept from it. */
void glv_fuzz_release(void *block, code_site site)
{
    glv_fuzz_now.site = site;
    if (in_heap((uintptr_t)block)) {
        if (glv_fuzz_now.phase != PHASE_OUTSIDE)
            glv_fuzz_heap_free(block);
    } else if (in_run() && (uintptr_t)block % HEAP_ALIGNMENT != 0) {
        glv_fuzz_fail_here(FINDING_CRASH, "frees %p, which malloc did not return", block);
    } else {
        glv_fuzz_race_forget((uintptr_t)block, malloc_usable_size(block));
        free(block);
    }
}

static void *resize(void *old, size_t size, code_site site)
{
    if (old && !in_heap((uintptr_t)old))
        return realloc(old, size);
    if (old && size == 0) {
        glv_fuzz_release(old, site);
        return NULL;
    }
    void *block = glv_fuzz_allocate(size, HEAP_ALIGNMENT, BLOCK_UNSET, site);
    if (block && old) {
        const size_t old_size = glv_fuzz_heap_size_of(old);
        const size_t kept = old_size < size ? old_size : size;
        memcpy(block, old, kept);
        glv_fuzz_release(old, site);
        glv_fuzz_race_access((uintptr_t)block, kept, ACCESS_WRITE);
    }
    return block;
}

static char *duplicate(const char *text, size_t most, code_site site)
{
    const size_t length = strnlen(text, most);
    glv_fuzz_access(text, length < most ? length + 1 : length, ACCESS_COPY, site);
    char *copy = glv_fuzz_allocate(length + 1, HEAP_ALIGNMENT, BLOCK_ZEROED, site);
    if (!copy)
        return NULL;
    glv_fuzz_race_access((uintptr_t)copy, length + 1, ACCESS_WRITE);
    return memcpy(copy, text, length);
}

void *glv_hook_malloc(size_t size)
{
    return glv_fuzz_allocate(size, HEAP_ALIGNMENT, BLOCK_UNSET, CALLER);
}

void *glv_hook_calloc(size_t count, size_t size)
{
    return glv_fuzz_allocate(product(count, size), HEAP_ALIGNMENT, BLOCK_ZEROED, CALLER);
}

void *glv_hook_realloc(void *block, size_t size)
{
    return resize(block, size, CALLER);
}

void *glv_hook_reallocarray(void *block, size_t count, size_t size)
{
    return resize(block, product(count, size), CALLER);
}

void glv_hook_free(void *block)
{
    glv_fuzz_release(block, CALLER);
}

void *glv_hook_aligned_alloc(size_t alignment, size_t size)
{
    return glv_fuzz_allocate(size, alignment, BLOCK_UNSET, CALLER);
}

void *glv_hook_memalign(size_t alignment, size_t size)
{
    return glv_fuzz_allocate(size, alignment, BLOCK_UNSET, CALLER);
}

int glv_hook_posix_memalign(void **result, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *))
        return EINVAL;
    void *block = glv_fuzz_allocate(size, alignment, BLOCK_UNSET, CALLER);
    if (!block)
        return errno;
    glv_fuzz_access(result, sizeof *result, ACCESS_WRITE, CALLER);
    *result = block;
    return 0;
}

static void *allocate_pages(size_t size, enum block_use use, code_site site)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    return glv_fuzz_allocate(product(size / page + (size % page != 0), page), page, use, site);
}

void *glv_hook_valloc(size_t size)
{
    return allocate_pages(size, BLOCK_UNSET, CALLER);
}

void *glv_hook_pvalloc(size_t size)
{
    return allocate_pages(size, BLOCK_UNSET, CALLER);
}

size_t glv_hook_malloc_usable_size(void *block)
{
    glv_fuzz_now.site = CALLER;
    return in_heap((uintptr_t)block) ? glv_fuzz_heap_size_of(block) : malloc_usable_size(block);
}

char *glv_hook_strdup(const char *text)
{
    return duplicate(text, PTRDIFF_MAX, CALLER);
}

char *glv_hook_strndup(const char *text, size_t most)
{
    return duplicate(text, most, CALLER);
}

void *glv_hook_mmap(void *address, size_t size, int protection, int flags, int file, off_t offset)
{
    if (glv_fuzz_now.phase == PHASE_OUTSIDE)
        return mmap(address, size, protection, flags, file, offset);
    glv_fuzz_now.site = CALLER;
    if (!(flags & MAP_ANONYMOUS) || (flags & MAP_FIXED))
        glv_fuzz_fail_here(FINDING_UNSUPPORTED, "calls mmap on a file or at a fixed address, which is not supported");
    void *block = allocate_pages(size, BLOCK_ZEROED, CALLER);
    return block ? block : MAP_FAILED;
}

__typeof__(glv_hook_mmap) glv_hook_mmap64 __attribute__((alias("glv_hook_mmap")));

int glv_hook_munmap(void *address, size_t size)
{
    if (!in_heap((uintptr_t)address))
        return munmap(address, size);
    glv_fuzz_now.site = CALLER;
    if (!glv_fuzz_heap_is_block(address, size))
        glv_fuzz_fail_here(FINDING_UNSUPPORTED, "calls munmap on part of a mapping, which is not supported");
    glv_fuzz_release(address, CALLER);
    return 0;
}
