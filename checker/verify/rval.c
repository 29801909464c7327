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
    struct updates own; /* made before `event`, and not yet merged then */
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
    VECTOR(uint32_t) weak_updates;
    VECTOR(struct view) views;
    uint32_t *first_view; /* by the number of commits seen */
    VECTOR(struct batch) batches;
    uint32_t *batch_of;        /* a merge, by the number of commits before it */
    struct summary *summaries; /* by session */
    struct state **snapshots;  /* by session, for a model with its own merge; NULL there is the initial state */
    struct state *initial;
    struct table choices;
};

/* Until link_views(), `next` holds how many commits it sees. */
static bool add_view(struct replay *replay, struct view view, uint32_t sees)
{
    view.next = sees;
    return PUSH(replay->pool, replay->views, view);
}

/* A session's views of one state stay in so order, so that its summary only has to grow. */
static void link_views(struct replay *replay)
{
    for (size_t at = replay->views.count; at-- > 0;) {
        uint32_t *first = &replay->first_view[replay->views.at[at].next];
        replay->views.at[at].next = *first;
        *first = (uint32_t)at;
    }
}

/* Since Vis holds, a commit sees exactly the commits that are before it. */
static bool index_batches(struct replay *replay)
{
    const struct execution *execution = replay->execution;
    replay->batch_of = NEW(replay->pool, uint32_t, replay->batches.count ? execution->commits : 0);
    for (uint32_t at = 0; replay->batch_of && at < replay->batches.count; at++)
        replay->batch_of[execution->sees[replay->batches.at[at].merge]] = at;
    return replay->batch_of != NULL;
}

/* An sr sees the updates that came before it unless it sees the merge that stands for them. Only at gl-literal can
 * that be a later merge, or fail to be an earlier one. */
static struct updates unmerged_for_read(const struct replay *replay, struct view *view, size_t batch)
{
    const uint32_t *sees = replay->execution->sees;
    bool merged = batch < replay->batches.count && sees[replay->batches.at[batch].merge] < sees[view->event];
    return merged ? (struct updates){0, 0} : view->own;
}

static bool list_batches(struct replay *replay, uint32_t session)
{
    const uint32_t *start = replay->execution->object->session_start;
    uint32_t from = (uint32_t)replay->weak_updates.count;
    for (uint32_t event = start[session]; event < start[session + 1]; event++) {
        unsigned kind = kind_at_level(replay->execution, &replay->events[event]);
        if (kind == GLV_WEAK_UPDATE && !PUSH(replay->pool, replay->weak_updates, event))
            return false;
        if (kind == GLV_MERGE) {
            struct batch batch = {event, session, {from, (uint32_t)replay->weak_updates.count}};
            if (!PUSH(replay->pool, replay->batches, batch))
                return false;
            from = batch.updates.to;
        }
    }
    return true;
}

static bool list_views(struct replay *replay, uint32_t session)
{
    const struct execution *execution = replay->execution;
    const uint32_t *start = execution->object->session_start;
    struct updates unmerged = {(uint32_t)replay->weak_updates.count, (uint32_t)replay->weak_updates.count};
    struct updates latest = unmerged; /* as of the last weak update */
    size_t next_batch = replay->batches.count;
    size_t batch_of_latest = next_batch;
    struct view local = {.event = NONE, .session = session};
    bool listed = false;
    bool stored = list_batches(replay, session);
    for (uint32_t index = start[session]; stored && index < start[session + 1]; index++) {
        const struct event *event = &replay->events[index];
        unsigned kind = kind_at_level(execution, event);
        if (kind == GLV_STRONG_READ && is_checked(event)) {
            struct view read = {.event = index, .session = session, .own = latest};
            read.own = unmerged_for_read(replay, &read, batch_of_latest);
            stored = add_view(replay, read, execution->sees[index]);
        }
        if (kind == GLV_STRONG_READ || kind == GLV_STRONG_UPDATE || kind == DROPPED)
            continue;
        if (kind == GLV_MERGE) {
            unmerged.from = unmerged.to;
            next_batch++;
        }
        if (is_sync(event) || local.event == NONE) {
            local.event = index;
            local.own = unmerged;
            listed = false;
        }
        if (!listed && (is_sync(event) ? replay->snapshots != NULL : is_checked(event))) {
            listed = true;
            stored = add_view(replay, local, execution->sees[index] + (kind == GLV_MERGE));
        }
        if (kind == GLV_WEAK_UPDATE) {
            unmerged.to++;
            latest = unmerged;
            batch_of_latest = next_batch;
        }
    }
    return stored;
}

static enum fit call(struct replay *replay, struct state *state, uint32_t index)
{
    struct event event = replay->events[index];
    uint32_t choice = replay->choices.count ? glv_table_get(&replay->choices, index) : NONE;
    event.kind = (uint8_t)kind_at_level(replay->execution, &event);
    enum fit fit = choice == NONE ? replay->model->apply(state, &event, is_checked(&event))
                                  : apply_choice(state, event, replay->execution->witness->choices[choice].result);
    if (fit == FIT_NO)
        replay->execution->offender = index;
    return effort_spend(replay->execution->effort, 1) ? fit : FIT_NO_MEMORY;
}

static enum fit apply_updates(struct replay *replay, struct state *state, uint32_t session, struct updates updates)
{
    enum fit fit = FIT_YES;
    const uint32_t *list = replay->weak_updates.at;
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
    uint32_t next = view->event + is_sync(&replay->events[view->event]);
    enum fit fit = FIT_YES;
    for (uint32_t at = next; fit == FIT_YES && at < session_end && !is_sync(&replay->events[at]); at++) {
        if (!is_weak(&replay->events[at]) || !is_checked(&replay->events[at]))
            continue;
        for (; fit == FIT_YES && next <= at; next++)
            fit = is_weak(&replay->events[next]) ? call(replay, state, next) : FIT_YES;
    }
    return fit;
}

static enum fit check_view(struct replay *replay, const struct view *view)
{
    const struct model *model = replay->model;
    const struct event *event = &replay->events[view->event];
    bool strong = kind_at_level(replay->execution, event) == GLV_STRONG_READ;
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
        updates[i] = &replay->events[replay->weak_updates.at[batch->updates.from + i]];
    const struct state *snapshot = replay->snapshots[batch->session];
    enum fit fit = replay->model->merge(replay->global, snapshot ? snapshot : replay->initial, updates, count);
    glv_free(replay->pool, updates);
    return fit;
}

static enum fit check_views(struct replay *replay, uint32_t commits)
{
    enum fit fit = FIT_YES;
    for (uint32_t at = replay->first_view ? replay->first_view[commits] : NONE; fit == FIT_YES && at != NONE;
         at = replay->views.at[at].next)
        fit = check_view(replay, &replay->views.at[at]);
    return fit;
}

/* Events of one session are far apart in ar, and on a long history each would be a wait for memory. */
static void look_ahead(const struct replay *replay, uint32_t place)
{
    const struct witness *witness = replay->execution->witness;
    if (witness->count - place <= 3 * LOOKAHEAD)
        return;
    __builtin_prefetch(&replay->events[witness->ar[place + 3 * LOOKAHEAD]].oval);
    if (replay->model->expect && place % LOOKAHEAD == 0)
        replay->model->expect(replay->global, replay->events, &witness->ar[place + LOOKAHEAD], LOOKAHEAD);
}

static enum fit run(struct replay *replay)
{
    const struct witness *witness = replay->execution->witness;
    uint32_t commits = 0;
    enum fit fit = check_views(replay, commits);
    for (uint32_t i = 0; fit == FIT_YES && i < witness->count; i++) {
        look_ahead(replay, i);
        uint32_t event = witness->ar[i];
        unsigned kind = kind_at_level(replay->execution, &replay->events[event]);
        if (kind == GLV_STRONG_READ && replay->execution->all_strong && is_checked(&replay->events[event]))
            fit = call(replay, replay->global, event);
        if (!is_commit(kind))
            continue;
        fit = kind == GLV_MERGE ? merge(replay, &replay->batches.at[replay->batch_of[commits]])
                                : call(replay, replay->global, event);
        if (fit == FIT_YES)
            fit = check_views(replay, ++commits);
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
    size_t states = (size_t)replay->execution->commits + 1;
    replay->first_view = NEW(replay->pool, uint32_t, states);
    if (!replay->first_view)
        return false;
    memset(replay->first_view, 0xff, states * sizeof(uint32_t));
    if (replay->model->merge) {
        replay->initial = replay->model->create(object, replay->pool);
        replay->snapshots = NEW_ZEROED(replay->pool, struct state *, object->sessions);
        if (!replay->initial || !replay->snapshots)
            return false;
    }
    for (uint32_t session = 0; session < object->sessions; session++) {
        if (!list_views(replay, session))
            return false;
    }
    link_views(replay);
    if (replay->model->combine && replay->weak_updates.count) {
        replay->summaries = NEW_ZEROED(replay->pool, struct summary, object->sessions);
        if (!replay->summaries)
            return false;
    }
    return index_batches(replay);
}

static bool prepare(struct replay *replay)
{
    const struct object *object = replay->execution->object;
    replay->global = replay->model->create(object, replay->pool);
    return replay->global && (!replay->model->focus || replay->model->focus(replay->global, object)) &&
           (replay->execution->all_strong || prepare_views(replay)) && note_choices(replay);
}

enum fit glv_rval(struct execution *execution)
{
    const struct object *object = execution->object;
    struct replay replay = {execution, object->events, object->model, &execution->pool, .global = NULL};
    enum fit fit = prepare(&replay) ? run(&replay) : FIT_NO_MEMORY;
    /* A user's state may own memory that the pool does not know of. */
    for (uint32_t session = 0; replay.snapshots && session < object->sessions; session++) {
        if (replay.snapshots[session])
            object->model->destroy(replay.snapshots[session]);
    }
    if (replay.initial)
        object->model->destroy(replay.initial);
    if (replay.global)
        object->model->destroy(replay.global);
    return fit;
}
