/* Reads any bytes as a proof about a consistent history, which it must not refute. */
#include "check/proof.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_t *root = json_loadb((const char *)data, size, JSON_ALLOW_NUL, NULL);
    glv_check_options options = {.level = size % 4 ? GLV_LEVEL_GL : GLV_LEVEL_SESSION};
    glv_result *result = root ? glv_result_new(&options, HISTORY) : NULL;
    if (result) {
        glv_result_read(result);
        if (result->failed || !glv_result_open_rulings(result))
            abort();
        glv_verify_proof_document(result, root);
        if (result->verdict != GLV_VERDICT_ERROR && !proof_failed(result))
            abort();
    }
    glv_result_free(result);
    json_decref(root);
    return 0;
}
