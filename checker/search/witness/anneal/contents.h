/* The contents of a container as scripts (script.h) change them. Every change can be undone, and a hash says whether
 * two states are the same, so nothing here takes time for the items that lie undisturbed.
 *
 * One wrong result must not spoil those after it. So a take removes the nearest copy of what it returned, wherever that
 * is; and if there is none, the value is owed, and its next add pays for it. */
#ifndef GLV_SEARCH_WITNESS_ANNEAL_CONTENTS_H
#define GLV_SEARCH_WITNESS_ANNEAL_CONTENTS_H

#include "search/witness/anneal/script.h"

struct held_item {
    uint32_t value;
    uint32_t adder; /* an action, or NONE */
};

/* What it takes to recognise a state, and to return to it. */
struct checkpoint {
    uint64_t hash;      /* a polynomial with the items as coefficients, from the front on */
    uint64_t power;     /* of its base, for one more item */
    uint64_t owed_hash; /* of the values that are owed */
    int32_t size;       /* the items, less those that are owed */
    uint32_t edits;     /* so far */
};

struct edit {
    struct held_item item;
    uint32_t depth; /* from its end; NONE if the value was owed, and no item moved */
    bool at_back;
    bool added;
};

struct contents {
    struct arena *arena;
    const struct scripts *scripts;
    struct held_item *front; /* with room on both sides */
    uint32_t count;
    int32_t *copies; /* by value; negative if it is owed */
    uint64_t base, inverse;
    struct checkpoint now;
    struct edit *edits;
    uint64_t work; /* sixteenths of steps that are yet to be spent */
};

/* One of the results that an action has wrong. Whatever it lacks is NONE. */
struct miss {
    uint32_t wanted;          /* the value */
    struct held_item copy;    /* the nearest of that */
    struct held_item blocker; /* one that is nearer still */
    int excess;               /* of a size: 1 if there are too many items, and -1 if too few */
    uint64_t random;          /* for choosing */
};

struct contents glv_initial_contents(const struct scripts *scripts, struct arena *arena);

/* Returns the action's fault: 0 if its results are right. `miss` may be NULL. */
uint32_t glv_run_script(struct contents *contents, uint32_t action, struct miss *miss);

/* To a state on the way to the present one. */
void glv_return_to(struct contents *contents, const struct checkpoint *earlier);

static inline bool is_same_state(const struct checkpoint *a, const struct checkpoint *b)
{
    return a->hash == b->hash && a->owed_hash == b->owed_hash;
}

#endif
