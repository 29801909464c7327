/* An incremental topological order: one that is kept in agreement with so, rb and a stack of further edges. */
#ifndef GLV_SEARCH_EXACT_QUEUE_REPAIR_GRAPH_H
#define GLV_SEARCH_EXACT_QUEUE_REPAIR_GRAPH_H

#include "search/exact/queue_repair/clauses.h"

struct added_edge {
    struct edge edge;
    uint32_t next_into; /* the previous edge into the same node */
    /* The rest is for repair.c. */
    uint32_t reasons; /* where they begin */
    uint32_t in_the_way;
    bool forced;      /* by its reasons; otherwise it is a guess */
    bool in_conflict; /* in the present conflict */
};

/* How a node was reached by the latest glv_allows_edge(). */
struct reach {
    uint64_t stamp;
    uint32_t edge_number; /* the last edge on the way, or NONE */
};

struct order_graph {
    const struct queue_facts *facts;
    struct node_order order;
    VECTOR(struct added_edge) edges;
    uint32_t *into; /* by node: its latest edge, or NONE */
    struct reach *traces;
    uint64_t stamp;
    uint32_t *moved;
    /* The nodes whose observations may no longer hold. */
    uint32_t *dirty;
    uint32_t dirty_count;
    bool *is_dirty;
    uint64_t steps;
};

/* With a first order from draft.c. */
struct order_graph glv_create_graph(const struct queue_facts *facts);
void glv_mark_dirty(struct order_graph *graph, uint32_t node);

/* For an edge that the order lacks: whether it can be added without a cycle. If not, `*edge_number` is the last edge on
 * a path against it, or NONE; the trace at each edge's `from` has the one before. */
bool glv_allows_edge(struct order_graph *graph, struct edge edge, uint32_t *edge_number);
/* Pushes an edge that the order lacks and allows, and moves nodes to suit. */
void glv_push_edge(struct order_graph *graph, struct added_edge added);
/* Moves nothing. */
void glv_pop_edge(struct order_graph *graph);

#endif
