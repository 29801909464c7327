/* Solves a model's simpler views (see `relax` in models/model.h), for which there may be quick techniques. A violation
 * of a view is one of the object. A view's witness is only a guess, which the verifier must confirm. */
#include "search/exact/exact.h"

static enum outcome solve_view(struct problem *problem, const struct object *object, uint32_t index,
                               struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct object view;
    enum fit fit = glv_relax(object, index, &scratch.pool, &view);
    must(problem->search, fit != FIT_NO_MEMORY);
    spend(problem->search, object->count);
    if (fit == FIT_NO)
        return OUTCOME_PASS;
    struct problem simpler = subproblem(problem, &view, problem->arena);
    uint64_t steps = VIEW_LEAST_STEPS + (uint64_t)VIEW_STEPS * object->count;
    return glv_solve_within(&simpler, object->model->close_views && object == problem->object ? UNLIMITED : steps,
                            order, conflict);
}

/* An add that a view checks, although the object does not, is there for the sake of the take that returned its value.
 */
static uint32_t checked_partner(const struct object *object, uint32_t event)
{
    const struct event *events = object->events;
    for (uint32_t other = 0; !is_checked(&events[event]) && other < object->count; other++) {
        if (is_checked(&events[other]) && events[other].oval == events[event].ival)
            return other;
    }
    return is_checked(&events[event]) ? event : NONE;
}

/* A view may rest on results other than its core. So that stands only if it is refuted once more, with all other
 * results forgotten before the view is made. */
static void confirm_core(struct problem *problem, uint32_t index, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct conflict own = {.culprit = conflict->culprit}, again;
    for (uint32_t i = 0; i < conflict->core_size; i++)
        glv_add_to_core(&own, checked_partner(problem->object, conflict->core[i]));
    abandon_core(conflict);
    if (!own.core_size)
        return;
    struct object rest;
    must(problem->search, glv_select_core(&scratch.pool, problem->object, &own, &rest));
    if (solve_view(problem, &rest, index, order, &again) == OUTCOME_REFUTED)
        *conflict = own;
}

enum outcome glv_solve_views(struct problem *problem, struct order *order, struct conflict *conflict)
{
    for (uint32_t index = 0; index < problem->object->model->relaxations; index++) {
        enum outcome outcome = solve_view(problem, problem->object, index, order, conflict);
        if (outcome == OUTCOME_REFUTED)
            confirm_core(problem, index, order, conflict);
        if (outcome == OUTCOME_REFUTED || (outcome == OUTCOME_WITNESS && glv_confirm_order(problem, order)))
            return outcome;
    }
    return OUTCOME_PASS;
}
