/* Takes a proof through its steps. */
#include "verify/proof/relaxed.h"

atom glv_value_at(const struct object *object, struct reference reference)
{
    if (reference.depth > MAX_PATH || (reference.root != IN_INIT && reference.event >= object->count))
        return ATOM_NONE;
    atom value = object->init;
    if (reference.root != IN_INIT)
        value = reference.root == IN_IVAL ? object->events[reference.event].ival : object->events[reference.event].oval;
    for (uint32_t i = 0; i < reference.depth; i++) {
        if (glv_atom_type(object->values, value) != GLV_LIST ||
            reference.path[i] >= glv_atom_length(object->values, value))
            return ATOM_NONE;
        value = glv_atom_item(object->values, value, reference.path[i]);
    }
    return value;
}

static bool refutes(struct relaxed *relaxed)
{
    static bool (*const projections[])(struct relaxed *) = {[PROJECT_NOTHING] = glv_proof_keep_calls,
                                                            [PROJECT_VALUES] = glv_proof_project,
                                                            [PROJECT_FEATURES] = glv_proof_abstract};
    static bool (*const endings[])(struct relaxed *) = {[END_EXHAUST] = glv_proof_exhaust,
                                                        [END_COUNT] = glv_proof_count,
                                                        [END_OVERTAKE] = glv_proof_overtake,
                                                        [END_BALANCE] = glv_proof_balance};
    if (relaxed->object->model->merge && relaxed->proof->projection != PROJECT_NOTHING)
        return false; /* a model's own merge may do anything with the whole state */
    return projections[relaxed->proof->projection](relaxed) && glv_proof_fold(relaxed) &&
           endings[relaxed->proof->ending](relaxed);
}

static enum fit check_relaxations(const struct object *object, enum level level, const struct proof *proof,
                                  struct effort *effort)
{
    struct relaxed relaxed = {
        .object = object, .proof = proof, .level = level, .effort = effort, .pool = pool_of(effort->budget)};
    struct object views[MAX_VIEWS];
    enum fit fit = FIT_YES;
    for (size_t i = 0; fit == FIT_YES && i < MAX_VIEWS && proof->views[i]; i++) {
        fit = glv_relax(relaxed.object, proof->views[i] - 1, &relaxed.pool, &views[i]);
        relaxed.object = &views[i];
    }
    bool refuted = fit == FIT_YES ? refutes(&relaxed) : fit == FIT_NO_MEMORY && out_of_memory(&relaxed);
    glv_pool_release(&relaxed.pool);
    return refuted ? FIT_YES : FIT_NO;
}

enum proof_outcome glv_check_proof(const struct object *object, enum level level, const struct proof *proof,
                                   struct effort *effort)
{
    enum fit fit = FIT_NO;
    if (proof->inferences)
        fit = glv_check_txn_proof(object, level, proof->inferences, effort);
    else if (proof->ending == END_QUERY)
        fit = level == LEVEL_EVENTUAL ? glv_refutes_query(object, proof->second, effort) : FIT_NO;
    else if (is_plain_level(level))
        fit = check_relaxations(object, plain_level(level), proof, effort);
    if (fit == FIT_NO_MEMORY && effort->stop == STOP_NONE)
        effort->stop = STOP_MEMORY;
    return effort->stop != STOP_NONE ? PROOF_STOPPED : fit == FIT_YES ? PROOF_REFUTES : PROOF_FAILS;
}
