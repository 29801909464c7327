/* An object with its weak events folded away: what is left acts on the global state alone.
 *
 * A weak update is part of its process's next merge. A weak event's result is a condition on the state at its
 * process's last pull or merge, and a strong read's is a condition on the state with the unmerged updates applied. */
#ifndef GLV_SEARCH_GENERAL_PLAN_H
#define GLV_SEARCH_GENERAL_PLAN_H

#include "search/agenda.h"
#include "search/general/space.h"
#include "search/technique.h"

struct action {
    uint32_t event;    /* an su, sr, pull or merge */
    uint32_t own_from; /* its process's unmerged updates, as a range of the plan's weak_updates */
    uint32_t own_to;
    uint32_t tail_end; /* the weak events after `event` and before this one see its snapshot, and the last is checked */
    uint32_t merged_by; /* at gl-literal: the action after which an sr's own updates no longer count as unmerged */
    bool optional;      /* it may have happened before the plan starts */
    struct traits traits;
};

/* Actions are numbered as the agenda wants them. */
struct plan {
    struct space *space;
    const uint32_t *weak_updates;
    struct action *actions;
    struct term *terms;
    uint32_t due;
    uint32_t total;
    bool timed;
    word initial;
};

/* At gl, gl-session or gl-literal. OUTCOME_FOUND, unless it is stopped or a weak result is wrong in the initial state.
 */
enum outcome glv_fold(struct attempt *attempt, enum level level, struct space *space, struct plan *plan);

/* `merged` says whether the action's merged_by has been taken. On FIT_NO, *misfit is the event that does not fit. */
enum fit glv_act(const struct plan *plan, const struct action *action, bool merged, word *state, uint32_t *misfit);

static inline bool is_simple(const struct plan *plan, const struct action *action)
{
    return action->own_from == action->own_to && !is_sync(&plan->space->object->events[action->event]);
}

#endif
