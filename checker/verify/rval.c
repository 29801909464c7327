/* RVal: each checked result is what the sequential type returns after the commits that the event sees, and then its
 * process's own visible weak updates that none of those stands for.
 *
 * One state goes through the commits in ar order. Everything else is a "view" of that state after some number of
 * commits: an sr, or the weak events between one pull or merge and the next, which all see the same commits. Where
 * all events are su and sr no view is needed: each sees just the commits before it in ar, and is called there. */
#include "verify/execution.h"

enum { LOOKAHEAD = 256 };

/* A range of the list of all weak updates. */
struct updates {
    uint32_t from;
    uint32_t to;
};

struct view {
    uint32_t event; /* an sr; or a pull, a merge or a session's first event, for the weak events from there on */
    uint32_t next;  /* the next view of the same state */
    uint32_t session;
    struct updates own; /* made before `event`, and not yet merged then; for an sr, see sees_merged() */
    uint32_t batch;     /* for an sr: the one that has those updates, if that is of the same session */
};

struct batch {
    uint32_t merge;
    uint32_t session;
    struct updates updates;
};

/* A run of one session's updates as a single one, so that many views of a long run cost little. */
struct summary {
    struct updates updates;
    struct event update;
};

struct replay {
    struct execution *execution;
    const struct event *events;
    const struct model *model;
    struct pool *pool;
    struct state *global;
    uint32_t *weak_updates;
    uint32_t weak_update_count;
    VECTOR(struct view) views;
    uint32_t *first_view; /* by the number of commits seen */
    VECTOR(struct batch) batches;
    uint32_t *batch_of;        /* a merge, by the number of commits before it */
    struct summary *summaries; /* by session */
    struct state **snapshots;  /* by session, for a model with its own merge; NULL there is the initial state */
    struct state *initial;
    struct table choices;
};

/* An sr sees the updates that came before it unless it sees the merge that stands for them. Only at gl-literal can
 * that be a later merge, or fail to be an earlier one. */
static bool sees_merged(const struct replay *replay, const struct view *read)
{
    const uint32_t *sees = replay->execution->sees;
    const struct batch *batch = read->batch < replay->batches.count ? &replay->batches.at[read->batch] : NULL;
    return batch && batch->session == read->session && sees[batch->merge] < sees[read->event];
}

/* Files the views and the batches under numbers of commits. A session's views of one state stay in so order, so that
 * its summary only has to grow. Since Vis holds, a commit sees exactly the commits that are before it. */
static bool index_by_commits(struct replay *replay)
{
    const struct execution *execution = replay->execution;
    size_t states = (size_t)execution->commits + 1;
    if (!(replay->first_view = NEW(replay->pool, uint32_t, 2 * states)))
        return false;
    memset(replay->first_view, 0xff, states * sizeof(uint32_t));
    for (uint32_t at = (uint32_t)replay->views.count; at-- > 0;) {
        struct view *view = &replay->views.at[at];
        unsigned kind = kind_of(execution, view->event);
        if (kind == GLV_STRONG_READ && sees_merged(replay, view))
            view->own = (struct updates){0, 0};
        uint32_t *first = &replay->first_view[execution->sees[view->event] + (kind == GLV_MERGE)];
        view->next = *first;
        *first = at;
    }
    replay->batch_of = replay->first_view + states;
    for (uint32_t at = 0; at < replay->batches.count; at++)
        replay->batch_of[execution->sees[replay->batches.at[at].merge]] = at;
    return true;
}

/* Where the walk along one session stands. */
struct walk {
    struct updates unmerged;
    struct view weak; /* for the weak events since the last pull or merge */
    bool listed;      /* that view */
    struct view read; /* for an sr: `own` and `batch` are of the last merge that had updates */
};

static bool list_read(struct replay *replay, const struct walk *walk, uint32_t event)
{
    struct view view = walk->read;
    view.event = event;
    if (walk->unmerged.from < walk->unmerged.to) {
        view.own = walk->unmerged;
        view.batch = (uint32_t)replay->batches.count;
    }
    return PUSH(replay->pool, replay->views, view);
}

static bool list_merge(struct replay *replay, struct walk *walk, uint32_t event)
{
    struct batch batch = {event, walk->read.session, walk->unmerged};
    if (walk->unmerged.from < walk->unmerged.to) {
        walk->read.own = walk->unmerged;
        walk->read.batch = (uint32_t)replay->batches.count;
    }
    walk->unmerged.from = walk->unmerged.to;
    return PUSH(replay->pool, replay->batches, batch);
}

/* For a weak event, a pull or a merge. A view is listed once some result or snapshot depends on it. */
static bool list_local(struct replay *replay, struct walk *walk, uint32_t event, bool sync)
{
    if (sync || walk->weak.event == NONE) {
        walk->weak.event = event;
        walk->weak.own = walk->unmerged;
        walk->listed = false;
    }
    if (walk->listed || !(sync ? replay->snapshots != NULL : is_checked_at(replay->execution, event)))
        return true;
    walk->listed = true;
    return PUSH(replay->pool, replay->views, walk->weak);
}

/* Lists its weak updates, batches and views. Most events are at most a weak update, and take no branch. */
static bool list_session(struct replay *replay, uint32_t session)
{
    const struct execution *execution = replay->execution;
    const uint32_t *start = execution->object->session_start;
    uint32_t *weak_updates = replay->weak_updates, count = replay->weak_update_count;
    struct walk walk = {{count, count}, {NONE, .session = session}, false, {.session = session, .batch = NONE}};
    bool stored = true;
    for (uint32_t event = start[session], end = start[session + 1]; stored && event < end; event++) {
        unsigned kind = kind_of(execution, event);
        bool checked = is_checked_at(execution, event), weak = kind <= GLV_WEAK_READ, sync = kind >= GLV_PULL;
        if ((kind == GLV_STRONG_READ) & checked)
            stored = list_read(replay, &walk, event);
        if (sync | (weak & ((checked & !walk.listed) | (walk.weak.event == NONE))))
            stored = (kind != GLV_MERGE || list_merge(replay, &walk, event)) && list_local(replay, &walk, event, sync);
        weak_updates[walk.unmerged.to] = event;
        walk.unmerged.to += kind == GLV_WEAK_UPDATE;
    }
    replay->weak_update_count = walk.unmerged.to;
    return stored;
}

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
        replay->execution->offender = index;
    return effort_spend(replay->execution->effort, 1) ? fit : FIT_NO_MEMORY;
}

static enum fit apply_updates(struct replay *replay, struct state *state, uint32_t session, struct updates updates)
{
    enum fit fit = FIT_YES;
    const uint32_t *list = replay->weak_updates;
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
    return effort_spend(replay->execution->effort, updates.to - updates.from) ? fit : FIT_NO_MEMORY;
}

/* Goes no further than the last checked one. */
static enum fit call_weak_events(struct replay *replay, struct state *state, const struct view *view)
{
    uint32_t session_end = replay->execution->object->session_start[view->session + 1];
    uint32_t from = view->event + is_sync(&replay->events[view->event]), to = from;
    for (uint32_t at = from; at < session_end && kind_of(replay->execution, at) < GLV_PULL; at++)
        to = (kind_of(replay->execution, at) <= GLV_WEAK_READ) & is_checked_at(replay->execution, at) ? at + 1 : to;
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
    const struct event **updates = NEW(replay->pool, const struct event *, count);
    if (!updates)
        return FIT_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        updates[i] = &replay->events[replay->weak_updates[batch->updates.from + i]];
    const struct state *snapshot = replay->snapshots[batch->session];
    enum fit fit = replay->model->merge(replay->global, snapshot ? snapshot : replay->initial, updates, count);
    glv_free(replay->pool, updates);
    return fit;
}

static inline enum fit check_views(struct replay *replay, uint32_t commits)
{
    enum fit fit = FIT_YES;
    for (uint32_t at = replay->first_view[commits]; fit == FIT_YES && at != NONE; at = replay->views.at[at].next)
        fit = check_view(replay, &replay->views.at[at]);
    return fit;
}

/* Events of one session are far apart in ar, and on a long history each would be a wait for memory. */
static inline void look_ahead(const struct replay *replay, uint32_t place)
{
    const struct witness *witness = replay->execution->witness;
    if (witness->count - place <= 3 * LOOKAHEAD)
        return;
    __builtin_prefetch(&replay->events[witness->ar[place + 3 * LOOKAHEAD]].oval);
    if (replay->model->expect && place % LOOKAHEAD == 0)
        replay->model->expect(replay->global, replay->events, &witness->ar[place + LOOKAHEAD], LOOKAHEAD);
}

static enum fit run_with_views(struct replay *replay)
{
    const struct witness *witness = replay->execution->witness;
    uint32_t commits = 0;
    enum fit fit = check_views(replay, commits);
    for (uint32_t i = 0; fit == FIT_YES && i < witness->count; i++) {
        look_ahead(replay, i);
        unsigned kind = kind_of(replay->execution, witness->ar[i]);
        if (!is_commit(kind))
            continue;
        fit = kind == GLV_MERGE ? merge(replay, &replay->batches.at[replay->batch_of[commits]])
                                : call(replay, replay->global, witness->ar[i]);
        if (fit == FIT_YES)
            fit = check_views(replay, ++commits);
    }
    return fit;
}

static enum fit run_strong(struct replay *replay)
{
    const struct witness *witness = replay->execution->witness;
    enum fit fit = FIT_YES;
    for (uint32_t i = 0; fit == FIT_YES && i < witness->count; i++) {
        look_ahead(replay, i);
        if (replay->execution->kinds[witness->ar[i]] != GLV_STRONG_READ) /* one that is not checked */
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
            !(glv_method_of(replay->model, replay->events[event].method)->flags & METHOD_CHOOSES))
            continue;
        uint32_t *place = glv_table_at(replay->pool, &replay->choices, event);
        if (!place)
            return false;
        *place = i;
    }
    return true;
}

static bool prepare_views(struct replay *replay)
{
    const struct object *object = replay->execution->object;
    if (!(replay->weak_updates = NEW(replay->pool, uint32_t, (size_t)object->count + 1)))
        return false;
    if (replay->model->merge) {
        replay->initial = replay->model->create(object, replay->pool);
        replay->snapshots = NEW_ZEROED(replay->pool, struct state *, object->sessions);
        if (!replay->initial || !replay->snapshots)
            return false;
    }
    for (uint32_t session = 0; session < object->sessions; session++) {
        if (!list_session(replay, session))
            return false;
    }
    if (!replay->model->combine || !replay->weak_update_count)
        return true;
    return (replay->summaries = NEW_ZEROED(replay->pool, struct summary, object->sessions)) != NULL;
}

struct replay *glv_prepare_replay(struct execution *execution)
{
    const struct object *object = execution->object;
    struct replay *replay = NEW(&execution->pool, struct replay, 1);
    if (!replay)
        return NULL;
    *replay = (struct replay){execution, object->events, object->model, &execution->pool,
                              .global = object->model->create(object, &execution->pool)};
    if (replay->global && (!object->model->focus || object->model->focus(replay->global, object)) &&
        (execution->all_strong || prepare_views(replay)) && note_choices(replay))
        return replay;
    glv_end_replay(replay);
    return NULL;
}

enum fit glv_rval(struct replay *replay)
{
    if (replay->execution->all_strong)
        return run_strong(replay);
    return index_by_commits(replay) ? run_with_views(replay) : FIT_NO_MEMORY;
}

/* A user's state may own memory that the pool does not know of. */
void glv_end_replay(struct replay *replay)
{
    if (!replay)
        return;
    for (uint32_t session = 0; replay->snapshots && session < replay->execution->object->sessions; session++) {
        if (replay->snapshots[session])
            replay->model->destroy(replay->snapshots[session]);
    }
    if (replay->initial)
        replay->model->destroy(replay->initial);
    if (replay->global)
        replay->model->destroy(replay->global);
}
