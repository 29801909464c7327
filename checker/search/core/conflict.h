/* What a refutation knows about the violation. Counterexamples and proofs start from it. */
#ifndef GLV_SEARCH_CORE_CONFLICT_H
#define GLV_SEARCH_CORE_CONFLICT_H

#include "base/table.h"

enum { MAX_SUSPECTS = 64 };

struct conflict {
    uint32_t culprit; /* the event that could not be explained */
    /* Optional: checked events whose results cannot all be right, even with every other result forgotten. This is an
     * unsatisfiable core, though not always a minimal one. */
    uint32_t suspects[MAX_SUSPECTS];
    uint32_t suspect_count;
    bool abandoned; /* the list of suspects, which is then empty and stays so */
};

/* NONE and repeats are ignored. False if the list is abandoned, as it is once there are too many. */
bool glv_add_suspect(struct conflict *conflict, uint32_t event);

/* For a conflict in a derived object, whose event i stands for original[i]. */
void glv_map_conflict(struct conflict *conflict, const uint32_t *original);

static inline void abandon_suspects(struct conflict *conflict)
{
    conflict->suspect_count = 0;
    conflict->abandoned = true;
}

/* Starts a conflict whose culprit is also its first suspect. Returns true, for a refuter to return. */
static inline bool blame(struct conflict *conflict, uint32_t event)
{
    *conflict = (struct conflict){.culprit = event, .suspects = {event}, .suspect_count = 1};
    return true;
}

/* Likewise, with a second suspect, which may be NONE. */
static inline bool blame_both(struct conflict *conflict, uint32_t event, uint32_t other)
{
    return blame(conflict, event) && glv_add_suspect(conflict, other);
}

#endif
