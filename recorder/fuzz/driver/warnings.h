/* Reasons to doubt a finding, or the lack of one. */
#ifndef GLV_FUZZ_DRIVER_WARNINGS_H
#define GLV_FUZZ_DRIVER_WARNINGS_H

#include "machine/now.h"

/* Whether the calls have gone into a library that is only linked. */
bool glv_fuzz_calls_libraries(void);
void glv_fuzz_warn_of_libraries(FILE *out);

/* Of very few runs, and of methods that no run has tested. */
void glv_fuzz_warn_of_little_evidence(FILE *out, uint64_t runs);

#endif
