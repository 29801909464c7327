#ifndef GLV_SEARCH_REORDER_REORDER_H
#define GLV_SEARCH_REORDER_REORDER_H

#include "search/technique.h"

/* Looks for a witness for a queue, a stack or a priority queue, and never refutes. It passes on weak dequeues and on
 * unknown results. */
technique glv_reorder;

/* The same with a guess, by event, at what each strong removal returned. ATOM_NONE is the guess that a pending
 * call, of any kind, had no effect. */
enum outcome glv_reorder_taking(struct attempt *attempt, const atom *taken);

#endif
