/* The subject's calls of code that is not instrumented. */
#ifndef GLV_FUZZ_MACHINE_IMPORTS_H
#define GLV_FUZZ_MACHINE_IMPORTS_H

#include "machine/now.h"

/* One for each such call in the subject's code. */
struct import {
    bool known; /* it has been made in one of the interleaved calls */
    char name[];
};

void glv_fuzz_import_called(struct import *import);

/* The function of the latest, or NULL. */
const char *glv_fuzz_latest_import(void);

/* The libraries, other than those of C and C++, that the interleaved calls have gone into; up to a NULL file. */
struct linked_library {
    const char *file;
    const char *function; /* the first that was called */
};

const struct linked_library *glv_fuzz_linked_libraries(void);

#endif
