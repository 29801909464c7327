/* Loads a JSON file that a user hands in beside the history: a witness or a proof. */
#ifndef GLV_CHECK_DOCUMENT_H
#define GLV_CHECK_DOCUMENT_H

#include "check/result.h"
#include <jansson.h>

struct document {
    json_t *root;
    size_t charged; /* to the result's budget */
};

/* `noun` is what messages call it. If it cannot be loaded, the result has failed. Release it either way. */
struct document glv_document_load(glv_result *result, const char *path, const char *noun);
void glv_document_release(glv_result *result, struct document *document);

#endif
