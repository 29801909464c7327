/* Any execution of the whole passes through the anchor, an action after which the state is known. What follows it is
 * an order of the actions that start after the anchor returned, and of some of those that overlap it or are pending.
 * So if no such order gets from the anchor's state past the window's end, the whole has none. */
#include "search/exact/general/general.h"

/* The one that the fewest others overlap, roughly: the shortest among the first few at the right distance. */
static uint32_t find_anchor(const struct folded *folded, struct window window)
{
    uint32_t best = NONE, wanted = MIN(window.reach / 4 + 1, WINDOW_ANCHORS);
    uint64_t shortest = UINT64_MAX;
    for (uint32_t at = window.centre - MIN(window.reach, window.centre); wanted && at-- > 0;) {
        const struct interval *interval = &folded->intervals[at];
        if (!folded->actions[at].effect.known || interval->deadline >= folded->intervals[window.centre].stime)
            continue;
        wanted--;
        if ((uint64_t)interval->deadline - (uint64_t)interval->stime <= shortest) {
            shortest = (uint64_t)interval->deadline - (uint64_t)interval->stime;
            best = at;
        }
    }
    return best;
}

struct cut {
    const struct general *whole;
    struct arena *arena;
    VECTOR(struct action) actions;
    VECTOR(struct interval) intervals;
    struct table numbers; /* in the whole -> in the part, for the actions that certainly follow the anchor */
    uint32_t goal;
    struct conflict conflict;
};

static void suspect(struct cut *cut, const struct action *action)
{
    const struct event *events = cut->whole->folded->space->object->events;
    for (uint32_t event = action->event; !cut->conflict.abandoned && event < action->reads_end; event++) {
        if (is_checked(&events[event]) && (event == action->event || is_weak(&events[event])))
            glv_add_suspect(&cut->conflict, event);
    }
}

/* A pure action that need not be taken is left out. If it is an update, only its result makes it pure, so the proof
 * still rests on that result. */
static void keep(struct cut *cut, uint32_t number, bool optional, bool beyond_goal)
{
    const struct folded *whole = cut->whole->folded;
    struct action action = whole->actions[number];
    struct interval interval = whole->intervals[number];
    bool left_out = action.effect.pure && (optional || beyond_goal);
    if (!left_out || event_of(whole, number)->kind == GLV_STRONG_UPDATE)
        suspect(cut, &action);
    if (left_out)
        return;
    action.optional = optional;
    interval.after = interval.after == NONE ? NONE : glv_table_get(&cut->numbers, interval.after);
    if (!optional && has_followers(&cut->whole->frontier, number))
        *table_slot(cut->arena, &cut->numbers, number) = (uint32_t)cut->actions.count;
    APPEND(cut->arena, cut->actions, action);
    APPEND(cut->arena, cut->intervals, interval);
}

static struct folded cut_out(struct cut *cut, uint32_t anchor, uint32_t last)
{
    const struct folded *whole = cut->whole->folded;
    const struct interval *intervals = whole->intervals;
    uint32_t first = anchor;
    while (first > 0 && intervals[first - 1].deadline >= intervals[anchor].stime)
        first--;
    suspect(cut, &whole->actions[anchor]);
    for (uint32_t number = first, left = cut->whole->frontier.started_by[last] - first; left; number++) {
        if (intervals[number].stime > intervals[last].deadline)
            continue;
        left--;
        if (number != anchor)
            keep(cut, number, intervals[number].stime <= intervals[anchor].deadline, number > last);
        cut->goal = number <= last ? (uint32_t)cut->actions.count : cut->goal;
    }
    uint32_t required = (uint32_t)cut->actions.count;
    for (uint32_t number = whole->required;
         number < whole->total && intervals[number].stime <= intervals[last].deadline; number++)
        keep(cut, number, false, true);
    return (struct folded){whole->space,
                           whole->weak_updates,
                           cut->actions.at,
                           cut->intervals.at,
                           required,
                           (uint32_t)cut->actions.count,
                           true,
                           whole->actions[anchor].effect.after};
}

static enum dfs_status search_part(const struct cut *cut, const struct folded *part, bool reusable, uint64_t steps)
{
    SCRATCH(scratch, cut->arena->search);
    struct general general = {cut->whole->problem, &scratch, part, cut->goal, .reusable = reusable};
    glv_prepare_general(&general);
    return glv_dfs_backtrack(&general.dfs, steps);
}

/* With pending calls that are never used up a window is quick to search, and refutes less. So that is tried first. */
bool glv_refute_general_window(const void *client, struct window window, struct conflict *conflict)
{
    const struct general *whole = client;
    uint32_t anchor = whole->folded->timed && whole->has_anchors ? find_anchor(whole->folded, window) : NONE;
    if (anchor == NONE)
        return false;
    SCRATCH(scratch, whole->problem->search);
    struct cut cut = {whole, &scratch, .conflict.culprit = conflict->culprit};
    struct folded part =
        cut_out(&cut, anchor, window.centre + MIN(window.reach, whole->folded->required - 1 - window.centre));
    enum dfs_status status = search_part(&cut, &part, true, window.steps);
    if (status == DFS_AT_GOAL && part.total > part.required)
        status = search_part(&cut, &part, false, window.steps);
    if (status == DFS_EXHAUSTED)
        *conflict = cut.conflict;
    return status == DFS_EXHAUSTED;
}
