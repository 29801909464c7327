/* What a refutation knows about the violation. Counterexamples and proofs start from it. */
#ifndef GLV_SEARCH_CORE_CONFLICT_H
#define GLV_SEARCH_CORE_CONFLICT_H

#include "base/table.h"
#include "models/object.h"

enum { MAX_CORE = 64 };

struct conflict {
    uint32_t culprit; /* the event that could not be explained */
    /* Optional: checked events whose results cannot all be right, even with every other result forgotten. This is an
     * unsatisfiable core, though not always a minimal one. */
    uint32_t core[MAX_CORE];
    uint32_t core_size;
    bool abandoned; /* the core, which is then empty and stays so */
};

/* NONE and repeats are ignored. False if the core is abandoned, as it is once there are too many. */
bool glv_add_to_core(struct conflict *conflict, uint32_t event);

/* For a conflict in a derived object, whose event i stands for original[i]. */
void glv_map_conflict(struct conflict *conflict, const uint32_t *original);

/* A copy of the object with all results forgotten but those of the core. False if memory is refused. */
bool glv_select_core(struct pool *pool, const struct object *whole, const struct conflict *conflict,
                     struct object *part);

static inline void abandon_core(struct conflict *conflict)
{
    conflict->core_size = 0;
    conflict->abandoned = true;
}

/* Starts a conflict whose culprit is also the first of its core. Returns true, for a refuter to return. */
static inline bool start_conflict(struct conflict *conflict, uint32_t event)
{
    *conflict = (struct conflict){.culprit = event, .core = {event}, .core_size = 1};
    return true;
}

/* Likewise, with a second result, which may be NONE. */
static inline bool start_conflict_with(struct conflict *conflict, uint32_t event, uint32_t other)
{
    return start_conflict(conflict, event) && glv_add_to_core(conflict, other);
}

#endif
