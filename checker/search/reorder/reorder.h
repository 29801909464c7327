#ifndef GLV_SEARCH_REORDER_REORDER_H
#define GLV_SEARCH_REORDER_REORDER_H

#include "search/technique.h"

/* Looks for a witness for a queue, a stack or a priority queue, and never refutes. It passes on weak dequeues and on
 * unknown results, and takes pending removals to have had no effect. */
technique glv_reorder;

/* The same with a guess, by event, at what each strong removal returned. A pending call of any kind is left out if its
 * guess is ATOM_NONE. */
enum outcome glv_reorder_taking(struct attempt *attempt, const atom *taken);

#endif
