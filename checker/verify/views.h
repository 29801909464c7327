/* What RVal needs to know of the weak events.
 *
 * A batch is the weak updates that one merge stands for. A view is an sr, or the weak events between one pull or merge
 * and the next, which all see the same commits. */
#ifndef GLV_VERIFY_VIEWS_H
#define GLV_VERIFY_VIEWS_H

#include "verify/execution.h"

/* A range of the list of all weak updates. */
struct update_range {
    uint32_t from;
    uint32_t to;
};

struct view {
    uint32_t event; /* an sr; or a pull, a merge or a session's first event, for the weak events from there on */
    uint32_t next;  /* the next view of the same state */
    uint32_t session;
    struct update_range
        own;        /* made before `event`, and not yet merged then; for an sr, those that it sees no merge for */
    uint32_t batch; /* for an sr: the one that has those updates, if that is of the same session */
};

struct batch {
    uint32_t merge;
    uint32_t session;
    struct update_range updates;
};

/* Start from all zeros. The memory comes from the execution's pool. */
struct views {
    uint32_t *weak_updates;
    uint32_t weak_update_count;
    VECTOR(struct view) views;
    VECTOR(struct batch) batches;
    uint32_t *first_view; /* by the number of commits seen */
    uint32_t *batch_of;   /* a merge, by the number of commits before it; NONE for an su */
};

/* Each is false if memory is refused. The first needs only the kinds. The second needs `sees`, and that Vis holds. */
bool glv_list_views(struct views *views, struct execution *execution);
bool glv_index_views(struct views *views, struct execution *execution);

#endif
