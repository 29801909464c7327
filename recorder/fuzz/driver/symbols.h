/* Source lines and demangled names, from addr2line. */
#ifndef GLV_FUZZ_DRIVER_SYMBOLS_H
#define GLV_FUZZ_DRIVER_SYMBOLS_H

#include "machine/site.h"

enum { MAX_FRAMES = 96 };

struct frame {
    const char *function, *path;
    unsigned long line;
};

bool glv_fuzz_has_symbols(void);

/* The subject's frames at the site, innermost first, with those that were inlined. Returns how many there are. */
size_t glv_fuzz_frames_of(code_site site, struct frame frames[MAX_FRAMES]);

/* As in "stack.c:31 in pop", and then its first callers; the standard library's frames are left out. Without addr2line,
 * the address. */
void glv_fuzz_print_site(FILE *out, code_site site);

#endif
