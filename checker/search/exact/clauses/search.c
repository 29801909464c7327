/* Hands a history to the SAT solver a stretch at a time. The first half of each solution is kept, and the second half
 * only shows that it leads on. Where a stretch has no solution, the search goes back further each time, and also asks
 * whether that place has one from any state at all. Only that question can refute the history; see refute.c.
 *
 * The path is the order that is kept so far. An obstacle is the first action that a stretch cannot get past. A call
 * that lasts long is the usual cause: the path has used such an update before the place that needs it, or put one off
 * until it no longer fits. `reserved` and `overdue` correct those two mistakes. */
#include "search/exact/clauses/formula.h"
#include "search/exact/exact.h"

struct placed {
    uint32_t action;
    word before;
};

struct clause_search {
    struct search *search;
    struct folded folded;
    struct frontier frontier;
    uint32_t overlap; /* the unit of every distance, in actions */
    bool unsuited;

    VECTOR(struct placed) path;
    word state;
    uint32_t failed;    /* where the kept part of the last stretch that failed was to end */
    uint8_t *failures;  /* by place: an action's number over `overlap` */
    uint32_t *reserved; /* by action: it is not used in a stretch that ends before this action */

    bool *overdue; /* by action: it is taken early, since it was an obstacle when due; if it is one again, no longer */
    uint32_t record; /* the furthest target so far */
    uint64_t useful; /* steps until then */
    uint64_t wasted; /* steps since then */
    int64_t steps_left;
};

static uint64_t steps_so_far(const struct clause_search *search)
{
    return search->search->effort.steps;
}

/* Appends the action to the path, if it can be next. */
static bool take(struct clause_search *search, uint32_t action)
{
    const struct interval *interval = &search->folded.intervals[action];
    word state = search->state;
    if (interval->stime > frontier_deadline(&search->frontier) ||
        (interval->after != NONE && !search->frontier.taken[interval->after]) ||
        glv_perform(&search->folded, &search->folded.actions[action], false, &state) != NONE)
        return false;
    APPEND(search->frontier.arena, search->path, (struct placed){action, search->state});
    glv_frontier_take(&search->frontier, action);
    search->state = state;
    return true;
}

/* A pure action that fits can be moved to the front of any execution, so it is taken at once. */
static void take_pure_actions(struct clause_search *search)
{
    spend(search->search, 1 + search->frontier.open_count / 2);
    for (uint32_t i = 0; i < search->frontier.open_count;) {
        uint32_t action = search->frontier.open[i];
        i += !(search->folded.actions[action].effect.pure && take(search, action));
    }
}

static void undo(struct clause_search *search)
{
    struct placed last = search->path.at[--search->path.count];
    glv_frontier_undo(&search->frontier, last.action);
    search->state = last.before;
}

/* The actions that follow the path, up to some last one. */
struct stretch {
    uint32_t kept; /* the last action of the part that is kept */
    uint32_t last;
    uint64_t steps;
    enum {
        TO_KEEP,
        TO_TEST,  /* only whether it has a solution */
        TO_BORROW /* whether it has one with updates that the path has used, although they could have waited */
    } purpose;
};

/* Such an action could be used now, and be missed long after. */
static bool lasts_long(const struct clause_search *search, struct stretch stretch, uint32_t action)
{
    const struct interval *intervals = search->folded.intervals;
    return action > stretch.last + search->overlap && intervals[action].stime <= intervals[stretch.kept].deadline;
}

static bool belongs(const struct clause_search *search, struct stretch stretch, uint32_t action)
{
    if (search->folded.actions[action].effect.pure)
        return !search->frontier.taken[action] &&
               (action <= stretch.last || (stretch.purpose == TO_KEEP && lasts_long(search, stretch, action)));
    if (search->frontier.taken[action])
        return stretch.purpose == TO_BORROW && action > search->frontier.target + search->overlap;
    return action <= stretch.last || search->reserved[action] <= stretch.last;
}

static bool encode(struct clause_search *search, struct stretch stretch, struct formula *formula)
{
    glv_list_started(formula, search->frontier.target);
    uint32_t latest = formula->actions.at[formula->actions.count - 1];
    int doublings = MIN(search->failures[stretch.kept / search->overlap], CLAUSES_PENDING_DOUBLINGS);
    uint32_t most_pending = (uint32_t)CLAUSES_MOST_PENDING << doublings;
    size_t count = 0;
    for (size_t i = 0; i < formula->actions.count; i++) {
        uint32_t action = formula->actions.at[count] = formula->actions.at[i];
        count +=
            belongs(search, stretch, action) && (action < search->folded.required || latest - action < most_pending);
    }
    formula->actions.count = count;
    return glv_encode(formula);
}

/* For a while the solver is held to spare the updates that last long, and to take such reads and obstacles. */
static enum sat_answer solve(const struct clause_search *search, struct stretch stretch, struct formula *formula)
{
    struct sat *sat = &formula->ordering.sat;
    for (uint32_t node = 0; stretch.purpose != TO_TEST && node < formula->start; node++) {
        literal inside = comes_before(&formula->ordering, node, formula->end);
        bool early = action_of(formula, node)->effect.pure ||
                     (stretch.purpose == TO_KEEP && search->overdue[formula->actions.at[node]]);
        if (stretch.purpose == TO_BORROW ? search->frontier.taken[formula->actions.at[node]]
                                         : lasts_long(search, stretch, formula->actions.at[node]))
            APPEND(formula->arena, sat->wishes, early ? inside : negated(inside));
    }
    uint64_t start = steps_so_far(search);
    enum sat_answer answer = glv_sat_solve(sat, start + stretch.steps / 2);
    sat->wishes.count = 0;
    return answer == SAT_UNDECIDED ? glv_sat_solve(sat, start + stretch.steps) : answer;
}

/* The calls are made again on the true states, so nothing that is wrong can be kept. */
static void keep_solution(struct clause_search *search, struct stretch stretch, const struct formula *formula)
{
    uint32_t *by_place = ALLOC(formula->arena, uint32_t, formula->end + 1);
    for (uint32_t node = 0; node <= formula->end; node++)
        by_place[glv_place_of(&formula->ordering, node)] = node;
    for (uint32_t place = 1; by_place[place] != formula->end && search->frontier.target <= stretch.kept; place++) {
        uint32_t action = formula->actions.at[by_place[place]];
        if (!search->frontier.taken[action] && !take(search, action))
            return;
        take_pure_actions(search);
    }
}

/* Reserves for the stretch what its solution has borrowed, and undoes the path until those are free again. */
static void reserve_borrowed(struct clause_search *search, struct stretch stretch, const struct formula *formula)
{
    for (uint32_t node = formula->start; node-- > 0;) {
        uint32_t action = formula->actions.at[node];
        if (!search->frontier.taken[action] ||
            !is_true(&formula->ordering.sat, comes_before(&formula->ordering, node, formula->end)))
            continue;
        search->reserved[action] = stretch.kept;
        while (search->frontier.taken[action])
            undo(search);
    }
}

static enum sat_answer attempt(struct clause_search *search, struct stretch stretch)
{
    SCRATCH(scratch, search->search);
    struct formula formula = {&search->folded, &search->frontier, &scratch, .last = stretch.last,
                              .state = search->state};
    search->unsuited = !encode(search, stretch, &formula);
    enum sat_answer answer = search->unsuited ? SAT_UNDECIDED : solve(search, stretch, &formula);
    if (answer == SATISFIABLE && stretch.purpose == TO_KEEP)
        keep_solution(search, stretch, &formula);
    if (answer == SATISFIABLE && stretch.purpose == TO_BORROW)
        reserve_borrowed(search, stretch, &formula);
    return answer;
}

/* The first action of a stretch without a solution that the solver cannot get past. */
static uint32_t find_obstacle(struct clause_search *search, struct stretch stretch)
{
    uint32_t last;
    BISECT(last, search->frontier.target, stretch.last,
           attempt(search, (struct stretch){last, last, stretch.steps / CLAUSES_TRIAL_SHARE, TO_TEST}) !=
               UNSATISFIABLE);
    return last;
}

static bool refutes_around(const struct clause_search *search, uint32_t obstacle, struct conflict *conflict)
{
    uint64_t limit = steps_so_far(search) + search->wasted + CLAUSES_REFUTING_STEPS;
    for (uint32_t reach = search->overlap, first = NONE;
         first > 0 && reach <= CLAUSES_MOST_ACTIONS && steps_so_far(search) < limit; reach *= 2) {
        first = obstacle - MIN(reach, obstacle);
        if (glv_refute_stretch(&search->folded, &search->frontier, first, obstacle, limit - steps_so_far(search),
                               conflict))
            return true;
    }
    return false;
}

/* After a failure the stretch reaches as far as the one that failed, unless that would make it very long. */
static struct stretch next_stretch(const struct clause_search *search)
{
    uint32_t half = 2 * search->overlap, kept = search->frontier.target + half, final = search->folded.required - 1;
    kept = search->failed > kept && search->failed <= kept + 2 * half ? search->failed : kept;
    kept = kept + half >= final ? final : kept;
    return (struct stretch){kept, MIN(kept + half, final),
                            (uint64_t)CLAUSES_STEPS << search->failures[kept / search->overlap], TO_KEEP};
}

/* What the stretch lacks may have been used too early, or be reserved for a later one. */
static void reallocate(struct clause_search *search, struct stretch stretch)
{
    for (uint32_t action = stretch.last; action < search->folded.total; action++)
        search->reserved[action] = search->reserved[action] > stretch.last ? 0 : search->reserved[action];
    spend(search->search, (search->folded.total - stretch.last) / 16);
    stretch.purpose = TO_BORROW;
    attempt(search, stretch);
}

/* Gets past one stretch, or goes back. True if that has refuted the history. */
static bool advance(struct clause_search *search, struct problem *problem, struct conflict *conflict)
{
    uint32_t target = search->frontier.target;
    struct stretch stretch = next_stretch(search);
    enum sat_answer answer = attempt(search, stretch);
    if (search->frontier.target > stretch.kept || search->unsuited)
        return false;
    uint8_t *failures = &search->failures[stretch.kept / search->overlap];
    uint64_t distance = (uint64_t)search->overlap << *failures;
    *failures = (uint8_t)MIN(*failures + 1, CLAUSES_MOST_DOUBLINGS);
    search->failed = stretch.kept;
    if (answer == UNSATISFIABLE && (*failures >= CLAUSES_STUBBORN || target == 0)) {
        uint32_t obstacle = find_obstacle(search, stretch);
        if (refutes_around(search, obstacle, conflict))
            return true;
        problem->obstacle = search->folded.actions[obstacle].event;
        problem->wasted = search->wasted;
        reallocate(search, stretch);
        search->overdue[obstacle] ^= true;
        while (search->overdue[obstacle] && search->path.count &&
               frontier_deadline(&search->frontier) >= search->folded.intervals[obstacle].stime)
            undo(search);
    }
    if (search->frontier.target < target) {
        target = search->frontier.target;
        distance = search->overlap;
    }
    while (search->path.count && search->frontier.target + distance >= target)
        undo(search);
    return false;
}

static struct clause_search *new_search(const struct problem *problem, struct arena *arena)
{
    struct clause_search *search = ALLOC_ZEROED(arena, struct clause_search, 1);
    struct folded *folded = &search->folded;
    search->search = problem->search;
    /* A counter has as many states as open calls, and only takes turns away from the beam search. */
    search->unsuited = problem->level == LEVEL_LITERAL || problem->object->model->shape == SHAPE_SUM ||
                       glv_fold(folded, problem->object, LEVEL_GL, arena, &(struct conflict){0}) || !folded->required;
    if (search->unsuited)
        return search;
    search->frontier = glv_frontier(arena, folded->intervals, folded->required, folded->total, true);
    search->overlap = MAX(glv_mean_overlap(&search->frontier), CLAUSES_LEAST_OVERLAP);
    search->state = folded->initial;
    search->failures = ALLOC_ZEROED(arena, uint8_t, folded->required / search->overlap + 1);
    search->reserved = ALLOC_ZEROED(arena, uint32_t, folded->total);
    search->overdue = ALLOC_ZEROED(arena, bool, folded->total);
    return search;
}

enum outcome glv_search_by_clauses(struct problem *problem, struct alternation *turn, void **kept, struct order *order,
                                   struct conflict *conflict)
{
    struct clause_search *search = *kept = *kept ? *kept : new_search(problem, turn->arena);
    for (search->steps_left += (int64_t)turn->steps; !search->unsuited && search->steps_left > 0 && !problem->wasted;) {
        uint64_t before = steps_so_far(search);
        if (advance(search, problem, conflict))
            return OUTCOME_REFUTED;
        if (search->frontier.target == search->folded.required) {
            for (size_t i = 0; i < search->path.count; i++)
                order_append(order, search->folded.actions[search->path.at[i].action].event);
            return OUTCOME_WITNESS;
        }
        uint64_t steps = steps_so_far(search) - before;
        search->wasted += steps;
        if (search->frontier.target > search->record) {
            search->record = search->frontier.target;
            search->useful += search->wasted;
            search->wasted = 0;
        }
        search->steps_left -= (int64_t)(search->wasted <= search->useful ? steps / CLAUSES_DISCOUNT : steps);
    }
    return OUTCOME_PASS;
}
