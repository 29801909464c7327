/* Only g is kept. A weak call's view is shown when its snapshot is taken, by running the process's weak updates on g
 * and undoing them, so that a large state is not copied for each merge. */
#include "report/replay.h"

enum { BASE_STEPS = 2000000, STEPS_PER_EVENT = 8 };

struct session {
    uint32_t unmerged;      /* l holds the weak updates from this event on */
    struct state *snapshot; /* only for a model with its own merge */
};

struct replay {
    const struct object *object;
    const struct audience *audience;
    bool all_strong;
    struct pool pool;
    struct state *global;
    uint32_t *session_of;
    struct session *sessions;
    struct table choices;
    const struct witness *witness;
    int64_t steps_left;
};

static void show(const struct replay *replay, uint32_t event, enum moment moment, const struct state *state)
{
    if (replay->audience->wanted[event])
        replay->audience->show(replay->audience->context, event, moment, state);
}

static bool apply(struct replay *replay, struct state *state, uint32_t index)
{
    struct event event = replay->object->events[index];
    uint32_t choice = glv_table_get(&replay->choices, index);
    if (replay->all_strong)
        event.kind = GLV_STRONG_UPDATE;
    if (--replay->steps_left <= 0)
        return false;
    /* The witness may be one for which this call's result was forgotten. */
    if (choice != NONE && has_flag(state->model, &event, METHOD_BRANCHES)) {
        for (int forgotten = 0; forgotten < 2; forgotten++, event.flags &= (uint8_t)~EVENT_CHECKED) {
            enum fit fit = apply_choice(state, event, replay->witness->choices[choice].result);
            if (fit != FIT_NO)
                return fit == FIT_YES;
        }
    } else if (choice != NONE) {
        event.oval = replay->witness->choices[choice].result;
    }
    return state->model->apply(state, &event, false) == FIT_YES;
}

/* Shows g.l to the events from `first` to `last` of one session that read it: a strong read if it is `first`, the
 * weak calls otherwise. */
static bool show_local(struct replay *replay, uint32_t first, uint32_t last, bool strong)
{
    const struct model *model = replay->object->model;
    const struct event *events = replay->object->events;
    struct state *state = model->mark ? replay->global : model->copy(replay->global);
    if (!state)
        return false;
    if (model->mark)
        model->mark(state);
    bool fine = true;
    for (uint32_t i = replay->sessions[replay->session_of[first]].unmerged; fine && i <= last; i++) {
        if (i >= first && (strong || is_weak(&events[i])))
            show(replay, i, MOMENT_SEEN, state);
        fine = events[i].kind == GLV_WEAK_UPDATE ? apply(replay, state, i) : --replay->steps_left > 0;
    }
    if (model->mark)
        model->rollback(state);
    else
        model->destroy(state);
    return fine;
}

/* g has just become the snapshot of the session's events from `first` up to its next pull or merge. */
static bool take_snapshot(struct replay *replay, uint32_t session, uint32_t first)
{
    const struct object *object = replay->object;
    if (object->model->merge) {
        struct state **snapshot = &replay->sessions[session].snapshot;
        if (*snapshot)
            object->model->destroy(*snapshot);
        *snapshot = object->model->copy(replay->global);
        if (!*snapshot)
            return false;
    }
    uint32_t last = NONE;
    for (uint32_t i = first; i < object->session_start[session + 1] && !is_sync(&object->events[i]); i++)
        if (replay->audience->wanted[i] && is_weak(&object->events[i]))
            last = i;
    return last == NONE || show_local(replay, first, last, false);
}

static bool merge(struct replay *replay, struct session *session, uint32_t index)
{
    const struct object *object = replay->object;
    uint32_t first = session->unmerged;
    session->unmerged = index + 1;
    if (!object->model->merge) {
        for (uint32_t i = first; i < index; i++)
            if (object->events[i].kind == GLV_WEAK_UPDATE && !apply(replay, replay->global, i))
                return false;
        return true;
    }
    const struct event **updates = NEW(&replay->pool, const struct event *, index - first);
    if (!updates)
        return false;
    size_t count = 0;
    for (uint32_t i = first; i < index; i++)
        if (object->events[i].kind == GLV_WEAK_UPDATE)
            updates[count++] = &object->events[i];
    enum fit fit = object->model->merge(replay->global, session->snapshot, updates, count);
    glv_free(&replay->pool, (void *)updates);
    return fit == FIT_YES;
}

static bool perform(struct replay *replay, uint32_t index)
{
    const struct event *event = &replay->object->events[index];
    uint32_t session = replay->session_of[index];
    if (replay->all_strong || event->kind == GLV_STRONG_UPDATE) {
        show(replay, index, MOMENT_SEEN, replay->global);
        return is_query(event) || apply(replay, replay->global, index);
    }
    if (is_weak(event))
        return true;
    if (event->kind == GLV_MERGE && !merge(replay, &replay->sessions[session], index))
        return false;
    if (replay->audience->wanted[index] && !show_local(replay, index, index, true))
        return false;
    return !is_sync(event) || take_snapshot(replay, session, index + 1);
}

/* How much of ar must run to reach every wanted event; 0 if it does not follow so. */
static uint32_t length_to_run(struct replay *replay)
{
    uint32_t *next = NEW_ZEROED(&replay->pool, uint32_t, replay->object->sessions);
    uint32_t length = 0;
    for (uint32_t i = 0; next && i < replay->witness->count; i++) {
        uint32_t event = replay->witness->ar[i];
        if (event < next[replay->session_of[event]])
            return 0;
        next[replay->session_of[event]] = event;
        length = replay->audience->wanted[event] ? i + 1 : length;
    }
    return length;
}

static bool prepare(struct replay *replay)
{
    const struct object *object = replay->object;
    replay->session_of = NEW(&replay->pool, uint32_t, object->count);
    replay->sessions = NEW_ZEROED(&replay->pool, struct session, object->sessions);
    if (!replay->session_of || !replay->sessions)
        return false;
    for (uint32_t session = 0; session < object->sessions; session++) {
        replay->sessions[session].unmerged = object->session_start[session];
        for (uint32_t i = object->session_start[session]; i < object->session_start[session + 1]; i++)
            replay->session_of[i] = session;
    }
    for (uint32_t i = 0; i < replay->witness->choice_count; i++) {
        uint32_t *slot = glv_table_at(&replay->pool, &replay->choices, replay->witness->choices[i].event);
        if (!slot)
            return false;
        *slot = i;
    }
    replay->global = object->model->create(object, &replay->pool);
    return replay->global != NULL;
}

static void run(struct replay *replay)
{
    const struct object *object = replay->object;
    uint32_t length = length_to_run(replay);
    for (uint32_t session = 0; length > 0 && !replay->all_strong && session < object->sessions; session++)
        if (!take_snapshot(replay, session, object->session_start[session]))
            return;
    for (uint32_t i = 0; i < length; i++) {
        uint32_t event = replay->witness->ar[i];
        show(replay, event, MOMENT_GLOBAL, replay->global);
        if (!perform(replay, event))
            return;
        show(replay, event, MOMENT_AFTER, replay->global);
    }
}

void glv_replay(const struct trial *trial, const struct object *object, const struct witness *witness,
                const struct audience *audience)
{
    struct replay replay = {
        .object = object,
        .audience = audience,
        .all_strong = trial->level == LEVEL_LINEARIZABLE,
        .pool = pool_of(trial->budget),
        .witness = witness,
        .steps_left = BASE_STEPS + (int64_t)STEPS_PER_EVENT * object->count,
    };
    if (prepare(&replay)) {
        run(&replay);
        for (uint32_t session = 0; session < object->sessions; session++)
            if (replay.sessions[session].snapshot)
                object->model->destroy(replay.sessions[session].snapshot);
        object->model->destroy(replay.global);
    }
    glv_pool_release(&replay.pool);
}
