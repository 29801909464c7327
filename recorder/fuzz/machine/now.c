#include "machine/now.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct now glv_fuzz_now = {.thread = MAIN_THREAD};

void glv_fuzz_die(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("glv: error: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    fflush(NULL);
    _Exit(2);
}

void *glv_fuzz_reserve(void *items, size_t count, size_t *capacity, size_t item_size)
{
    if (count < *capacity)
        return items;
    *capacity = 2 * count + 64;
    void *grown = reallocarray(items, *capacity, item_size);
    if (!grown)
        glv_fuzz_die("out of memory");
    return grown;
}

char *glv_fuzz_map_at(uintptr_t address, size_t size)
{
    void *memory =
        mmap((void *)address, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        glv_fuzz_die("cannot reserve %zu MiB of address space: %s", size >> 20, strerror(errno));
    return memory;
}
