/* Settles what the values leave open. solver.c has the method, and insert.c keeps the order topological. */
#ifndef GLV_SEARCH_GRAPH_SOLVER_H
#define GLV_SEARCH_GRAPH_SOLVER_H

#include "search/graph/nogoods.h"

/* What a chosen edge rests on. It lapses when one of these answers is withdrawn. */
struct condition {
    uint32_t kind;
    uint32_t cause;
    uint32_t variables[2]; /* either may be NONE */
    uint64_t stamp;        /* no answer that it rests on is newer */
};

/* Start with nogoods.graph, and `refutation` at NONE. */
struct solver {
    struct nogoods nogoods;
    VECTOR(struct condition) conditions;
    uint32_t refutation; /* a nogood that rests on nothing, or NONE */
    bool outdated;       /* a list's appender has changed, so the graph must be made again */

    /* The order has been run up to the cursor. */
    uint32_t cursor;
    uint32_t *last_write;  /* by key */
    uint32_t *overwritten; /* by write */
    uint32_t *slack;       /* by transaction: how far its start has been put back */
    uint64_t conflicts;

    /* Scratch. */
    VECTOR(struct label) labels;
    hops cycle;
    indices variables;
};

/* Makes the forced edges and a first order. False if that refutes the transactions. */
bool glv_build_graph(struct solver *solver);
/* After that: ends with a refutation, or with an order that is a witness. */
void glv_solve_graph(struct solver *solver);

/* Under read committed: a source for the read that comes before it in the order; SOURCE_SEVERAL if there is none. */
uint32_t glv_committed_writer(const struct graph *graph, const struct read *read);

/* Takes the cursor back to this position, if it is beyond. */
void glv_rewind(struct solver *solver, uint32_t position);
/* Adds an edge that rests on the present answers to these variables, and repairs the order. If it would close a cycle,
 * it is not added, and that nogood is returned; otherwise NONE. */
uint32_t glv_insert_edge(struct solver *solver, struct hop hop, uint32_t variable, uint32_t other_variable);

#endif
