/* Reads any bytes as a proof about a consistent history, which it must not refute. */
#include "check/proof.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The level that the proof names, if that has a history of its own, and otherwise one that its size picks. */
static glv_level level_for(json_t *root, size_t size)
{
    const char *name = json_string_value(json_object_get(root, "level"));
    for (int level = LEVEL_STRICT_SERIALIZABLE; name && glv_level_names[level]; level++) {
        if (strcmp(name, glv_level_names[level]) == 0)
            return (glv_level)level;
    }
    return size % 4 ? GLV_LEVEL_GL : GLV_LEVEL_SESSION;
}

/* A history that is consistent at the level. */
static const char *history_for(glv_level level)
{
    if (level == GLV_LEVEL_EVENTUAL)
        return FOLDER "/converged.jsonl";
    if (level >= GLV_LEVEL_STRONG_SNAPSHOT_ISOLATION)
        return FOLDER "/write-skew.jsonl";
    return level >= GLV_LEVEL_STRICT_SERIALIZABLE ? FOLDER "/serial.jsonl" : FOLDER "/consistent.jsonl";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_t *root = json_loadb((const char *)data, size, JSON_ALLOW_NUL, NULL);
    glv_check_options options = {.level = level_for(root, size)};
    glv_result *result = root ? glv_result_new(&options, history_for(options.level)) : NULL;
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
