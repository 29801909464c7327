/* Deciders that take O(n log n). Each is complete when values are distinct, results are known and no two calls of a
 * session touch; it decides many other histories too, and passes on the rest. */
#ifndef GLV_SEARCH_MONITOR_MONITORS_H
#define GLV_SEARCH_MONITOR_MONITORS_H

#include "search/core/problem.h"

decider glv_queue_monitor;
/* For a stack, a priority queue or an unordered queue. */
decider glv_container_monitor;
decider glv_register_monitor;
/* For the strings of `kv`. */
decider glv_text_monitor;

#endif
