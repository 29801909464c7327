/* One way to decide an object at level gl. The other levels come to techniques in disguise: `linearizable` as an
 * object whose events are all strong, and `gl-session` as one whose times are all equal. So a technique must respect
 * so between events that touch (see precedes()), or else pass. */
#ifndef GLV_SEARCH_TECHNIQUE_H
#define GLV_SEARCH_TECHNIQUE_H

#include "models/model.h"
#include "search/decide.h"

enum outcome {
    OUTCOME_FOUND,   /* `order` is filled */
    OUTCOME_REFUTED, /* `blame` is filled */
    OUTCOME_PASS,    /* does not apply, or cannot tell: the next technique takes over */
    OUTCOME_STOPPED  /* the effort ran out, or memory was refused */
};

struct attempt {
    const struct object *object;
    unsigned disabled;
    struct effort *effort;
    struct pool *pool; /* scratch, which the caller releases */

    /* Room for every event. It takes the events whose place matters, in an order that agrees with so and rb. The
     * caller weaves in the rest: a pending event at the very end, and any other wherever so and rb allow. So weak
     * events may always be left out, and so may pulls, reads and empty merges on which no checked result depends. */
    uint32_t *order;
    uint32_t ordered;
    VECTOR(struct choice) choices; /* from `pool` */

    struct blame blame;
    uint32_t reached;      /* about how many events it got past */
    const char *technique; /* its row's name, unless it has parts and names the one that decided */
};

typedef enum outcome technique(struct attempt *attempt);

/* The event's result is wrong whatever the other results are. */
static inline enum outcome refuted_by_one(struct attempt *attempt, uint32_t event)
{
    attempt->blame = (struct blame){.culprit = event, .suspects = {event}, .suspect_count = 1};
    return OUTCOME_REFUTED;
}

/* Adds a suspect, or sets *crowded if there is no room. NONE and repeats are ignored. */
void glv_suspect(struct blame *blame, uint32_t event, bool *crowded);

/* The same for a caller that stops at once: false, with no suspects left, if there are too many. */
static inline bool add_suspect(struct blame *blame, uint32_t event)
{
    bool crowded = false;
    glv_suspect(blame, event, &crowded);
    blame->suspect_count = crowded ? 0 : blame->suspect_count;
    return !crowded;
}

/* OUTCOME_FOUND if the attempt's order agrees with so and rb, and OUTCOME_PASS if not. */
enum outcome glv_check_order(struct attempt *attempt);

/* search/techniques.c holds the table that says in which order they are tried, and on which models. */

#endif
