/* Judges sights against an order of the nodes, and says what would have to change. */
#ifndef GLV_SEARCH_QUEUE_RULES_H
#define GLV_SEARCH_QUEUE_RULES_H

#include "search/queue/facts.h"

/* An order of the nodes, or the beginning of one. ORIGIN is first. */
struct lineup {
    uint32_t *nodes;  /* by place */
    uint32_t *places; /* by node; NONE, which counts as last, for a node that has none yet */
    uint32_t *behind; /* by node: the last publisher before it, or NONE */
    int32_t *lengths; /* by node, if sizes are judged: that of g just after it */
};

/* That one node comes before another. */
struct edge {
    uint32_t from;
    uint32_t to;
};

/* Every valid order has one of the edges, and the lineup has none. */
struct demand {
    struct pool *pool; /* NULL if the edges are not wanted */
    VECTOR(struct edge) edges;
    uint32_t sight; /* that makes the demand */
    /* That holds even if all results are forgotten but the asker's and this dequeue's, if it is not NONE. ANY if it
     * takes every strong dequeue's. */
    uint32_t witness;
    uint32_t item; /* whose removal it asks for, or NONE */
    bool failed;   /* memory was refused */
    uint64_t steps;
};

/* Whether all the node's sights hold. If not, `demand` is that of one which does not. */
bool glv_rules_hold(const struct facts *facts, const struct lineup *lineup, uint32_t node, struct demand *demand);

/* For a demand whose witness is ANY: the item that one more dequeue would have to remove, or NONE. */
uint32_t glv_rules_lingering(const struct facts *facts, const struct lineup *lineup, struct demand *demand);

/* Whether the sight of a size holds; if not, adds to `demand`. */
bool glv_size_holds(const struct facts *facts, const struct lineup *lineup, const struct sight *sight,
                    struct demand *demand);
/* Sets the length at a node from that at the place before it. */
void glv_size_update(const struct facts *facts, struct lineup *lineup, uint32_t node);

static inline bool judges_sizes(const struct facts *facts)
{
    return facts->sizes && !facts->loose;
}

static inline void demand_edge(struct demand *demand, uint32_t from, uint32_t to)
{
    if (from != to && demand->pool && !PUSH(demand->pool, demand->edges, (struct edge){from, to}))
        demand->failed = true;
}

/* Fills the lineup with an order that agrees with so and rb, and with most sights. False if the effort or the memory
 * ran out. */
bool glv_draft(const struct facts *facts, struct lineup *lineup, struct attempt *attempt);

#endif
