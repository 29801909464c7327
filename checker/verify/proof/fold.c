/* Turns events into actions: the steps fold, forget and cut.
 *
 * Fold. Only su and merge change the global state g. An sr sees g with its process's unmerged updates on top. The weak
 * calls between one pull or merge and the next see g as it was there, again with those updates on top, so they are a
 * view of that action; those before the first are a view of the initial state. Hence ar, without its weak events, is an
 * execution. A pending event is floating, since its place may be the very end.
 *
 * At gl-session times are ignored. At gl-literal so is the session order, but for what vis still demands: an event
 * that ar puts before a pull or merge which it sees through ThreadLocalOrder sees just what it would see right after
 * that one, so it can be moved there. That keeps pulls and merges in order, and puts an sr after the last of them that
 * precedes one of its process's earlier weak updates. */
#include "verify/proof/relaxed.h"

enum { BATCH = 256 };

/* Some events of a session, of which the weak updates count. */
struct updates {
    uint32_t from;
    uint32_t to;
};

struct folder {
    struct relaxed *relaxed;
    const struct event *events;
    bool timed;
    int64_t from; /* the cut */
    int64_t to;
    bool exact;       /* all before the cut only adds to features, so its start is their sum */
    bool *remembered; /* by event; NULL if nothing is forgotten */

    /* Of the session in hand. */
    uint32_t session;
    uint32_t previous; /* the last action that later ones must follow */
    struct updates unmerged;
    /* At gl-literal, what an sr inherits from the last weak update. */
    struct updates inherited;
    uint32_t inherited_after;
    uint32_t inherited_merge;
};

/* At the proof's level; 0 if that drops the event. */
static unsigned kind_of(const struct folder *folder, uint32_t index)
{
    const struct event *event = &folder->events[index];
    if (folder->relaxed->level != LEVEL_LINEARIZABLE || !(is_weak(event) || is_sync(event)))
        return event->kind;
    return is_sync(event) ? 0 : event->kind == GLV_WEAK_UPDATE ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
}

static uint32_t calls_so_far(const struct folder *folder)
{
    return (uint32_t)folder->relaxed->calls.count;
}

/* Appends what the projection leaves of a call. A query whose result is not checked is dropped. */
static inline enum kept add_event(struct folder *folder, uint32_t index, bool check)
{
    struct event event = folder->events[index];
    event.kind = (uint8_t)kind_of(folder, index);
    event.flags &= check ? UINT8_MAX : (uint8_t)~EVENT_CHECKED;
    if (!effort_spend(folder->relaxed->effort, 1))
        return KEPT_NOT;
    return is_checked(&event) || is_update(&event) ? folder->relaxed->translate(folder->relaxed, &event) : KEPT;
}

static bool add_updates(struct folder *folder, struct updates updates)
{
    for (uint32_t at = updates.from; at < updates.to; at++) {
        if (folder->events[at].kind == GLV_WEAK_UPDATE && add_event(folder, at, false) != KEPT)
            return false;
    }
    return effort_spend(folder->relaxed->effort, (updates.to - updates.from) / 8);
}

/* The weak calls from `first` up to the next pull or merge, as far as the last that has a result which is kept. */
static bool add_weak_view(struct folder *folder, uint32_t first)
{
    uint32_t session_end = folder->relaxed->object->session_start[folder->session + 1];
    uint32_t end = first;
    for (uint32_t at = first; at < session_end && !is_sync(&folder->events[at]); at++) {
        const struct event *event = &folder->events[at];
        end = ((int)is_weak(event) & is_checked(event) & !is_sifted_out(folder->relaxed, event)) ? at + 1 : end;
    }
    if (end > first && !add_updates(folder, folder->unmerged))
        return false;
    for (uint32_t at = first; at < end; at++) {
        if (is_weak(&folder->events[at]) && add_event(folder, at, true) != KEPT)
            return false;
    }
    return true;
}

/* An sr's own unmerged updates, and then the read itself. */
static bool add_strong_view(struct folder *folder, struct action *read)
{
    bool literal = folder->relaxed->level == LEVEL_LITERAL;
    if (!is_checked(&folder->events[read->event]))
        return true;
    if (!add_updates(folder, literal ? folder->inherited : folder->unmerged))
        return false;
    if (literal) {
        read->after = folder->inherited_after;
        read->merge = folder->inherited_merge;
        read->view_after_merge = calls_so_far(folder);
    }
    return add_event(folder, read->event, true) == KEPT;
}

/* The start of a cut. Take the shortest prefix of an execution that holds every action which returned before `from`.
 * All of it started before `from`. It is removed, and the rest starts from a state that stands for the one it left:
 * see abstract.c and project.c. An action that straddles `from` may have been in the prefix, so it becomes optional.
 *
 * But if all actions that start before `from` only add to the features, they commute. Then those that returned are
 * summed into the start, and those that straddle stay: the ones that were in the prefix come first, where they no
 * longer see what they saw, so all of them lose their results. */
static void sum_into_start(struct folder *folder, struct calls effect, bool returned)
{
    struct relaxed *relaxed = folder->relaxed;
    for (uint32_t at = effect.from; folder->exact && at < effect.to; at++) {
        const struct transfer *transfer = &relaxed->calls.at[at].transfer;
        struct range *range = &glv_ranges_in(relaxed->start)[transfer->feature];
        folder->exact = transfer->change == CHANGE_ADD;
        *range = returned ? range_sum(*range, transfer->operand) : *range;
    }
}

/* Treats the actions that straddle `from` as argued above. One without an effect is no use if it may be skipped. */
static void finish_cut(struct folder *folder)
{
    struct relaxed *relaxed = folder->relaxed;
    for (uint32_t i = 0; relaxed->features && !folder->exact && i < relaxed->proof->set_count; i++)
        glv_ranges_in(relaxed->start)[i] = ANY_WORD;
    for (size_t i = 0; i < relaxed->actions.count; i++) {
        struct action *action = &relaxed->actions.at[i];
        if (action->stime >= folder->from)
            continue;
        action->optional |= !folder->exact;
        action->view.to = folder->exact || is_empty(action->effect) ? action->view.from : action->view.to;
        for (uint32_t at = action->effect.from; folder->exact && at < action->effect.to; at++)
            relaxed->calls.at[at].transfer.before = ANY_WORD;
    }
}

/* The end of a cut. The shortest prefix of an execution that holds every action which returned by `to` is an execution.
 * Nothing in it started later, and an action that straddles `to` may or may not be in it.
 *
 * Forget. To let an action float only takes constraints away.
 *
 * At gl-literal a read's view depends on whether a merge is done, so no merge floats; the end is still open to it. */
static bool floats(const struct folder *folder, const struct action *action, unsigned kind)
{
    if (kind == GLV_MERGE && folder->relaxed->level == LEVEL_LITERAL)
        return false;
    return action->rtime > folder->to || (kind && is_pending(&folder->events[action->event])) ||
           (folder->remembered && !folder->remembered[action->event]);
}

/* At gl-literal, tells the reads that see a batch of updates which merge stands for it. */
static void link_reads(struct folder *folder, uint32_t merge)
{
    struct action *actions = folder->relaxed->actions.at;
    folder->inherited_merge = merge;
    actions[merge].watched = true;
    for (uint32_t at = merge; at-- > 0 && actions[at].event > folder->inherited.from;) {
        if (folder->events[actions[at].event].kind == GLV_STRONG_READ)
            actions[at].merge = merge;
    }
}

/* An action that does nothing and sees nothing is dropped; so is one that need not happen and has no effect. `kind` is
 * 0 for a view of the initial state. An `after` that real time implies is dropped too. */
static bool keep_action(struct folder *folder, struct action action, unsigned kind)
{
    struct relaxed *relaxed = folder->relaxed;
    action.floating = floats(folder, &action, kind);
    action.optional |= action.floating;
    action.rtime = action.floating ? INT64_MAX : action.rtime;
    if (is_empty(action.effect) && !action.snapshots && (is_empty(action.view) || action.optional)) {
        relaxed->calls.count = action.effect.from;
        return true;
    }
    uint32_t index = (uint32_t)relaxed->actions.count;
    if (action.after != NONE && relaxed->actions.at[action.after].rtime < action.stime)
        action.after = NONE;
    if (!PUSH(&relaxed->pool, relaxed->actions, action))
        return out_of_memory(relaxed);
    if (relaxed->level == LEVEL_LITERAL && kind == GLV_MERGE && !is_empty(action.effect))
        link_reads(folder, index);
    if (kind && !action.floating && (relaxed->level != LEVEL_LITERAL || kind == GLV_PULL || kind == GLV_MERGE))
        folder->previous = index;
    return true;
}

static struct action blank_action(const struct folder *folder, uint32_t event, int64_t stime, int64_t rtime)
{
    struct calls none = {calls_so_far(folder), calls_so_far(folder)};
    return (struct action){stime, rtime, event, folder->session, folder->previous, none, none, .merge = NONE};
}

/* Some updates only need something of the state, like a failed cas or a take that found nothing, and so are views. */
static bool changes_nothing(const struct relaxed *relaxed, struct calls effect)
{
    for (uint32_t at = effect.from; at < effect.to; at++) {
        const union call *call = &relaxed->calls.at[at];
        if (relaxed->features ? changes_feature(&call->transfer)
                              : relaxed->proof->projection != PROJECT_VALUES || call->event.method != OP_TAKE ||
                                    !is_checked(&call->event) || call->event.oval != ATOM_NULL)
            return false;
    }
    return true;
}

/* Makes an action of an event whose effect has been added, from the call `first` on. */
static bool add_action(struct folder *folder, uint32_t index, unsigned kind, uint32_t first, bool optional)
{
    const struct event *event = &folder->events[index];
    struct action action =
        blank_action(folder, index, folder->timed ? event->stime : 0, folder->timed ? event->rtime : 0);
    bool sync = kind == GLV_PULL || kind == GLV_MERGE;
    action.effect.from = first;
    if (kind == GLV_STRONG_UPDATE && changes_nothing(folder->relaxed, action.effect))
        action.effect.to = action.view.from = first;
    action.after = sync || folder->relaxed->level != LEVEL_LITERAL ? action.after : NONE;
    action.optional = optional;
    action.snapshots = sync && folder->relaxed->object->model->merge;
    if ((sync && !add_weak_view(folder, index + 1)) || (kind == GLV_STRONG_READ && !add_strong_view(folder, &action)))
        return false;
    action.view.to = calls_so_far(folder);
    return keep_action(folder, action, kind);
}

static bool fold_event(struct folder *folder, uint32_t index, unsigned kind)
{
    const struct event *event = &folder->events[index];
    struct updates batch = folder->unmerged;
    folder->unmerged = kind == GLV_MERGE ? (struct updates){0, 0} : batch;
    uint32_t first = calls_so_far(folder);
    enum kept kept = kind == GLV_STRONG_UPDATE ? add_event(folder, index, true) : KEPT;
    if (kept == KEPT_NOT || (kind == GLV_MERGE && !add_updates(folder, batch)))
        return false;
    if (event->stime < folder->from)
        sum_into_start(folder, (struct calls){first, calls_so_far(folder)}, false);
    if (kind != GLV_STRONG_UPDATE || calls_so_far(folder) > first)
        return add_action(folder, index, kind, first, kept == KEPT_OPTIONAL);
    folder->relaxed->calls.count = first;
    return true;
}

/* The view of the initial state comes before all else, and goes by the name of its first call. */
static bool fold_first_view(struct folder *folder, uint32_t first)
{
    struct action action = blank_action(folder, first, INT64_MIN, INT64_MIN);
    action.after = NONE;
    if (!add_weak_view(folder, first))
        return false;
    action.view.to = calls_so_far(folder);
    return keep_action(folder, action, 0);
}

static void note_update(struct folder *folder, uint32_t index)
{
    folder->unmerged = (struct updates){folder->unmerged.to ? folder->unmerged.from : index, index + 1};
    folder->inherited = folder->unmerged;
    folder->inherited_after = folder->previous;
    folder->inherited_merge = NONE;
}

/* Adds to the start what the events in [from, to) have published: the su, and the weak updates before `merged`. */
static bool sum_published(struct folder *folder, uint32_t from, uint32_t to, uint32_t merged)
{
    uint32_t updates[BATCH], count = 0, first = calls_so_far(folder);
    for (uint32_t at = from; at < to; at++) {
        unsigned kind = kind_of(folder, at);
        updates[count] = at;
        count += (kind == GLV_STRONG_UPDATE) | ((kind == GLV_WEAK_UPDATE) & (at < merged));
    }
    for (uint32_t i = 0; i < count; i++) {
        if (add_event(folder, updates[i], kind_of(folder, updates[i]) == GLV_STRONG_UPDATE) == KEPT_NOT)
            return false;
    }
    sum_into_start(folder, (struct calls){first, calls_so_far(folder)}, true);
    folder->relaxed->calls.count = first;
    return true;
}

/* Moves *index past the session's events that return before the cut. What they leave is a sum, and unmerged updates. */
static bool skip_to_cut(struct folder *folder, uint32_t *index, uint32_t session_end)
{
    uint32_t start = *index, end = start;
    for (uint32_t stride = UINT32_C(1) << 31; stride; stride /= 2)
        end += stride <= session_end - end && folder->events[end + stride - 1].rtime < folder->from ? stride : 0;
    uint32_t merged = *index = end;
    while (merged > start && kind_of(folder, merged - 1) != GLV_MERGE) {
        if (kind_of(folder, --merged) == GLV_WEAK_UPDATE)
            folder->unmerged = (struct updates){merged, end};
    }
    for (uint32_t at = start; folder->exact && at < end; at += BATCH) {
        if (!sum_published(folder, at, end - at < BATCH ? end : at + BATCH, merged))
            return false;
    }
    return true;
}

static bool fold_session(struct folder *folder)
{
    const uint32_t *start = &folder->relaxed->object->session_start[folder->session];
    bool viewed = folder->from > INT64_MIN;
    folder->unmerged = folder->inherited = (struct updates){0, 0};
    folder->previous = folder->inherited_after = folder->inherited_merge = NONE;
    uint32_t index = start[0];
    if (!skip_to_cut(folder, &index, start[1]))
        return false;
    for (; index < start[1] && folder->events[index].stime <= folder->to; index++) {
        /* Only to save time: `project` would drop the call. The first weak one still names a view. */
        if (is_sifted_out(folder->relaxed, &folder->events[index]) && folder->timed &&
            (viewed || !is_weak(&folder->events[index])))
            continue;
        unsigned kind = kind_of(folder, index);
        bool weak = kind == GLV_WEAK_UPDATE || kind == GLV_WEAK_READ;
        if (weak && !viewed && !fold_first_view(folder, index))
            return false;
        viewed |= weak || kind == GLV_PULL || kind == GLV_MERGE;
        if (kind == GLV_WEAK_UPDATE)
            note_update(folder, index);
        if (kind && !weak && !fold_event(folder, index, kind))
            return false;
    }
    return effort_spend(folder->relaxed->effort, 1 + (start[1] - start[0]) / 8);
}

/* A cut needs real time, and its start a state that can stand for an unknown one. */
static bool set_cut(struct folder *folder)
{
    const struct relaxed *relaxed = folder->relaxed;
    const struct proof *proof = relaxed->proof;
    uint32_t count = relaxed->object->count;
    bool can_start =
        relaxed->features || (proof->projection == PROJECT_VALUES && relaxed->object->model->takes == TAKES_NEWEST);
    if ((proof->to != NONE && (!folder->timed || proof->to >= count)) ||
        (proof->from != NONE && (!folder->timed || proof->from >= count || !can_start)))
        return false;
    folder->from = proof->from == NONE ? INT64_MIN : folder->events[proof->from].stime;
    folder->to = proof->to == NONE ? INT64_MAX : folder->events[proof->to].rtime;
    return folder->from <= folder->to;
}

static bool set_remembered(struct folder *folder)
{
    struct relaxed *relaxed = folder->relaxed;
    folder->remembered = NEW_ZEROED(&relaxed->pool, bool, relaxed->object->count);
    if (!folder->remembered)
        return out_of_memory(relaxed);
    for (uint32_t i = 0; i < relaxed->proof->remembered_count; i++) {
        if (relaxed->proof->remembered[i] >= relaxed->object->count)
            return false;
        folder->remembered[relaxed->proof->remembered[i]] = true;
    }
    return true;
}

bool glv_proof_fold(struct relaxed *relaxed)
{
    struct folder folder = {.relaxed = relaxed,
                            .events = relaxed->object->events,
                            .timed = respects_time(relaxed->level),
                            .exact = relaxed->features != NULL};
    if (!set_cut(&folder) || (relaxed->proof->forgets && !set_remembered(&folder)))
        return false;
    for (; folder.session < relaxed->object->sessions; folder.session++) {
        if (!fold_session(&folder))
            return false;
    }
    finish_cut(&folder);
    return true;
}
