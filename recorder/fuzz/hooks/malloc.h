/* The subject's allocator, under any of its names. */
#ifndef GLV_FUZZ_HOOKS_MALLOC_H
#define GLV_FUZZ_HOOKS_MALLOC_H

#include "machine/heap.h"

void *glv_fuzz_allocate(size_t size, size_t alignment, enum block_use use, code_site site);
void glv_fuzz_release(void *block, code_site site);

#endif
