/* A lineup that is kept in agreement with so, rb and a stack of further edges. */
#ifndef GLV_SEARCH_QUEUE_ORDERING_H
#define GLV_SEARCH_QUEUE_ORDERING_H

#include "search/queue/rules.h"

struct bond {
    struct edge edge;
    uint32_t next_into; /* the previous bond into the same node */
    /* The rest is the user's. */
    uint32_t reasons;
    uint32_t lingering;
    bool forced;
    bool blamed;
};

/* How a node was reached by the latest glv_ordering_allows(). */
struct trace {
    uint64_t stamp;
    uint32_t bond; /* the last bond on the way, or NONE */
};

struct ordering {
    const struct facts *facts;
    struct lineup lineup;
    VECTOR(struct bond) bonds;
    uint32_t *into; /* by node: its latest bond, or NONE */
    struct trace *traces;
    uint64_t stamp;
    uint32_t *moved;
    /* The nodes whose sights may no longer hold. */
    uint32_t *doubts;
    uint32_t doubt_count;
    bool *doubted;
    uint64_t steps;
};

/* Leaves the lineup to be filled. False if memory is refused. */
bool glv_ordering_create(struct ordering *ordering, const struct facts *facts, struct pool *pool);
void glv_ordering_doubt(struct ordering *ordering, uint32_t node);

/* For an edge that the lineup lacks: whether it can be added without a cycle. If not, `*bond` is the last bond on a
 * path against it, or NONE; the trace at each bond's `from` has the one before. */
bool glv_ordering_allows(struct ordering *ordering, struct edge edge, uint32_t *bond);
/* Pushes an edge that the lineup lacks and allows, and moves nodes to suit. False if memory is refused. */
bool glv_ordering_push(struct ordering *ordering, struct pool *pool, struct bond bond);
/* Moves nothing. */
void glv_ordering_pop(struct ordering *ordering);

#endif
