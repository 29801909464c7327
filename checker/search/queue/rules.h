/* Judges sights against an order of the nodes, and says what would have to change. */
#ifndef GLV_SEARCH_QUEUE_RULES_H
#define GLV_SEARCH_QUEUE_RULES_H

#include "search/queue/facts.h"

/* An order of the nodes, or the beginning of one. ORIGIN is first. */
struct lineup {
    uint32_t *nodes;  /* by place */
    uint32_t *places; /* by node; NONE, which counts as last, for a node that has none yet */
    uint32_t *behind; /* by node: the last publisher before it, or NONE */
};

/* That one node comes before another. */
struct edge {
    uint32_t from;
    uint32_t to;
};

/* Every valid order has one of the edges, and the lineup has none. */
struct demand {
    struct pool *pool;
    VECTOR(struct edge) edges;
    uint32_t asker;
    /* That holds even if all results are forgotten but the asker's and this dequeue's, if it is not NONE. ANY if it
     * takes every strong dequeue's. */
    uint32_t witness;
    bool failed; /* memory was refused */
    uint64_t steps;
};

/* Whether all the node's sights hold. If not, `demand` is that of one which does not. */
bool glv_rules_hold(const struct facts *facts, const struct lineup *lineup, uint32_t node, struct demand *demand);

/* Fills the lineup with an order that agrees with so and rb, and with most sights. False if the effort or the memory
 * ran out. */
bool glv_draft(const struct facts *facts, struct lineup *lineup, struct attempt *attempt);

#endif
