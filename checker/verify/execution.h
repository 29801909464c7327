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
    struct pool pool;
    /* For each event, its kind at this level, plus CHECKED. The walks along ar then stay in the cache. */
    uint8_t *kinds;
    bool all_strong;   /* every event is an su or an sr */
    uint32_t *sees;    /* otherwise: for each event, how many commits come before it in vis */
    uint32_t *commits; /* with `sees`: the commits, in ar order */
    uint32_t commit_count;
};

enum { DROPPED = 0, CHECKED = 8 };

static inline unsigned kind_of(const struct execution *execution, uint32_t event)
{
    return execution->kinds[event] & (CHECKED - 1);
}

static inline bool is_checked_at(const struct execution *execution, uint32_t event)
{
    return execution->kinds[event] & CHECKED;
}

static inline bool is_commit(unsigned kind)
{
    return (kind == GLV_STRONG_UPDATE) | (kind == GLV_MERGE);
}

#endif
