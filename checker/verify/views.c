#include "verify/views.h"

/* Where the walk along one session stands. */
struct walk {
    struct execution *execution;
    struct update_range unmerged;
    struct view weak; /* for the weak events since the last pull or merge */
    bool listed;      /* that view */
    struct view read; /* for an sr: `own` and `batch` are of the last merge that had updates */
};

static bool list_read(struct views *views, const struct walk *walk, uint32_t event)
{
    struct view view = walk->read;
    view.event = event;
    if (walk->unmerged.from < walk->unmerged.to) {
        view.own = walk->unmerged;
        view.batch = (uint32_t)views->batches.count;
    }
    return PUSH(&walk->execution->pool, views->views, view);
}

static bool list_merge(struct views *views, struct walk *walk, uint32_t event)
{
    struct batch batch = {event, walk->read.session, walk->unmerged};
    if (walk->unmerged.from < walk->unmerged.to) {
        walk->read.own = walk->unmerged;
        walk->read.batch = (uint32_t)views->batches.count;
    }
    walk->unmerged.from = walk->unmerged.to;
    return PUSH(&walk->execution->pool, views->batches, batch);
}

/* For a weak event, a pull or a merge. A view is listed once some result or snapshot depends on it. */
static bool list_local(struct views *views, struct walk *walk, uint32_t event, bool sync)
{
    if (sync || walk->weak.event == NONE) {
        walk->weak.event = event;
        walk->weak.own = walk->unmerged;
        walk->listed = false;
    }
    if (walk->listed || !(sync ? walk->execution->object->model->merge != NULL : is_checked_at(walk->execution, event)))
        return true;
    walk->listed = true;
    return PUSH(&walk->execution->pool, views->views, walk->weak);
}

/* Lists its weak updates, batches and views. Most events are at most a weak update, and take no branch. */
static bool list_session(struct views *views, struct execution *execution, uint32_t session)
{
    const uint32_t *start = execution->object->session_start;
    uint32_t *weak_updates = views->weak_updates, count = views->weak_update_count;
    struct walk walk = {
        execution, {count, count}, {NONE, .session = session}, false, {.session = session, .batch = NONE}};
    bool stored = true;
    for (uint32_t event = start[session], end = start[session + 1]; stored && event < end; event++) {
        unsigned kind = kind_of(execution, event);
        bool checked = is_checked_at(execution, event), weak = kind <= GLV_WEAK_READ, sync = kind >= GLV_PULL;
        if ((kind == GLV_STRONG_READ) & checked)
            stored = list_read(views, &walk, event);
        if (sync | (weak & ((checked & !walk.listed) | (walk.weak.event == NONE))))
            stored = (kind != GLV_MERGE || list_merge(views, &walk, event)) && list_local(views, &walk, event, sync);
        weak_updates[walk.unmerged.to] = event;
        walk.unmerged.to += kind == GLV_WEAK_UPDATE;
    }
    views->weak_update_count = walk.unmerged.to;
    return stored;
}

bool glv_list_views(struct views *views, struct execution *execution)
{
    bool listed = (views->weak_updates = NEW(&execution->pool, uint32_t, (size_t)execution->object->count + 1)) != NULL;
    for (uint32_t session = 0; listed && session < execution->object->sessions; session++)
        listed = list_session(views, execution, session);
    return listed;
}

/* An sr sees the updates that came before it unless it sees the merge that stands for them. Only at gl-literal can
 * that be a later merge, or fail to be an earlier one. */
static bool sees_merged(const struct views *views, const uint32_t *sees, const struct view *read)
{
    const struct batch *batch = read->batch < views->batches.count ? &views->batches.at[read->batch] : NULL;
    return batch && batch->session == read->session && sees[batch->merge] < sees[read->event];
}

/* Files the views and the batches under numbers of commits. A session's views of one state stay in so order, so that
 * its summary in rval.c only has to grow. Since Vis holds, a commit sees exactly the commits that are before it. */
bool glv_index_views(struct views *views, struct execution *execution)
{
    size_t states = (size_t)execution->commit_count + 1;
    if (!(views->first_view = NEW(&execution->pool, uint32_t, 2 * states)))
        return false;
    memset(views->first_view, 0xff, 2 * states * sizeof(uint32_t));
    for (uint32_t at = (uint32_t)views->views.count; at-- > 0;) {
        struct view *view = &views->views.at[at];
        unsigned kind = kind_of(execution, view->event);
        if (kind == GLV_STRONG_READ && sees_merged(views, execution->sees, view))
            view->own = (struct update_range){0, 0};
        uint32_t *first = &views->first_view[execution->sees[view->event] + (kind == GLV_MERGE)];
        view->next = *first;
        *first = at;
    }
    views->batch_of = views->first_view + states;
    for (uint32_t at = 0; at < views->batches.count; at++)
        views->batch_of[execution->sees[views->batches.at[at].merge]] = at;
    return true;
}
