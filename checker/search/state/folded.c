#include "search/state/folded.h"

#include "search/core/fold.h"
#include "search/core/ties.h"

static void apply_own(const struct folded *folded, const struct action *action, word *state)
{
    struct space *space = folded->space;
    for (uint32_t i = action->own_from; i < action->own_to; i++)
        space->apply(space, state, &space->object->events[folded->weak_updates[i]], false);
    spend(space->arena->search, action->own_to - action->own_from);
}

/* Runs the weak events in [from, to) on a view. Returns the first that does not fit, or NONE. */
static uint32_t apply_weak(struct space *space, word view, uint32_t from, uint32_t to)
{
    const struct event *events = space->object->events;
    uint32_t at = from;
    while (at < to && (!is_weak(&events[at]) || space->apply(space, &view, &events[at], is_checked(&events[at]))))
        at++;
    spend(space->arena->search, at - from);
    return at < to ? at : NONE;
}

uint32_t glv_perform(const struct folded *folded, const struct action *action, bool merged, word *state)
{
    struct space *space = folded->space;
    const struct event *event = &space->object->events[action->event];
    if (event->kind == GLV_STRONG_UPDATE)
        return space->apply(space, state, event, is_checked(event)) ? NONE : action->event;
    if (is_sync(event) && space->synchronise) {
        uint32_t count = action->own_to - action->own_from;
        if (!space->synchronise(space, state, event, count ? folded->weak_updates + action->own_from : NULL, count))
            return action->event;
    } else if (event->kind == GLV_MERGE) {
        apply_own(folded, action, state);
    }
    word view = *state;
    if (event->kind != GLV_MERGE && !merged)
        apply_own(folded, action, &view);
    if (event->kind == GLV_STRONG_READ)
        return space->apply(space, &view, event, true) ? NONE : action->event;
    return apply_weak(space, view, action->event + 1, action->reads_end);
}

/* A user's model is shown the recorded result even if that is not checked, and may act on it. */
static atom result_that_counts(const struct folded *folded, const struct event *event)
{
    const struct model *model = folded->space->object->model;
    bool counts = is_checked(event) ? model->shape != SHAPE_LOCK : model->external && !is_pending(event);
    return counts ? event->oval : ATOM_NULL;
}

bool glv_do_the_same(const struct folded *folded, uint32_t action, uint32_t other)
{
    const struct event *a = event_of(folded, action), *b = event_of(folded, other);
    return is_simple(folded, action) && is_simple(folded, other) && a->kind == b->kind && a->method == b->method &&
           a->ival == b->ival && is_checked(a) == is_checked(b) &&
           result_that_counts(folded, a) == result_that_counts(folded, b);
}

uint32_t glv_first_alike(const struct folded *folded, uint32_t action, struct table *classes, struct arena *arena)
{
    if (!is_simple(folded, action))
        return action;
    const struct event *event = event_of(folded, action);
    uint64_t call = hash_more(2U * event->method + is_checked(event), event->ival);
    uint32_t first = table_intern(arena, classes, hash_more(call, result_that_counts(folded, event)), action);
    return glv_do_the_same(folded, action, first) ? first : action;
}

/* Goes backwards, holding each hidden action back until the blind one that hides it. */
void glv_order_moves(const struct folded *folded, const uint32_t *moves, uint32_t count, struct order *order)
{
    SCRATCH(scratch, folded->space->arena->search);
    uint32_t *hidden = ALLOC(&scratch, uint32_t, count), end = order->count = count, held = 0, placed = 0;
    for (uint32_t i = count; i-- > 0;) {
        const struct action *action = &folded->actions[moves[i] & ~HIDDEN];
        if (moves[i] & HIDDEN) {
            hidden[held++] = action->event;
            continue;
        }
        order->events[--end] = action->event;
        while (action->effect.blind && placed < held)
            order->events[--end] = hidden[placed++];
    }
}

struct folding {
    struct space *space;
    struct arena *arena;
    enum level level;
    VECTOR(uint32_t) weak_updates;
    VECTOR(struct action) actions; /* in the order of the events, which is what `after` and `merged_by` count in */
    VECTOR(struct interval) intervals;

    /* Of the present session: */
    uint32_t first;       /* action */
    uint32_t previous;    /* action */
    uint32_t last_sync;   /* action */
    uint32_t update_from; /* the unmerged updates began here as of its last weak update; for gl-literal */
    uint32_t update_sync; /* and this was `last_sync` */
};

static struct effect describe_event(struct space *space, const struct event *event)
{
    struct effect effect = space->describe ? space->describe(space, event) : (struct effect){.pure = false};
    effect.pure |= event->kind == GLV_STRONG_READ;
    return effect;
}

/* A merge is blind if one of its updates is, and gives what the last one that gives anything does. */
static struct effect describe_action(struct folding *folding, const struct action *action)
{
    const struct event *events = folding->space->object->events, *event = &events[action->event];
    bool updates = action->own_from < action->own_to;
    if (!is_sync(event) && !updates)
        return describe_event(folding->space, event);
    if (event->kind != GLV_MERGE || !updates)
        return (struct effect){.pure = !is_sync(event) || !folding->space->synchronise};
    struct effect effect = {.pure = false};
    for (uint32_t i = action->own_from; i < action->own_to; i++) {
        struct effect part = describe_event(folding->space, &events[folding->weak_updates.at[i]]);
        effect.blind |= part.blind;
        effect.gives |= part.gives;
        effect.given = part.gives ? part.given : effect.given;
    }
    return effect;
}

static bool matters(enum level level, const struct event *event, const struct action *action)
{
    if (!action->effect.pure)
        return true;
    if (is_sync(event))
        return action->reads_end > action->event + 1 || (level == LEVEL_LITERAL && !is_pending(event));
    return is_checked(event) || (level == LEVEL_LITERAL && event->kind == GLV_STRONG_UPDATE && !is_pending(event));
}

/* At gl-literal only the pulls and merges of a process keep their order. Its sr comes after the last of them before
 * its latest weak update, and counts that update's batch as its own until the batch is merged. */
static void add_action(struct folding *folding, const struct fold *at)
{
    const struct event *event = at->event;
    uint32_t updates = (uint32_t)folding->weak_updates.count;
    struct action action = {at->index, updates - (event->kind == GLV_STRONG_UPDATE ? 0 : at->unmerged), updates,
                            is_sync(event) ? end_of_snapshot_reads(at, at->index + 1) : at->index + 1,
                            .merged_by = NONE};
    struct interval interval = {event->stime, event->rtime, folding->previous};
    if (folding->level == LEVEL_LITERAL && event->kind == GLV_STRONG_READ) {
        action.own_from = folding->update_from;
        interval.after = folding->update_sync;
    } else if (folding->level == LEVEL_LITERAL) {
        interval.after = is_sync(event) ? folding->last_sync : NONE;
    } else if (folding->level == LEVEL_GL && interval.after != NONE &&
               folding->intervals.at[interval.after].deadline < event->stime) {
        interval.after = NONE;
    }
    action.always_fits = event->kind == GLV_STRONG_UPDATE && !is_checked(event);
    action.has_options = folding->space->choose && has_options(at->object->model, event);
    action.effect = describe_action(folding, &action);
    if (!matters(folding->level, event, &action))
        return;
    folding->previous = (uint32_t)folding->actions.count;
    folding->last_sync = is_sync(event) ? folding->previous : folding->last_sync;
    APPEND(folding->arena, folding->actions, action);
    APPEND(folding->arena, folding->intervals, interval);
}

/* For the present session. The batch of an sr's own updates is the one that ends no sooner than they do. */
static void find_merges_of_reads(struct folding *folding)
{
    const struct event *events = folding->space->object->events;
    struct action *actions = folding->actions.at;
    for (size_t read = folding->first, merge = read; read < folding->actions.count; read++) {
        if (events[actions[read].event].kind != GLV_STRONG_READ || actions[read].own_from == actions[read].own_to)
            continue;
        while (merge < folding->actions.count &&
               (events[actions[merge].event].kind != GLV_MERGE || actions[merge].own_to < actions[read].own_to))
            merge++;
        actions[read].merged_by = merge < folding->actions.count ? (uint32_t)merge : NONE;
    }
}

/* Sorts by when in its tick each action returned, if some session has two in one tick. */
static void break_ties(const struct folding *folding, uint32_t *sorted, uint32_t count)
{
    const struct interval *intervals = folding->intervals.at;
    bool tied = false;
    for (uint32_t i = 0; !tied && i < folding->intervals.count; i++)
        tied = intervals[i].after != NONE && intervals[intervals[i].after].deadline == intervals[i].deadline;
    if (!tied)
        return;
    SCRATCH(scratch, folding->arena->search);
    int64_t *phases = spread_ties(&scratch, folding->space->object);
    for (uint32_t i = 0; i < folding->actions.count; i++)
        phases[i] = phases[folding->actions.at[i].event];
    SORT_KEYS(scratch.search, sorted, count, phases);
}

/* The required actions by deadline, and then the others by start. The search takes it that those others only change the
 * state. At gl-literal a merge also changes what an sr counts as unmerged, so there a pending one is required; it can
 * always be taken at the very end. */
static void number_actions(struct folding *folding, struct folded *folded)
{
    SCRATCH(scratch, folding->arena->search);
    uint32_t *sorted = ALLOC(&scratch, uint32_t, 2 * (size_t)folded->total), *number = sorted + folded->total;
    for (uint32_t i = 0, pending = folded->total; i < folded->total; i++) {
        const struct event *event = &folding->space->object->events[folding->actions.at[i].event];
        bool required = !is_pending(event) || (folding->level == LEVEL_LITERAL && event->kind == GLV_MERGE);
        sorted[required ? folded->required++ : --pending] = i;
    }
    break_ties(folding, sorted, folded->required);
    SORT(scratch.search, sorted, folded->required, folding->intervals.at, deadline);
    SORT(scratch.search, sorted + folded->required, folded->total - folded->required, folding->intervals.at, stime);
    for (uint32_t i = 0; i < folded->total; i++)
        number[sorted[i]] = i;
    folded->actions = ALLOC(folding->arena, struct action, folded->total);
    folded->intervals = ALLOC(folding->arena, struct interval, folded->total);
    for (uint32_t i = 0; i < folded->total; i++) {
        struct action *action = memcpy(&folded->actions[i], &folding->actions.at[sorted[i]], sizeof *action);
        struct interval *interval = memcpy(&folded->intervals[i], &folding->intervals.at[sorted[i]], sizeof *interval);
        action->merged_by = action->merged_by == NONE ? NONE : number[action->merged_by];
        interval->after = interval->after == NONE ? NONE : number[interval->after];
    }
    release(folding->arena, folding->actions.at);
    release(folding->arena, folding->intervals.at);
}

bool glv_fold(struct folded *folded, const struct object *object, enum level level, struct arena *arena,
              struct conflict *conflict)
{
    struct space *space = glv_space(object, arena);
    struct folding folding = {space, arena, .level = level};
    for (struct fold at = fold_of(object); fold_next(&at);) {
        if (at.first) {
            uint32_t misfit = apply_weak(space, space->initial, at.index, end_of_snapshot_reads(&at, at.index));
            if (misfit != NONE)
                return start_conflict(conflict, misfit);
            folding.first = (uint32_t)folding.actions.count;
            folding.previous = folding.last_sync = folding.update_sync = NONE;
            folding.update_from = (uint32_t)folding.weak_updates.count;
        }
        if (at.event->kind == GLV_WEAK_UPDATE) {
            folding.update_from = (uint32_t)folding.weak_updates.count - at.unmerged;
            folding.update_sync = folding.last_sync;
            APPEND(arena, folding.weak_updates, at.index);
        } else if (!is_weak(at.event)) {
            add_action(&folding, &at);
        }
        if (level == LEVEL_LITERAL && at.index + 1 == at.session_end)
            find_merges_of_reads(&folding);
        spend(arena->search, 1);
    }
    *folded = (struct folded){space, folding.weak_updates.at, .total = (uint32_t)folding.actions.count,
                              .timed = level == LEVEL_GL, .initial = space->initial};
    number_actions(&folding, folded);
    return false;
}
