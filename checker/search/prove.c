/* Has a violation proved, starting from the search's conflict. A model's simpler views come first, since they have more
 * kinds of proof than the model itself. */
#include "search/decide.h"

#include "search/core/tuning.h"

/* The dependency graph brings its proof along, and at `eventual` the culprit is one. */
static struct proving confirm(const struct object *object, enum level level, const struct decision *decision,
                              uint64_t steps, struct pool *pool)
{
    struct proof proof = plain_proof();
    proof.inferences = decision->proof;
    proof.ending = decision->proof ? proof.ending : END_QUERY;
    proof.second = decision->proof ? NONE : decision->conflict.culprit;
    struct proving result = glv_confirm_proof(object, level, &proof, decision->proof ? UNLIMITED : 4 * steps, pool);
    result.strategy = decision->proof ? "dependencies" : "one query";
    return result;
}

/* Where values repeat, the dependency graph may fail on a whole history and still refute its core alone. Its proof
 * holds with the other results too. At gl the graph leaves a multi-register to other techniques, so it is asked for the
 * serializable level that means the same. */
static struct proving prove_by_graph(const struct object *object, enum level level, const struct conflict *conflict,
                                     uint64_t steps, struct pool *pool)
{
    struct pool scratch = pool_of(pool->budget);
    struct object part;
    struct effort effort = effort_of(pool->budget, steps);
    struct decision decision = {.proof = NULL};
    if (glv_select_core(&scratch, object, conflict, &part))
        glv_decide(&part, level <= LEVEL_LITERAL ? level + LEVEL_STRICT_SERIALIZABLE : level,
                   ~TECHNIQUE_BIT(TECHNIQUE_DEPENDENCY_GRAPH), &effort, &scratch, &decision);
    struct proving result = decision.proof ? confirm(object, level, &decision, steps, pool) : (struct proving){0};
    if (result.proof)
        glv_pool_adopt(pool, &scratch);
    glv_pool_release(&scratch);
    return result;
}

static struct proving prove_directly(const struct object *object, enum level level, const struct decision *decision,
                                     struct pool *pool)
{
    uint64_t steps = PROOF_LEAST_STEPS + (uint64_t)PROOF_STEPS * object->count;
    if (decision->proof || level == LEVEL_EVENTUAL)
        return confirm(object, level, decision, steps, pool);
    const struct conflict *conflict = &decision->conflict;
    struct proving result = is_transactional(object->model) && conflict->core_size
                                ? prove_by_graph(object, level, conflict, steps, pool)
                                : (struct proving){0};
    if (result.proof)
        return result;
    uint32_t leads[1 + MAX_CORE] = {conflict->culprit};
    memcpy(leads + 1, conflict->core, conflict->core_size * sizeof *leads);
    return glv_find_proof(object, plain_level(level), leads, 1 + conflict->core_size, steps, pool);
}

/* `depth` views lie between the object and the one that the proof is about. */
static void prove_in_views(const struct object *object, enum level level, unsigned depth, struct pool *pool,
                           struct proving *result)
{
    for (uint32_t index = 0; index < object->model->relaxations && depth < MAX_VIEWS && !result->proof; index++) {
        struct pool scratch = pool_of(pool->budget);
        struct effort effort =
            effort_of(pool->budget, PROOF_VIEW_LEAST_STEPS + (uint64_t)PROOF_VIEW_STEPS * object->count);
        struct decision decision = {.verdict = VERDICT_UNKNOWN};
        struct object view;
        if (glv_relax(object, index, &scratch, &view) == FIT_YES)
            glv_decide(&view, level, 0, &effort, &scratch, &decision);
        if (decision.verdict == VERDICT_VIOLATION)
            prove_in_views(&view, level, depth + 1, pool, result);
        if (decision.verdict == VERDICT_VIOLATION && !result->proof)
            *result = prove_directly(&view, level, &decision, pool);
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
    return prove_directly(object, level, decision, pool);
}
