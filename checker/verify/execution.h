/* An abstract execution while it is being verified.
 *
 * Call su and merge events "commits". GlobalOrder makes each commit see all earlier ones, so whatever sees a commit
 * sees a prefix of them, and the global part of vis is one number for each event: how many commits it sees. The only
 * other updates that it can see without a commit standing for them are its own process's earlier weak ones. */
#ifndef GLV_VERIFY_EXECUTION_H
#define GLV_VERIFY_EXECUTION_H

#include "models/model.h"
#include "verify/verify.h"

struct execution {
    const struct object *object;
    enum level level;
    const struct witness *witness;
    struct effort *effort;
    struct pool pool;
    uint32_t *sees; /* for each event, how many commits come before it in vis */
    uint32_t commits;
    bool all_strong;   /* at this level, every event is an su or an sr */
    uint32_t offender; /* where a predicate failed */
};

enum { DROPPED = 0 };

/* The event's kind at the execution's level. */
static inline unsigned kind_at_level(const struct execution *execution, const struct event *event)
{
    if (execution->level != LEVEL_LINEARIZABLE || event->kind == GLV_STRONG_UPDATE || event->kind == GLV_STRONG_READ)
        return event->kind;
    return is_sync(event) ? DROPPED : event->kind == GLV_WEAK_UPDATE ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
}

static inline bool is_commit(unsigned kind)
{
    return kind == GLV_STRONG_UPDATE || kind == GLV_MERGE;
}

/* RVal. FIT_NO_MEMORY also stands for running out of effort. */
enum fit glv_rval(struct execution *execution);

#endif
