/* Loads a JSON file that a user hands in beside the history: a witness or a proof. */
#ifndef GLV_CHECK_DOCUMENT_H
#define GLV_CHECK_DOCUMENT_H

#include "check/result.h"
#include "read/scan.h"
#include <jansson.h>

struct document {
    glv_result *result;
    const char *noun; /* what messages call it */
    struct pool pool;
    VECTOR(char) text;
    struct scanner scanner;
    json_t *root;
    size_t charged; /* to the result's budget, for `root` */
};

/* If any of these three cannot do its work, the result has failed. Release the document either way. */
void glv_document_load(struct document *document, glv_result *result, const char *path, const char *noun);
/* Its contents, by Jansson; NULL after a failure. */
json_t *glv_document_json(struct document *document);
/* The same by the scanner, which is far quicker; null after a failure. */
glv_value glv_document_value(struct document *document);

void glv_document_release(struct document *document);

#endif
