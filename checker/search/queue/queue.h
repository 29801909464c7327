/* Techniques for the FIFO queue, in the order in which they are tried. */
#ifndef GLV_SEARCH_QUEUE_QUEUE_H
#define GLV_SEARCH_QUEUE_QUEUE_H

#include "search/technique.h"

/* Distinct values and known results, without search. It also refutes by the values that happen to be distinct. */
technique glv_queue_monitor;
/* Too many or too few dequeues around one checked result, whatever the others returned. */
technique glv_queue_count;
/* Repeated values, and dequeues whose result is not known. */
technique glv_queue_search;
/* Distinct values with tied clocks, weak dequeues and reads. */
technique glv_queue_repair;

#endif
