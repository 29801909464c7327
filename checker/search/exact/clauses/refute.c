/* Refutes a history by one stretch of it. In any execution, put the start after the shortest prefix that holds every
 * action before `first`, and the end after the shortest that holds `last` and all before it. Whatever lies between is
 * numbered from `first` on and has started by the deadline of `last`. So if those actions have no order, from any
 * state, the history has none. A pure action that may lie outside is left out, which only takes constraints away. */
#include "search/exact/clauses/formula.h"

/* `stretch` has the caller's part of a formula. */
static bool is_unsatisfiable(struct formula stretch, uint64_t step_limit)
{
    SCRATCH(scratch, stretch.arena->search);
    stretch.arena = &scratch;
    return glv_encode(&stretch) && glv_sat_solve(&stretch.ordering.sat, step_limit) == UNSATISFIABLE;
}

/* Whether the clauses would still say what the action does, without its results. */
static bool can_ignore(const struct folded *folded, uint32_t action)
{
    return folded->space->held ||
           (folded->actions[action].effect.pure && event_of(folded, action)->kind != GLV_STRONG_UPDATE);
}

/* Ignores the results of ever fewer nodes at a time, wherever the rest still have no order. */
static void shrink(struct formula stretch, bool *ignored, uint64_t steps)
{
    const struct effort *effort = &stretch.arena->search->effort;
    size_t count = stretch.actions.count;
    bool *trial = ALLOC(stretch.arena, bool, count);
    stretch.ignored = trial;
    for (uint64_t size = (count + 1) / 2, limit = effort->steps + steps; size > 0; size /= 2) {
        for (size_t from = 0; from < count && effort->steps < limit; from += size) {
            memcpy(trial, ignored, count);
            for (size_t node = from; node < MIN(from + size, count); node++)
                trial[node] = can_ignore(stretch.folded, stretch.actions.at[node]);
            if (memcmp(trial, ignored, count) != 0 &&
                is_unsatisfiable(stretch, effort->steps + steps / CLAUSES_TRIAL_SHARE))
                memcpy(ignored, trial, count);
        }
    }
}

static void add_results(const struct folded *folded, const struct action *action, struct conflict *conflict)
{
    const struct event *events = folded->space->object->events;
    for (uint32_t event = action->event; event < action->reads_end; event++) {
        if (is_checked(&events[event]) && (event == action->event || is_weak(&events[event])))
            glv_add_to_core(conflict, event);
    }
}

bool glv_refute_stretch(const struct folded *folded, const struct frontier *frontier, uint32_t first, uint32_t last,
                        uint64_t steps, struct conflict *conflict)
{
    SCRATCH(scratch, frontier->arena->search);
    struct formula stretch = {folded, frontier, &scratch, .first = first, .last = last, .state = folded->initial};
    struct conflict found = {.culprit = folded->actions[last].event};
    glv_list_started(&stretch, first);
    size_t count = 0;
    for (size_t i = 0; i < stretch.actions.count; i++) {
        uint32_t action = stretch.actions.at[i];
        if (!folded->actions[action].effect.pure || (action <= last && !may_precede_start(&stretch, action)))
            stretch.actions.at[count++] = action;
        else if (!can_ignore(folded, action))
            add_results(folded, &folded->actions[action], &found); /* only its result makes it pure */
    }
    stretch.actions.count = count;
    uint64_t start = scratch.search->effort.steps;
    if (!is_unsatisfiable(stretch, start + steps))
        return false;
    bool *ignored = ALLOC_ZEROED(&scratch, bool, count);
    shrink(stretch, ignored, CLAUSES_CORE_STEPS + scratch.search->effort.steps - start);
    for (uint32_t node = 0; node < count; node++) {
        if (!ignored[node])
            add_results(folded, action_of(&stretch, node), &found);
    }
    *conflict = found;
    return true;
}
