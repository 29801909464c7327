/* Techniques for a register whose events are all strong. Both take O(n log n). */
#ifndef GLV_SEARCH_REGISTER_REGISTER_H
#define GLV_SEARCH_REGISTER_REGISTER_H

#include "search/technique.h"

/* Decides it when no value is stored twice. */
technique glv_register_monitor;
/* Only refutes. */
technique glv_count_stale_reads;

/* For a multi-register, by way of those and the general search. Only refutes. */
technique glv_refute_by_one_key;

#endif
