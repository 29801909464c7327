/* Tests observations against an order of the nodes, and says what would have to change. */
#ifndef GLV_SEARCH_EXACT_QUEUE_REPAIR_CLAUSES_H
#define GLV_SEARCH_EXACT_QUEUE_REPAIR_CLAUSES_H

#include "search/exact/queue_repair/facts.h"

/* An order of the nodes, or the beginning of one. ORIGIN is first. */
struct node_order {
    uint32_t *nodes;  /* by place */
    uint32_t *places; /* by node; NONE, which counts as last, for a node that has none yet */
    uint32_t *behind; /* by node: the last publisher before it, or NONE */
    int32_t *lengths; /* by node, if sizes are judged: that of the global queue just after it */
};

/* That one node comes before another. */
struct edge {
    uint32_t from;
    uint32_t to;
};

/* A disjunction of edges. Every valid order has one of them, and the present order has none. */
struct clause {
    struct arena *arena; /* NULL if the edges are not wanted */
    VECTOR(struct edge) edges;
    uint32_t observation; /* that implies it */
    /* That holds even if all results are forgotten but the reader's and this dequeue's, if it is not NONE. ANY if it
     * takes every strong dequeue's. */
    uint32_t remover;
    uint32_t item;  /* whose removal it asks for, or NONE */
    uint64_t steps; /* that are yet to be spent */
};

/* Whether all the node's observations hold. If not, `clause` is that of one which does not. */
bool glv_observations_hold(const struct queue_facts *facts, const struct node_order *order, uint32_t node,
                           struct clause *clause);

/* For a clause whose remover is ANY: the item that one more dequeue would have to remove, or NONE. */
uint32_t glv_item_in_the_way(const struct queue_facts *facts, const struct node_order *order, struct clause *clause);

/* Whether the observation of a size holds; if not, adds to `clause`. */
bool glv_size_holds(const struct queue_facts *facts, const struct node_order *order,
                    const struct observation *observation, struct clause *clause);
/* Sets the length at a node from that at the place before it. */
void glv_size_update(const struct queue_facts *facts, struct node_order *order, uint32_t node);

static inline bool judges_sizes(const struct queue_facts *facts)
{
    return facts->sizes && !facts->unchecked_weak_takes;
}

static inline void add_literal(struct clause *clause, uint32_t from, uint32_t to)
{
    if (from != to && clause->arena)
        APPEND(clause->arena, clause->edges, (struct edge){from, to});
}

/* Fills the order with an order that agrees with so and rb, and with most observations. */
void glv_draft_order(const struct queue_facts *facts, struct node_order *order);

#endif
