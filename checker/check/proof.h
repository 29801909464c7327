/* What writing a proof file and reading one must agree on. docs/proofs.md describes the format. */
#ifndef GLV_CHECK_PROOF_H
#define GLV_CHECK_PROOF_H

#include "check/document.h"

enum { PROOF_VERSION = 1 };

/* By the root of a reference. */
extern const char *const glv_reference_roots[3];

/* A proof about transactions has steps of its own. `index_of` gives each id's index in the object, or NONE, which sets
 * `foreign`. Reading returns NULL once the result has failed. */
bool glv_are_inferences(json_t *steps);
const struct txn_proof *glv_read_inferences(glv_result *result, json_t *steps, const uint32_t *index_of, bool *foreign);
void glv_write_inferences(const struct object *object, const struct txn_proof *proof, struct text *text);

/* Checks a loaded proof against the result's history, whose rulings are open, and sets the verdict. */
void glv_verify_proof_document(glv_result *result, json_t *root);

#endif
