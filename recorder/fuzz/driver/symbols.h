/* Source lines, from addr2line. */
#ifndef GLV_FUZZ_DRIVER_SYMBOLS_H
#define GLV_FUZZ_DRIVER_SYMBOLS_H

#include "machine/now.h"

#include <stdio.h>

/* As in "stack.c:31 in pop", and then where that was inlined. Without addr2line, the address. */
void glv_fuzz_print_site(FILE *out, code_site site);

#endif
