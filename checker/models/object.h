/* The events of one object: all that the search and the verifier see of a history. */
#ifndef GLV_MODELS_OBJECT_H
#define GLV_MODELS_OBJECT_H

#include "base/atom.h"
#include "base/slices.h"
#include "base/table.h"
#include "models/level.h"

enum {
    EVENT_CHECKED = 1, /* oval is a result that RVal must explain; clearing this "forgets" the result */
    EVENT_PENDING = 2, /* never returned; rtime is INT64_MAX, it is not checked, and it ends its session */
    EVENT_FINAL = 8    /* marked as a final read, for LEVEL_EVENTUAL */
};

struct event {
    int64_t stime;
    int64_t rtime;
    atom ival;
    atom oval;       /* kept when the result is not checked: a weak dequeue still removes it */
    uint32_t proc;   /* a number for the process; the history has its name */
    uint16_t method; /* the code of one of the model's methods; 0 for pull and merge */
    uint8_t kind;    /* a glv_kind */
    uint8_t flags;
};

/* Events stand session by session, each session in so order, and are known by that index. Within a session, one
 * event's rtime is at most the next one's stime. Every event has passed glv_call_objection(). */
struct object {
    const struct model *model;
    const struct values *values;
    atom name;
    atom init; /* has passed the model's init_objection; ATOM_NULL is its usual initial state */
    struct event *events;
    uint32_t count;
    uint32_t sessions;
    uint32_t *session_start; /* sessions + 1 entries; no session is empty */
    uint32_t *ids;           /* each event's position among the file's events; NULL in a derived object */
    bool marks_final;        /* some call was marked as a final read, if only one that failed */
};

static inline bool is_checked(const struct event *event)
{
    return (event->flags & EVENT_CHECKED) != 0;
}

static inline bool is_pending(const struct event *event)
{
    return (event->flags & EVENT_PENDING) != 0;
}

static inline bool is_weak(const struct event *event)
{
    return event->kind == GLV_WEAK_UPDATE || event->kind == GLV_WEAK_READ;
}

static inline bool is_update(const struct event *event)
{
    return event->kind == GLV_WEAK_UPDATE || event->kind == GLV_STRONG_UPDATE;
}

/* Whether it takes a new snapshot. */
static inline bool is_sync(const struct event *event)
{
    return event->kind == GLV_PULL || event->kind == GLV_MERGE;
}

static inline bool returns_before(const struct event *a, const struct event *b)
{
    return a->rtime < b->stime;
}

/* so or rb, for two events of one object. The union is transitive, since time never runs back along so. */
static inline bool precedes(const struct event *a, const struct event *b)
{
    return returns_before(a, b) || (a->proc == b->proc && a < b);
}

/* For a loop over `order`, which jumps between sessions: starts to fetch an event that it will soon reach. GCC drops
 * a call that only prefetches, unless it is inlined. */
__attribute__((always_inline)) static inline void expect_event(const struct event *events, const uint32_t *order,
                                                               size_t at, size_t count)
{
    if (at + 48 < count) {
        __builtin_prefetch(&events[order[at + 48]].stime);
        __builtin_prefetch(&events[order[at + 48]].flags);
    }
}

static inline struct slices event_slices(const struct object *object)
{
    return glv_slices(object->session_start, object->sessions);
}

static inline struct slices event_slices_of_share(const struct object *object, struct share share)
{
    return glv_slices_of_share(object->session_start, object->sessions, share);
}

/* The first session that starts at this event or later; `sessions` if there is none. */
uint32_t glv_first_session_from(const struct object *object, uint32_t event);

/* Makes `part` from the events of `whole` at the ascending `indices`, or from all of them if that is NULL. The events
 * are copies that the caller may alter. False if memory is refused. */
bool glv_object_select(struct pool *pool, const struct object *whole, const uint32_t *indices, uint32_t count,
                       struct object *part);

#endif
