/* Treiber's stack, whose nodes are recycled through a second one. It has the ABA bug: a pop that has read `next` may
 * swap it in after its node has left and come back. With COUNT_CHANGES, a count beside the pointer prevents that. */
#include "my_stack.h"

#include <stdatomic.h>
#include <stdlib.h>

#ifndef COUNT_CHANGES
#define COUNT_CHANGES 0
#endif

struct node {
    _Atomic(struct node *) next;
    int64_t item;
};

struct top {
    struct node *node;
    uintptr_t changes;
};

struct my_stack {
    _Atomic struct top items, spares;
};

static void put(_Atomic struct top *list, struct node *node)
{
    struct top top = atomic_load(list);
    do
        atomic_store(&node->next, top.node);
    while (!atomic_compare_exchange_weak(list, &top, ((struct top){node, top.changes + COUNT_CHANGES})));
}

static struct node *take(_Atomic struct top *list)
{
    struct top top = atomic_load(list);
    while (top.node) {
        struct top rest = {atomic_load(&top.node->next), top.changes + COUNT_CHANGES};
        if (atomic_compare_exchange_weak(list, &top, rest))
            break;
    }
    return top.node;
}

struct my_stack *my_stack_new(void)
{
    return calloc(1, sizeof(struct my_stack));
}

void my_stack_free(struct my_stack *stack)
{
    for (struct node *node; (node = take(&stack->items)) || (node = take(&stack->spares));)
        free(node);
    free(stack);
}

void my_stack_push(struct my_stack *stack, int64_t item)
{
    struct node *node = take(&stack->spares);
    if (!node && !(node = malloc(sizeof *node)))
        abort();
    node->item = item;
    put(&stack->items, node);
}

bool my_stack_pop(struct my_stack *stack, int64_t *item)
{
    struct node *node = take(&stack->items);
    if (!node)
        return false;
    *item = node->item;
    put(&stack->spares, node);
    return true;
}
