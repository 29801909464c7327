/* Folds weak events into the strong ones. What is left is a linearizability problem over the global state alone:
 *
 *   - A weak update is part of its process's next merge. If there is none, it never reaches the global state.
 *   - A weak call's result is a condition on the global state just after its process's last pull or merge, or on the
 *     initial state if there is none, with the process's unmerged updates on top.
 *   - A strong read's result is a condition on the present global state, with the unmerged updates on top.
 *   - A strong update acts on the global state alone.
 *
 * Every technique learns those relations here. The cursor stores nothing, so that a monitor can build its own index of
 * a million events in one pass:
 *
 *     for (struct fold at = fold_of(object); fold_next(&at);)
 *         if (at.event->kind == GLV_MERGE)
 *             FOR_UNMERGED(update, &at) ...
 */
#ifndef GLV_SEARCH_CORE_FOLD_H
#define GLV_SEARCH_CORE_FOLD_H

#include "models/model.h"

struct fold {
    const struct object *object;
    const struct event *event;
    uint32_t index; /* of the event */
    uint32_t session;
    uint32_t session_end;
    uint32_t end; /* of the last session to be visited */
    bool first;   /* of its session */

    uint32_t snapshot;      /* the session's last pull or merge, this event included; NONE for the initial state */
    uint32_t unmerged;      /* how many weak updates before this event are in no merge before it */
    uint32_t unmerged_from; /* the first of those, or else this event */
};

static inline struct fold fold_of(const struct object *object)
{
    return (struct fold){object, .index = NONE, .session = NONE, .end = object->count};
}

/* For the sessions that start in a share of the events. The first event is `session_end`. */
static inline struct fold fold_of_share(const struct object *object, struct share share)
{
    uint32_t first = glv_first_session_from(object, share.from), start = object->session_start[first];
    return (struct fold){object, .index = start - 1, .session = first - 1, .session_end = start,
                         .end = object->session_start[glv_first_session_from(object, share.to)]};
}

/* Moves to the next event. False after the last. */
static inline bool fold_next(struct fold *at)
{
    at->first = ++at->index == at->session_end;
    if (at->first) {
        if (at->index == at->end)
            return false;
        at->session_end = at->object->session_start[++at->session + 1];
        at->snapshot = NONE;
    }
    at->unmerged = at->first || at->event->kind == GLV_MERGE ? 0 : at->unmerged + (at->event->kind == GLV_WEAK_UPDATE);
    at->unmerged_from = at->unmerged ? at->unmerged_from : at->index;
    at->event = &at->object->events[at->index];
    at->snapshot = is_sync(at->event) ? at->index : at->snapshot;
    return true;
}

/* The first weak update in [from, to), or `to`. */
static inline uint32_t next_weak_update(const struct event *events, uint32_t from, uint32_t to)
{
    while (from < to && events[from].kind != GLV_WEAK_UPDATE)
        from++;
    return from;
}

/* Goes through the unmerged updates before the cursor, by index. At a merge these are what it publishes. */
#define FOR_UNMERGED(update, at)                                      \
    for (uint32_t update = (at)->unmerged_from; update < (at)->index; \
         update = next_weak_update((at)->object->events, update + 1, (at)->index))

/* The weak events from `from` on see one snapshot, up to the session's next pull or merge. Returns one past the last of
 * them that is checked, or `from` if none is. */
static inline uint32_t end_of_snapshot_reads(const struct fold *at, uint32_t from)
{
    const struct event *events = at->object->events;
    uint32_t end = from;
    for (uint32_t index = from; index < at->session_end && !is_sync(&events[index]); index++)
        end = is_weak(&events[index]) && is_checked(&events[index]) ? index + 1 : end;
    return end;
}

/* The event at which an update reaches the global state, which it must do: itself, or its merge. */
static inline uint32_t publisher_of(const struct event *events, uint32_t update)
{
    bool weak = events[update].kind == GLV_WEAK_UPDATE;
    while (weak && events[update].kind != GLV_MERGE)
        update++;
    return update;
}

/* The first weak update that a merge publishes, or the merge if there is none. */
static inline uint32_t first_published_by(const struct event *events, uint32_t merge)
{
    uint32_t from = merge;
    while (from > 0 && events[from - 1].proc == events[merge].proc && events[from - 1].kind != GLV_MERGE)
        from--;
    return next_weak_update(events, from, merge);
}

/* Whether only session order puts `earlier` before `later`, a later event of the object. */
static inline bool touches(const struct event *earlier, const struct event *later)
{
    return earlier->proc == later->proc && earlier->rtime == later->stime;
}

#endif
