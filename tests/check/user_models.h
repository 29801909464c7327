/* Users' models that between them use every callback. Each has the methods of a built-in model. */
#ifndef GLV_TESTS_USER_MODELS_H
#define GLV_TESTS_USER_MODELS_H

#include <glv/model.h>

extern const glv_model keyed_set;         /* the set of integers below 64: plain bytes, with a partition key */
extern const glv_model heap_stack;        /* the stack of integers, in memory of its own */
extern const glv_model three_way_counter; /* the counter, whose merge adds what the snapshot would have gained */
extern const glv_model jealous_counter;   /* a counter whose merge is dropped if the value is not the snapshot's */

extern long live_stacks;
extern long stack_allocation_to_fail; /* counts down; 0 for none */

#endif
