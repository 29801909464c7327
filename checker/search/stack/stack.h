/* The parts of the stack's discipline. */
#ifndef GLV_SEARCH_STACK_STACK_H
#define GLV_SEARCH_STACK_STACK_H

#include "search/container/container.h"

monitor glv_stack_nest;
monitor glv_stack_peel;
/* OUTCOME_FOUND if it cannot refute the calls, whose values repeat. */
enum outcome glv_check_barriers(const struct calls *calls);
/* By event, for such calls: the least barrier in the span of a pop, and otherwise 0. NULL if memory is refused. */
uint32_t *glv_pop_barriers(const struct calls *calls);
extern const struct shelf glv_stack_shelf;

#endif
