/* The C library is not instrumented, so these say what its functions read and write. */
#include "hooks/replaceable.h"
#include "machine/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *move(void *to, const void *from, size_t size, code_site site)
{
    glv_fuzz_access_both(from, to, size, ACCESS_WRITE, site);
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
    glv_fuzz_access(text, length < most ? length + 1 : most, ACCESS_COPY, site);
    return length;
}

static int compare(const char *a, const char *b, size_t most, code_site site)
{
    glv_fuzz_now.site = site;
    size_t same = 0;
    while (same < most && a[same] && a[same] == b[same])
        same++;
    const size_t read = same < most ? same + 1 : most;
    glv_fuzz_access_both(a, b, read, ACCESS_READ, site);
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
    glv_fuzz_access_both(a, b, size, ACCESS_READ, CALLER);
    return memcmp(a, b, size);
}

void *glv_hook_memchr(const void *bytes, int byte, size_t size)
{
    glv_fuzz_now.site = CALLER;
    char *found = memchr(bytes, byte, size);
    glv_fuzz_access(bytes, found ? (size_t)(found - (const char *)bytes) + 1 : size, ACCESS_COPY, CALLER);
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

REPLACEABLE char *glv_hook_stpcpy(char *to, const char *from)
{
    const size_t length = measure(from, PTRDIFF_MAX, CALLER);
    return (char *)move(to, from, length + 1, CALLER) + length;
}

REPLACEABLE void *glv_hook_mempcpy(void *to, const void *from, size_t size)
{
    return (char *)move(to, from, size, CALLER) + size;
}

REPLACEABLE char *glv_hook_strchr(const char *text, int byte)
{
    measure(text, (size_t)(strchrnul(text, byte) - text) + 1, CALLER);
    return strchr(text, byte);
}

REPLACEABLE char *glv_hook_strrchr(const char *text, int byte)
{
    measure(text, PTRDIFF_MAX, CALLER);
    return strrchr(text, byte);
}

__attribute__((format(printf, 3, 0))) static int print(char *to, size_t size, const char *format, va_list arguments,
                                                       code_site site)
{
    glv_fuzz_now.site = site;
    const int length = vsnprintf(to, size, format, arguments);
    if (length >= 0)
        glv_fuzz_access(to, (size_t)length < size ? (size_t)length + 1 : size, ACCESS_WRITE, site);
    return length;
}

__attribute__((format(printf, 3, 0))) int glv_hook_vsnprintf(char *to, size_t size, const char *format,
                                                             va_list arguments)
{
    return print(to, size, format, arguments, CALLER);
}

__attribute__((format(printf, 3, 4))) int glv_hook_snprintf(char *to, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = print(to, size, format, arguments, CALLER);
    va_end(arguments);
    return length;
}

__attribute__((format(printf, 2, 3))) int glv_hook_sprintf(char *to, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = print(to, INT32_MAX, format, arguments, CALLER);
    va_end(arguments);
    return length;
}

void glv_hook_qsort(void *items, size_t count, size_t size, int (*order)(const void *, const void *))
{
    if (count < 2)
        return;
    glv_fuzz_access(items, count * size, ACCESS_WRITE, CALLER);
    qsort(items, count, size, order);
}

#define ALIAS(name, hook) __typeof__(hook) name __attribute__((alias(#hook)))

ALIAS(glv_hook_bcmp, glv_hook_memcmp);
ALIAS(glv_hook_explicit_bzero, glv_hook_bzero);
/* Later versions of clang call these for their own copies. */
ALIAS(__tsan_memcpy, glv_hook_memcpy);
ALIAS(__tsan_memmove, glv_hook_memmove);
ALIAS(__tsan_memset, glv_hook_memset);
