#include "machine/now.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct now glv_fuzz_now = {.thread = MAIN_THREAD};

FILE *glv_fuzz_output(void)
{
    static FILE *out;
    if (!out && !(out = fdopen(dup(STDERR_FILENO), "w")))
        out = stderr;
    return out;
}

void glv_fuzz_die(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    FILE *out = glv_fuzz_output();
    fputs("glv: error: ", out);
    vfprintf(out, format, arguments);
    fputc('\n', out);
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
