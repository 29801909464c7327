#include "search/general/general.h"

#include "search/general/window.h"
#include "search/pace.h"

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

/* The action that stood in the way where the walk got furthest. */
static uint32_t obstacle(const struct walk *walk)
{
    return walk->doomed != NONE ? walk->doomed : walk->pace.furthest;
}

static uint32_t culprit(const struct walk *walk)
{
    const struct action *action = &walk->plan->actions[obstacle(walk)];
    word state = walk->state_there;
    uint32_t misfit;
    return glv_act(walk->plan, action, false, &state, &misfit) == FIT_NO ? misfit : action->event;
}

/* Tries ever wider windows round the obstacle, for about `steps` in all. With pending calls that are never spent a
 * window is quick to search, and refutes less. */
static enum outcome refute_locally(const struct walk *walk, uint64_t steps, struct blame *blame)
{
    if (!walk->plan->timed || !walk->channel_count || (walk->disabled & SHORTCUT_WINDOW))
        return OUTCOME_PASS;
    uint64_t start = walk->effort->steps;
    struct window window = {.centre = obstacle(walk), .steps = steps / 2};
    for (; window.reach < window.centre && walk->effort->steps - start < steps; window.reach = 3 * window.reach + 2) {
        window.reusable = true;
        enum outcome outcome = glv_refute_window(walk, window, blame);
        window.reusable = false;
        if (outcome == OUTCOME_FOUND && walk->reserves.count)
            outcome = glv_refute_window(walk, window, blame);
        if (outcome == OUTCOME_REFUTED || outcome == OUTCOME_STOPPED)
            return outcome;
    }
    return OUTCOME_PASS;
}

static enum outcome search(struct attempt *attempt, struct walk *walk)
{
    enum outcome outcome = OUTCOME_PASS;
    while (outcome == OUTCOME_PASS) {
        outcome = glv_walk_run(walk);
        glv_note_progress(attempt, walk->pace.furthest, walk->plan->due);
        if (outcome == OUTCOME_FOUND || outcome == OUTCOME_STOPPED)
            return outcome;
        attempt->blame.culprit = culprit(walk);
        if (outcome == OUTCOME_PASS)
            outcome = refute_locally(walk, glv_pace_stall(&walk->pace), &attempt->blame);
        else if (walk->plan->total > WORTH_A_WINDOW)
            refute_locally(walk, 16 * (uint64_t)walk->plan->total, &attempt->blame); /* only for its suspects */
    }
    return outcome;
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
        outcome = glv_walk_prepare(&walk) ? search(attempt, &walk) : OUTCOME_STOPPED;
        if (outcome == OUTCOME_FOUND && !glv_walk_order(&walk, attempt))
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
