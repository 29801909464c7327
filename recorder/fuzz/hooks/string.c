/* The C library is not instrumented, so these say what its functions read and write. */
#include "machine/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *move(void *to, const void *from, size_t size, code_site site)
{
    glv_fuzz_access(from, size, ACCESS_READ, site);
    glv_fuzz_access(to, size, ACCESS_WRITE, site);
    return memmove(to, from, size);
}

static void *fill(void *to, int byte, size_t size, code_site site)
{
    glv_fuzz_access(to, size, ACCESS_WRITE, site);
    return memset(to, byte, size);
}

static size_t measure(const char *text, size_t most, code_site site)
{
    glv_fuzz_now.site = site;
    const size_t length = strnlen(text, most);
    glv_fuzz_access(text, length < most ? length + 1 : most, ACCESS_READ, site);
    return length;
}

static int compare(const char *a, const char *b, size_t most, code_site site)
{
    glv_fuzz_now.site = site;
    size_t same = 0;
    while (same < most && a[same] && a[same] == b[same])
        same++;
    const size_t read = same < most ? same + 1 : most;
    glv_fuzz_access(a, read, ACCESS_READ, site);
    glv_fuzz_access(b, read, ACCESS_READ, site);
    return same < most ? (unsigned char)a[same] - (unsigned char)b[same] : 0;
}

void *glv_hook_memcpy(void *to, const void *from, size_t size)
{
    return move(to, from, size, CALLER);
}

void *glv_hook_memmove(void *to, const void *from, size_t size)
{
    return move(to, from, size, CALLER);
}

void *glv_hook_memset(void *to, int byte, size_t size)
{
    return fill(to, byte, size, CALLER);
}

void glv_hook_bzero(void *to, size_t size)
{
    fill(to, 0, size, CALLER);
}

int glv_hook_memcmp(const void *a, const void *b, size_t size)
{
    glv_fuzz_access(a, size, ACCESS_READ, CALLER);
    glv_fuzz_access(b, size, ACCESS_READ, CALLER);
    return memcmp(a, b, size);
}

void *glv_hook_memchr(const void *bytes, int byte, size_t size)
{
    glv_fuzz_now.site = CALLER;
    char *found = memchr(bytes, byte, size);
    glv_fuzz_access(bytes, found ? (size_t)(found - (const char *)bytes) + 1 : size, ACCESS_READ, CALLER);
    return found;
}

size_t glv_hook_strlen(const char *text)
{
    return measure(text, PTRDIFF_MAX, CALLER);
}

size_t glv_hook_strnlen(const char *text, size_t most)
{
    return measure(text, most, CALLER);
}

int glv_hook_strcmp(const char *a, const char *b)
{
    return compare(a, b, SIZE_MAX, CALLER);
}

int glv_hook_strncmp(const char *a, const char *b, size_t most)
{
    return compare(a, b, most, CALLER);
}

char *glv_hook_strcpy(char *to, const char *from)
{
    return move(to, from, measure(from, PTRDIFF_MAX, CALLER) + 1, CALLER);
}

char *glv_hook_strncpy(char *to, const char *from, size_t size)
{
    const size_t length = measure(from, size, CALLER);
    fill(to + length, 0, size - length, CALLER);
    return move(to, from, length, CALLER);
}

char *glv_hook_strcat(char *to, const char *from)
{
    move(to + measure(to, PTRDIFF_MAX, CALLER), from, measure(from, PTRDIFF_MAX, CALLER) + 1, CALLER);
    return to;
}

__attribute__((format(printf, 3, 4))) int glv_hook_snprintf(char *to, size_t size, const char *format, ...)
{
    glv_fuzz_now.site = CALLER;
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(to, size, format, arguments);
    va_end(arguments);
    if (length >= 0)
        glv_fuzz_access(to, (size_t)length < size ? (size_t)length + 1 : size, ACCESS_WRITE, CALLER);
    return length;
}

void glv_hook_qsort(void *items, size_t count, size_t size, int (*order)(const void *, const void *))
{
    if (count < 2)
        return;
    glv_fuzz_access(items, count * size, ACCESS_WRITE, CALLER);
    qsort(items, count, size, order);
}
