/* Complete searches: given the steps, each decides whatever it does not pass on at once. */
#ifndef GLV_SEARCH_EXACT_EXACT_H
#define GLV_SEARCH_EXACT_EXACT_H

#include "search/core/problem.h"

/* Any object, at the problem's level; it never passes. At gl-literal the order need not agree with so or rb, and the
 * events that it leaves out may follow it in their own order. */
decider glv_general_search;
/* Any object at LEVEL_EVENTUAL. Its order lists the checked queries alone. */
decider glv_decide_eventual;
/* A counter, or a collection from which nothing is removed. */
decider glv_search_sums;
/* A queue with repeated values, unknown results or bulk dequeues. It passes on weak dequeues. Where reads or ties spoil
 * the execution that it finds, it passes too, and leaves that as the problem's guess. */
decider glv_search_queue;
/* A queue with distinct values and tied clocks, weak dequeues or reads. With a guess, and without reads and weak
 * dequeues, values may repeat. It passes if it takes very long. */
decider glv_repair_queue;
/* A queue or a stack. It passes if too many calls overlap, or the container grows too long. */
decider glv_search_symbolically;
/* A collection with values that no result tells apart, by the general search with those as one. */
decider glv_merge_unobserved_values;
/* A set, or any model that names the key of each call, by solving one key at a time. */
decider glv_split_by_key;
/* Any model that has simpler views. It passes unless one of them is refuted, or has a witness that serves. */
decider glv_solve_views;
/* Any object whose calls read and overwrite keys, or that has few states at a time. */
resumable_decider glv_search_by_clauses;

#endif
