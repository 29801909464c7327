/* Rewrites one file's IR. hooks/abi.h says what the inserted calls mean. */
#ifndef GLV_FUZZ_INSTRUMENT_MODULE_H
#define GLV_FUZZ_INSTRUMENT_MODULE_H

#include "instrument/text.h"

#include <stdio.h>

/* Ends the program if the module has something that the fuzzer cannot follow. */
void rewrite_module(struct span text, const char *source, FILE *out);

#endif
