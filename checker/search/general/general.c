#include "search/general/general.h"

#include "search/general/walk.h"

enum { WORTH_A_WINDOW = 64 };

struct space *glv_space_for(struct attempt *attempt)
{
    struct space base = {.object = attempt->object, .pool = attempt->pool, .effort = attempt->effort};
    switch (attempt->object->model->id) {
    case MODEL_COUNTER:
    case MODEL_REGISTER:
    case MODEL_MUTEX:
        return glv_scalar_space(base);
    case MODEL_KV:
        return glv_string_space(base);
    case MODEL_USER:
        return glv_copying_space(base);
    default:
        return glv_container_space(base);
    }
}

enum outcome glv_search_at(struct attempt *attempt, enum level level)
{
    struct space *space = glv_space_for(attempt);
    if (!space)
        return OUTCOME_STOPPED;
    struct plan plan;
    enum outcome outcome = glv_fold(attempt, level, space, &plan);
    if (outcome == OUTCOME_FOUND) {
        struct walk walk = {
            &plan,           attempt->effort, attempt->pool, glv_pace_for(attempt, plan.total), attempt->disabled,
            .goal = plan.due};
        uint64_t suspect_steps = plan.total > WORTH_A_WINDOW ? 16 * (uint64_t)plan.total : 0;
        outcome =
            glv_walk_prepare(&walk) ? glv_descend_to_verdict(&walk.descent, attempt, suspect_steps) : OUTCOME_STOPPED;
        if (outcome == OUTCOME_FOUND && !walk.descent.guessed && !glv_walk_order(&walk, attempt))
            outcome = OUTCOME_STOPPED;
    }
    if (space->release)
        space->release(space);
    return outcome;
}

enum outcome glv_search(struct attempt *attempt)
{
    return glv_search_at(attempt, LEVEL_GL);
}
