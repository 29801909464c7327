#include "driver/warnings.h"

#include "driver/mutate.h"
#include "driver/subject.h"
#include "machine/imports.h"

#include <inttypes.h>

enum { FEW_RUNS = 500 };

bool glv_fuzz_calls_libraries(void)
{
    return glv_fuzz_linked_libraries()->file;
}

void glv_fuzz_warn_of_libraries(FILE *out)
{
    for (const struct linked_library *library = glv_fuzz_linked_libraries(); library->file; library++)
        fprintf(
            out,
            "glv: warning: the subject calls %s in %s, which is only linked. Its accesses and atomics are not seen, "
            "so faults may be missed, or reported wrongly. List its sources in glv_add_fuzzer().\n",
            library->function, library->file);
}

void glv_fuzz_warn_of_little_evidence(FILE *out, uint64_t runs)
{
    if (runs < FEW_RUNS)
        fprintf(out, "glv: warning: only %" PRIu64 " runs were made, which is too few to say much.\n", runs);
    for (unsigned row = 0; row < glv_fuzz_studied.methods; row++) {
        const glv_fuzz_method *method = &glv_subject.methods[row];
        if (!glv_fuzz_was_performed(row))
            fprintf(out,
                    "glv: warning: %s (glv_subject.methods[%u]) was never called, or each of its calls was skipped or "
                    "did not return.\n",
                    method->name ? method->name : (method->kind == GLV_PULL ? "pull" : "merge"), row);
    }
}
