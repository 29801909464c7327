#include "my_stack.h"
#include <glv/fuzz.h>

static void *create(void)
{
    return my_stack_new();
}

static void destroy(void *stack)
{
    my_stack_free(stack);
}

static glv_value push(void *stack, glv_value item)
{
    my_stack_push(stack, glv_as_int(item));
    return glv_null();
}

static glv_value pop(void *stack, glv_value unused)
{
    (void)unused;
    int64_t item;
    return my_stack_pop(stack, &item) ? glv_int(item) : glv_null();
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "push", push},
    {GLV_STRONG_UPDATE, "pop", pop},
    {0},
};

const glv_fuzz_subject glv_subject = {.model = "stack", .create = create, .destroy = destroy, .methods = methods};
