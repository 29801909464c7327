#ifndef MY_STACK_H
#define MY_STACK_H

#include <stdbool.h>
#include <stdint.h>

struct my_stack *my_stack_new(void);
void my_stack_free(struct my_stack *stack);
void my_stack_push(struct my_stack *stack, int64_t item);
bool my_stack_pop(struct my_stack *stack, int64_t *item);

#endif
