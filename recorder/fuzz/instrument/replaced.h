/* The functions of the C and C++ libraries that the fuzzer replaces. */
#ifndef GLV_FUZZ_INSTRUMENT_REPLACED_H
#define GLV_FUZZ_INSTRUMENT_REPLACED_H

#include "instrument/text.h"

/* Whether hooks/ has glv_hook_NAME, which a subject, and nobody else, gets in place of NAME. */
bool is_replaced(struct span name);

#endif
