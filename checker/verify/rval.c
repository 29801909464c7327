/* RVal: each checked result is what the sequential type returns after the commits that the event sees, and then its
 * process's own visible weak updates that none of those stands for.
 *
 * One state goes through the commits in ar order, and each view (see views.h) is checked when the state has had the
 * commits that it sees. A view leaves the state as it was. Where all events are su and sr no view is needed: each sees
 * just the commits before it in ar, and is called there. */
#include "verify/rval.h"

/* A run of one session's updates as a single one, so that many views of a long run cost little. */
struct summary {
    struct update_range updates;
    struct event update;
};

struct replay {
    const struct execution *execution;
    struct views lists;
    const struct event *events;
    const struct model *model; /* that of `global` */
    struct pool pool;
    struct effort effort;
    uint32_t offender;
    struct state *global;
    struct summary *summaries; /* by session */
    struct state **snapshots;  /* by session, for a model with its own merge; NULL there is the initial state */
    struct state *initial;
    struct table choices;
};

static enum fit call_as_witnessed(const struct replay *replay, struct state *state, uint32_t index)
{
    struct event event = replay->events[index];
    uint32_t choice = glv_table_get(&replay->choices, index);
    event.kind = (uint8_t)kind_of(replay->execution, index);
    return choice == NONE ? replay->model->apply(state, &event, is_checked(&event))
                          : apply_choice(state, event, replay->execution->witness->choices[choice].result);
}

static inline enum fit call(struct replay *replay, struct state *state, uint32_t index)
{
    const struct event *event = &replay->events[index];
    bool as_it_stands = !replay->choices.count && event->kind == kind_of(replay->execution, index);
    enum fit fit =
        as_it_stands ? replay->model->apply(state, event, is_checked(event)) : call_as_witnessed(replay, state, index);
    if (fit == FIT_NO)
        replay->offender = index;
    return effort_spend(&replay->effort, 1) ? fit : FIT_NO_MEMORY;
}

static enum fit apply_updates(struct replay *replay, struct state *state, uint32_t session, struct update_range updates)
{
    enum fit fit = FIT_YES;
    const uint32_t *list = replay->lists.weak_updates;
    if (replay->summaries && updates.from < updates.to) {
        struct summary *summary = &replay->summaries[session];
        if (summary->updates.from != updates.from || summary->updates.to > updates.to || !summary->updates.to)
            *summary = (struct summary){{updates.from, updates.from + 1}, replay->events[list[updates.from]]};
        while (summary->updates.to < updates.to &&
               replay->model->combine(state->values, &summary->update, &replay->events[list[summary->updates.to]]))
            summary->updates.to++;
        fit = replay->model->apply(state, &summary->update, false);
        updates.from = summary->updates.to;
    }
    for (uint32_t i = updates.from; fit == FIT_YES && i < updates.to; i++)
        fit = replay->model->apply(state, &replay->events[list[i]], false);
    return effort_spend(&replay->effort, updates.to - updates.from) ? fit : FIT_NO_MEMORY;
}

/* Goes no further than the last checked one. */
static enum fit call_weak_events(struct replay *replay, struct state *state, const struct view *view)
{
    uint32_t session_end = replay->execution->object->session_start[view->session + 1];
    uint32_t from = view->event + is_sync(&replay->events[view->event]), to = from;
    for (uint32_t at = from; at < session_end && kind_of(replay->execution, at) < GLV_PULL; at++) {
        bool weak = kind_of(replay->execution, at) <= GLV_WEAK_READ, checked = is_checked_at(replay->execution, at);
        to = (weak & checked) ? at + 1 : to;
    }
    enum fit fit = FIT_YES;
    for (uint32_t at = from; fit == FIT_YES && at < to; at++)
        fit = is_weak(&replay->events[at]) ? call(replay, state, at) : FIT_YES;
    return fit;
}

static enum fit check_view(struct replay *replay, const struct view *view)
{
    const struct model *model = replay->model;
    const struct event *event = &replay->events[view->event];
    bool strong = kind_of(replay->execution, view->event) == GLV_STRONG_READ;
    if (strong && view->own.from == view->own.to)
        return call(replay, replay->global, view->event);
    if (replay->snapshots && is_sync(event)) {
        struct state **snapshot = &replay->snapshots[view->session];
        if (*snapshot)
            model->destroy(*snapshot);
        *snapshot = model->copy(replay->global);
        if (!*snapshot)
            return FIT_NO_MEMORY;
    }
    struct state *state = model->mark ? replay->global : model->copy(replay->global);
    if (!state)
        return FIT_NO_MEMORY;
    if (model->mark)
        model->mark(state);
    enum fit fit = apply_updates(replay, state, view->session, view->own);
    if (fit == FIT_YES)
        fit = strong ? call(replay, state, view->event) : call_weak_events(replay, state, view);
    (model->mark ? model->rollback : model->destroy)(state);
    return fit;
}

static enum fit merge(struct replay *replay, const struct batch *batch)
{
    if (!replay->snapshots)
        return apply_updates(replay, replay->global, batch->session, batch->updates);
    size_t count = batch->updates.to - batch->updates.from;
    const struct event **updates = NEW(&replay->pool, const struct event *, count);
    if (!updates)
        return FIT_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        updates[i] = &replay->events[replay->lists.weak_updates[batch->updates.from + i]];
    const struct state *snapshot = replay->snapshots[batch->session];
    enum fit fit = replay->model->merge(replay->global, snapshot ? snapshot : replay->initial, updates, count);
    glv_free(&replay->pool, updates);
    return fit;
}

static inline enum fit check_views(struct replay *replay, uint32_t commits)
{
    enum fit fit = FIT_YES;
    for (uint32_t at = replay->lists.first_view[commits]; fit == FIT_YES && at != NONE;
         at = replay->lists.views.at[at].next)
        fit = check_view(replay, &replay->lists.views.at[at]);
    return fit;
}

/* Commits that follow each other are far apart in memory, and so are their batches and views. On a long history each
 * would be a wait. The events after a commit are those of its view, and then of its session's next batch. */
__attribute__((always_inline)) static inline void expect_commit(const struct replay *replay, uint32_t commits)
{
    enum { AHEAD = 8, EVENTS = 16, CACHE_LINE = 64 };
    const struct execution *execution = replay->execution;
    const struct views *lists = &replay->lists;
    if (execution->commit_count - commits <= 2 * AHEAD)
        return;
    uint32_t later = commits + 2 * AHEAD, event = execution->commits[later];
    for (size_t at = 0; execution->object->count - event >= EVENTS && at < EVENTS * sizeof(struct event);
         at += CACHE_LINE)
        __builtin_prefetch((const char *)&replay->events[event] + at);
    __builtin_prefetch(&execution->kinds[event]);
    if (lists->batch_of[later] != NONE)
        __builtin_prefetch(&lists->batches.at[lists->batch_of[later]]);
    if (lists->first_view[later] != NONE)
        __builtin_prefetch(&lists->views.at[lists->first_view[later]]);
    if (lists->batch_of[commits + AHEAD] == NONE)
        return;
    struct update_range updates = lists->batches.at[lists->batch_of[commits + AHEAD]].updates;
    __builtin_prefetch(&lists->weak_updates[updates.to]);
    if (replay->model->expect)
        replay->model->expect(replay->global, replay->events, &lists->weak_updates[updates.from],
                              updates.to - updates.from);
}

static enum fit run_with_views(struct replay *replay, const struct rval_part *part)
{
    uint64_t steps = replay->effort.steps;
    enum fit fit = part->from == 0 ? check_views(replay, 0) : FIT_YES;
    for (uint32_t commits = 0; fit == FIT_YES && commits + 1 < part->to; commits++) {
        expect_commit(replay, commits);
        if (commits + 1 == part->from) /* the steps so far are the first part's */
            replay->effort.steps = steps;
        uint32_t batch = replay->lists.batch_of[commits];
        fit = batch == NONE ? call(replay, replay->global, replay->execution->commits[commits])
                            : merge(replay, &replay->lists.batches.at[batch]);
        if (fit == FIT_YES && commits + 1 >= part->from)
            fit = check_views(replay, commits + 1);
    }
    return fit;
}

static enum fit run_strong(struct replay *replay)
{
    enum { AHEAD = 256 };
    const struct witness *witness = replay->execution->witness;
    enum fit fit = FIT_YES;
    for (uint32_t i = 0; fit == FIT_YES && i < witness->count; i++) {
        if (witness->count - i > 3 * AHEAD) { /* events that follow each other in ar are far apart in memory */
            __builtin_prefetch(&replay->events[witness->ar[i + 3 * AHEAD]].oval);
            if (replay->model->expect && i % AHEAD == 0)
                replay->model->expect(replay->global, replay->events, &witness->ar[i + AHEAD], AHEAD);
        }
        bool unchecked_read = replay->execution->kinds[witness->ar[i]] == GLV_STRONG_READ; /* without CHECKED */
        if (!unchecked_read)
            fit = call(replay, replay->global, witness->ar[i]);
    }
    return fit;
}

/* A choice for any other event is ignored: it could only give that event an effect that it does not have. */
static bool note_choices(struct replay *replay)
{
    const struct witness *witness = replay->execution->witness;
    for (uint32_t i = 0; i < witness->choice_count; i++) {
        uint32_t event = witness->choices[i].event;
        if (event >= replay->execution->object->count || is_sync(&replay->events[event]) ||
            !(glv_method_of(replay->execution->object->model, replay->events[event].method)->flags & METHOD_CHOOSES))
            continue;
        uint32_t *place = glv_table_at(&replay->pool, &replay->choices, event);
        if (!place)
            return false;
        *place = i;
    }
    return true;
}

static bool prepare(struct replay *replay)
{
    const struct object *object = replay->execution->object;
    replay->global =
        (object->model->create_focused ? object->model->create_focused : object->model->create)(object, &replay->pool);
    if (!replay->global)
        return false;
    const struct model *model = replay->model = replay->global->model;
    if (model->merge && !replay->execution->all_strong) {
        replay->initial = model->create(object, &replay->pool);
        replay->snapshots = NEW_ZEROED(&replay->pool, struct state *, object->sessions);
        if (!replay->initial || !replay->snapshots)
            return false;
    }
    if (model->combine && replay->lists.weak_update_count &&
        !(replay->summaries = NEW_ZEROED(&replay->pool, struct summary, object->sessions)))
        return false;
    return note_choices(replay);
}

/* Parts check one execution only if the commits bring each to the same state, although a later part skips the earlier
 * views. A model's own merge needs the snapshots that those take. A call with options that the witness leaves open may
 * go by how the state is stored, which a view can change. A user's model is not to be called on another thread. */
bool glv_may_divide_rval(const struct execution *execution)
{
    const struct model *model = execution->object->model;
    return !execution->all_strong && !model->merge && !model->option && !model->external;
}

void glv_rval(const struct execution *execution, const struct views *views, struct rval_part *part)
{
    const struct object *object = execution->object;
    struct replay replay = {execution,    *views,          object->events, object->model, pool_of(part->effort.budget),
                            part->effort, .offender = NONE};
    part->fit = FIT_NO_MEMORY;
    if (prepare(&replay))
        part->fit = execution->all_strong ? run_strong(&replay) : run_with_views(&replay, part);
    part->effort = replay.effort;
    part->offender = replay.offender;
    /* A user's state may own memory that the pool does not know of. */
    for (uint32_t session = 0; replay.snapshots && session < object->sessions; session++) {
        if (replay.snapshots[session])
            object->model->destroy(replay.snapshots[session]);
    }
    if (replay.initial)
        object->model->destroy(replay.initial);
    if (replay.global)
        replay.model->destroy(replay.global);
    glv_pool_release(&replay.pool);
}
