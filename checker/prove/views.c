/* Proofs about one of a model's simpler views, for which there are more kinds of proof than for the model itself. */
#include "prove/prover.h"

enum { SEARCH_STEPS = 200, LEAST_SEARCH_STEPS = 1 << 21 }; /* for each event of a view, to tell whether it is refuted */

/* `depth` views lie between the object and the one that the proof is about. */
static void prove_in_views(const struct object *object, enum level level, unsigned depth, struct pool *pool,
                           struct proving *result)
{
    for (uint32_t index = 0; index < object->model->relaxations && depth < MAX_VIEWS && !result->proof; index++) {
        struct pool scratch = pool_of(pool->budget);
        struct effort effort = effort_of(pool->budget, LEAST_SEARCH_STEPS + (uint64_t)SEARCH_STEPS * object->count);
        struct decision decision = {.verdict = VERDICT_UNKNOWN};
        struct object view;
        if (glv_relax(object, index, &scratch, &view) == FIT_YES)
            glv_decide(&view, level, 0, &effort, &scratch, &decision);
        if (decision.verdict == VERDICT_VIOLATION)
            prove_in_views(&view, level, depth + 1, pool, result);
        if (decision.verdict == VERDICT_VIOLATION && !result->proof)
            *result = glv_prove_directly(&view, level, &decision, pool);
        if (result->proof)
            ((struct proof *)result->proof)->views[depth] = index + 1;
        glv_pool_release(&scratch);
    }
}

/* The proof checker has the last word on the whole proof, with its views. */
struct proving glv_prove(const struct object *object, enum level level, const struct decision *decision,
                         struct pool *pool)
{
    struct proving result = {0};
    if (object->count > SHORT_HISTORY && !decision->proof && level != LEVEL_EVENTUAL)
        prove_in_views(object, plain_level(level), 0, pool, &result);
    struct effort effort = effort_of(pool->budget, UNLIMITED);
    if (result.proof && glv_check_proof(object, level, result.proof, &effort) == PROOF_REFUTES)
        return result;
    return glv_prove_directly(object, level, decision, pool);
}
