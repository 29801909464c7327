/* What the calls on a queue or a stack do to a set of possible contents. Each sequence starts with the next item out.
 */
#ifndef GLV_SEARCH_EXACT_SYMBOLIC_CONTENTS_H
#define GLV_SEARCH_EXACT_SYMBOLIC_CONTENTS_H

#include "search/exact/symbolic/diagram.h"

struct contents_sets {
    struct diagrams diagrams;
    const struct object *object;
    struct table numbers; /* of the values */
    uint64_t questions;   /* how many have been asked; the cache tells them apart by that */
    VECTOR(uint32_t) scratch;

    /* The weak updates on top of the global state, as the calling process sees it. */
    VECTOR(const struct event *) own;
    VECTOR(uint32_t) sequence; /* one of the contents, for glv_undo_update() */
};

/* Memory comes from the arena. Sets `initial`. */
struct contents_sets glv_contents_sets(const struct object *object, struct arena *arena, sequence_set *initial);

/* The contents after an update, whatever its result. */
sequence_set glv_update_set(struct contents_sets *sets, sequence_set set, const struct event *update);
/* The contents in which, with `own` on top, the call would return its result. */
sequence_set glv_restrict_set(struct contents_sets *sets, sequence_set set, const struct event *call);
/* Replaces `sequence` by one of `before` that the update turns into it. There must be one. */
void glv_undo_update(struct contents_sets *sets, sequence_set before, const struct event *update);

#endif
