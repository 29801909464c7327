/* What writing a proof file and reading one must agree on. docs/proofs.md describes the format. */
#ifndef GLV_CHECK_PROOF_H
#define GLV_CHECK_PROOF_H

#include "check/document.h"

enum { PROOF_VERSION = 1 };

/* By the root of a reference. */
extern const char *const glv_reference_roots[3];

/* Checks a loaded proof against the result's history, whose rulings are open, and sets the verdict. */
void glv_verify_proof_document(glv_result *result, json_t *root);

#endif
