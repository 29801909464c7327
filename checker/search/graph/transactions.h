/* Transactions, by their dependency graph. graph.h describes it, and solver.c the search. */
#ifndef GLV_SEARCH_GRAPH_TRANSACTIONS_H
#define GLV_SEARCH_GRAPH_TRANSACTIONS_H

#include "search/core/problem.h"

/* Decides at the problem's own level, and leaves the reads' states or a proof in the problem. It passes only where a
 * register's values repeat and the level is serializable, which suits the general search. */
decider glv_decide_by_graph;

#endif
