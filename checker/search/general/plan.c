#include "search/general/plan.h"

#include "base/sort.h"
#include "search/ties.h"

static enum fit apply_own(const struct plan *plan, const struct action *action, word *state)
{
    struct space *space = plan->space;
    enum fit fit = FIT_YES;
    for (uint32_t i = action->own_from; fit == FIT_YES && i < action->own_to; i++)
        fit = space->apply(space, state, &space->object->events[plan->weak_updates[i]], false);
    space->effort->steps += action->own_to - action->own_from;
    return fit;
}

static enum fit apply_weak(struct space *space, word view, uint32_t from, uint32_t to, uint32_t *misfit)
{
    enum fit fit = FIT_YES;
    for (*misfit = from; *misfit < to; ++*misfit) {
        const struct event *event = &space->object->events[*misfit];
        fit = is_weak(event) ? space->apply(space, &view, event, is_checked(event)) : FIT_YES;
        if (fit != FIT_YES)
            break;
    }
    space->effort->steps += *misfit - from;
    return fit;
}

enum fit glv_act(const struct plan *plan, const struct action *action, bool merged, word *state, uint32_t *misfit)
{
    struct space *space = plan->space;
    const struct event *event = &space->object->events[action->event];
    *misfit = action->event;
    if (event->kind == GLV_STRONG_UPDATE)
        return space->apply(space, state, event, is_checked(event));
    enum fit fit = FIT_YES;
    if (is_sync(event) && space->synchronise) {
        uint32_t count = action->own_to - action->own_from;
        fit = space->synchronise(space, state, event, count ? plan->weak_updates + action->own_from : NULL, count);
    } else if (event->kind == GLV_MERGE) {
        fit = apply_own(plan, action, state);
    }
    word view = *state;
    if (fit == FIT_YES && event->kind != GLV_MERGE && !merged)
        fit = apply_own(plan, action, &view);
    if (fit != FIT_YES)
        return fit;
    return event->kind == GLV_STRONG_READ ? space->apply(space, &view, event, true)
                                          : apply_weak(space, view, action->event + 1, action->tail_end, misfit);
}

struct folding {
    struct attempt *attempt;
    struct space *space;
    enum level level;
    VECTOR(uint32_t) weak_updates;
    VECTOR(struct action) actions; /* in the order of the events, which is what `after` and `merged_by` count in */
    VECTOR(struct term) terms;
};

/* Where a session has got to. */
struct position {
    uint32_t unmerged_from;
    uint32_t previous;  /* action */
    uint32_t last_sync; /* action */
    /* As of the last weak update; for gl-literal. */
    uint32_t update_from;
    uint32_t update_sync;
};

/* One past the last checked weak event from `from` up to the next pull or merge; `from` if there is none. */
static uint32_t end_of_tail(const struct event *events, uint32_t from, uint32_t session_end)
{
    uint32_t end = from;
    for (uint32_t at = from; at < session_end && !is_sync(&events[at]); at++)
        end = is_weak(&events[at]) && is_checked(&events[at]) ? at + 1 : end;
    return end;
}

static struct traits describe_event(struct space *space, const struct event *event)
{
    struct traits traits = space->describe ? space->describe(space, event) : (struct traits){.pure = false};
    traits.pure |= event->kind == GLV_STRONG_READ;
    return traits;
}

/* A merge forgets the state if one of its updates does, and gives what the last one that gives anything does. */
static struct traits describe_action(struct folding *folding, const struct action *action)
{
    const struct event *events = folding->space->object->events;
    const struct event *event = &events[action->event];
    bool updates = action->own_from < action->own_to;
    if (!is_sync(event) && !updates)
        return describe_event(folding->space, event);
    if (event->kind != GLV_MERGE || !updates)
        return (struct traits){.pure = !is_sync(event) || !folding->space->synchronise};
    struct traits traits = {.pure = false};
    for (uint32_t i = action->own_from; i < action->own_to; i++) {
        struct traits part = describe_event(folding->space, &events[folding->weak_updates.at[i]]);
        traits.blind |= part.blind;
        traits.gives |= part.gives;
        traits.given = part.gives ? part.given : traits.given;
    }
    return traits;
}

/* At gl-literal only the pulls and merges of a process keep their order. Its sr comes after the last of them before
 * its latest weak update, and counts that update's batch as its own until the batch is merged. */
static uint32_t place_literally(const struct event *event, const struct position *position, struct action *action)
{
    if (event->kind != GLV_STRONG_READ)
        return is_sync(event) ? position->last_sync : NONE;
    action->own_from = position->update_from;
    return position->update_sync;
}

static bool matters(const struct folding *folding, const struct event *event, const struct action *action)
{
    if (!action->traits.pure)
        return true;
    if (is_sync(event))
        return action->tail_end > action->event + 1 || (folding->level == LEVEL_LITERAL && !is_pending(event));
    return is_checked(event) ||
           (folding->level == LEVEL_LITERAL && event->kind == GLV_STRONG_UPDATE && !is_pending(event));
}

static bool add_action(struct folding *folding, uint32_t index, uint32_t session_end, struct position *position)
{
    const struct event *events = folding->space->object->events;
    const struct event *event = &events[index];
    uint32_t updates = (uint32_t)folding->weak_updates.count;
    struct action action = {index, position->unmerged_from, updates, index + 1, NONE, .optional = false};
    struct term term = {event->stime, event->rtime, position->previous};
    if (event->kind == GLV_STRONG_UPDATE)
        action.own_from = updates;
    if (is_sync(event))
        action.tail_end = end_of_tail(events, index + 1, session_end);
    if (folding->level == LEVEL_LITERAL)
        term.after = place_literally(event, position, &action);
    else if (folding->level == LEVEL_GL && term.after != NONE && folding->terms.at[term.after].deadline < term.stime)
        term.after = NONE;
    if (event->kind == GLV_MERGE)
        position->unmerged_from = updates;
    action.traits = describe_action(folding, &action);
    if (!matters(folding, event, &action))
        return true;
    position->previous = (uint32_t)folding->actions.count;
    position->last_sync = is_sync(event) ? position->previous : position->last_sync;
    return PUSH(folding->attempt->pool, folding->actions, action) && PUSH(folding->attempt->pool, folding->terms, term);
}

/* The batch of an sr's own updates is the one that starts where they do. */
static void find_merges_of_reads(struct folding *folding, size_t first)
{
    const struct event *events = folding->space->object->events;
    struct action *actions = folding->actions.at;
    size_t merge = first;
    for (size_t read = first; read < folding->actions.count; read++) {
        if (events[actions[read].event].kind != GLV_STRONG_READ || actions[read].own_from == actions[read].own_to)
            continue;
        while (merge < folding->actions.count &&
               (events[actions[merge].event].kind != GLV_MERGE || actions[merge].own_to < actions[read].own_to))
            merge++;
        actions[read].merged_by = merge < folding->actions.count ? (uint32_t)merge : NONE;
    }
}

static enum outcome fold_session(struct folding *folding, uint32_t start, uint32_t end)
{
    struct space *space = folding->space;
    const struct event *events = space->object->events;
    uint32_t misfit;
    enum fit fit = apply_weak(space, space->initial, start, end_of_tail(events, start, end), &misfit);
    if (fit != FIT_YES)
        return fit == FIT_NO ? refuted_by_one(folding->attempt, misfit) : OUTCOME_STOPPED;
    uint32_t updates = (uint32_t)folding->weak_updates.count;
    struct position position = {updates, NONE, NONE, updates, NONE};
    size_t first = folding->actions.count;
    for (uint32_t index = start; index < end; index++) {
        bool stored = true;
        if (events[index].kind == GLV_WEAK_UPDATE) {
            stored = PUSH(folding->attempt->pool, folding->weak_updates, index);
            position.update_from = position.unmerged_from;
            position.update_sync = position.last_sync;
        } else if (!is_weak(&events[index])) {
            stored = add_action(folding, index, end, &position);
        }
        if (!stored || !effort_spend(space->effort, 1))
            return OUTCOME_STOPPED;
    }
    if (folding->level == LEVEL_LITERAL)
        find_merges_of_reads(folding, first);
    return OUTCOME_FOUND;
}

/* The search takes it that an action which may be left out only changes the state. At gl-literal a merge also changes
 * what an sr counts as unmerged, so there a pending one must be taken, which it always can be at the very end. */
static bool may_be_left_out(const struct folding *folding, const struct event *event)
{
    return is_pending(event) && !(folding->level == LEVEL_LITERAL && event->kind == GLV_MERGE);
}

/* Sorts by when in its tick each action returned, if some session has two in one tick. */
static bool break_ties(const struct folding *folding, uint32_t *order, uint32_t count)
{
    struct pool *pool = folding->attempt->pool;
    const struct term *terms = folding->terms.at;
    bool tied = false;
    for (uint32_t i = 0; !tied && i < folding->terms.count; i++)
        tied = terms[i].after != NONE && terms[terms[i].after].deadline == terms[i].deadline;
    if (!tied)
        return true;
    int64_t *phases = glv_spread_ties(pool, folding->space->object);
    for (uint32_t i = 0; phases && i < folding->actions.count; i++)
        phases[i] = phases[folding->actions.at[i].event];
    bool sorted = phases && glv_sort(pool->budget, order, count, phases, sizeof *phases);
    glv_free(pool, phases);
    return sorted;
}

/* By deadline; those that may be left out come last, by start. */
static bool number_actions(struct folding *folding, struct plan *plan)
{
    struct pool *pool = folding->attempt->pool;
    const struct event *events = folding->space->object->events;
    uint32_t *order = NEW(pool, uint32_t, 2 * (size_t)plan->total);
    plan->actions = NEW(pool, struct action, plan->total);
    plan->terms = NEW(pool, struct term, plan->total);
    if (!order || !plan->actions || !plan->terms)
        return false;
    for (uint32_t i = 0, pending = plan->total; i < plan->total; i++)
        order[may_be_left_out(folding, &events[folding->actions.at[i].event]) ? --pending : plan->due++] = i;
    if (!break_ties(folding, order, plan->due) ||
        !SORT_BY(pool->budget, order, plan->due, folding->terms.at, deadline) ||
        !SORT_BY(pool->budget, order + plan->due, plan->total - plan->due, folding->terms.at, stime))
        return false;
    uint32_t *number = order + plan->total;
    for (uint32_t i = 0; i < plan->total; i++)
        number[order[i]] = i;
    for (uint32_t i = 0; i < plan->total; i++) {
        struct action *action = memcpy(&plan->actions[i], &folding->actions.at[order[i]], sizeof *action);
        struct term *term = memcpy(&plan->terms[i], &folding->terms.at[order[i]], sizeof *term);
        action->merged_by = action->merged_by == NONE ? NONE : number[action->merged_by];
        term->after = term->after == NONE ? NONE : number[term->after];
    }
    glv_free(pool, order);
    glv_free(pool, folding->actions.at);
    glv_free(pool, folding->terms.at);
    return true;
}

enum outcome glv_fold(struct attempt *attempt, enum level level, struct space *space, struct plan *plan)
{
    const struct object *object = attempt->object;
    struct folding folding = {.attempt = attempt, .space = space, .level = level};
    for (uint32_t session = 0; session < object->sessions; session++) {
        enum outcome outcome =
            fold_session(&folding, object->session_start[session], object->session_start[session + 1]);
        if (outcome != OUTCOME_FOUND)
            return outcome;
    }
    *plan = (struct plan){space, folding.weak_updates.at, .total = (uint32_t)folding.actions.count,
                          .timed = level == LEVEL_GL, .initial = space->initial};
    return number_actions(&folding, plan) ? OUTCOME_FOUND : OUTCOME_STOPPED;
}
