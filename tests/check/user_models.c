#include "user_models.h"

#include <stdio.h>
#include <stdlib.h>

enum { ADD, TAKE, CONTAINS, SIZE, ITEMS, PEEK };
enum { INC, DEC, VALUE };

static size_t copies(const int64_t *items, size_t count, int64_t wanted)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += items[i] == wanted;
    return found;
}

/* Any order is right, so the trace's own is returned if it holds the same items. */
static glv_value list_items(glv_call *call, const int64_t *items, size_t count)
{
    glv_value *list = call->scratch(call, count * sizeof *list);
    if (!list)
        return glv_null();
    bool same = call->oval.type == GLV_LIST && call->oval.length == count;
    for (size_t i = 0; i < count; i++) {
        list[i] = glv_int(items[i]);
        size_t listed = 0;
        for (size_t j = 0; same && j < count; j++)
            listed += glv_item(call->oval, j).type == GLV_INT && glv_as_int(glv_item(call->oval, j)) == items[i];
        same = same && listed == copies(items, count, items[i]);
    }
    return same ? call->oval : glv_list(list, count);
}

static glv_value query(glv_call *call, const int64_t *items, size_t count)
{
    if (call->method == CONTAINS)
        return glv_bool(copies(items, count, glv_as_int(call->ival)) > 0);
    if (call->method == PEEK)
        return count ? glv_int(items[count - 1]) : glv_null();
    return call->method == SIZE ? glv_int((int64_t)count) : list_items(call, items, count);
}

static glv_value set_step(void *state, glv_call *call)
{
    uint64_t *bits = state;
    if (call->method == ADD || call->method == TAKE) {
        uint64_t before = *bits;
        uint64_t bit = UINT64_C(1) << glv_as_int(call->ival);
        *bits = call->method == ADD ? before | bit : before & ~bit;
        return glv_bool(*bits != before);
    }
    int64_t items[64];
    size_t count = 0;
    for (int i = 0; i < 64; i++) {
        if (*bits >> i & 1)
            items[count++] = i;
    }
    return query(call, items, count);
}

static bool set_init(void *state, glv_value init)
{
    for (size_t i = 0; i < init.length; i++)
        *(uint64_t *)state |= UINT64_C(1) << glv_as_int(glv_item(init, i));
    return true;
}

static glv_value set_key(const glv_call *call)
{
    return call->method <= CONTAINS ? call->ival : glv_null();
}

static const glv_method set_methods[] = {
    {"add", GLV_METHOD_UPDATE}, {"remove", GLV_METHOD_UPDATE}, {"contains", 0}, {"size", 0}, {"items", 0}, {0}};

const glv_model keyed_set = {
    .name = "set", .methods = set_methods, .state_size = 8, .step = set_step, .init = set_init, .key = set_key};

long live_stacks;
long stack_allocation_to_fail;

struct stack {
    int64_t *items;
    size_t count;
};

static bool stack_resize(struct stack *stack, size_t count)
{
    if (stack_allocation_to_fail && --stack_allocation_to_fail == 0)
        return false;
    int64_t *items = realloc(stack->items, (count + 1) * sizeof *items);
    if (!items)
        return false;
    live_stacks += !stack->items;
    *stack = (struct stack){items, count};
    return true;
}

static glv_value stack_step(void *state, glv_call *call)
{
    struct stack *stack = state;
    if (call->method == TAKE)
        return stack->count ? glv_int(stack->items[--stack->count]) : glv_null();
    if (call->method != ADD)
        return query(call, stack->items, stack->count);
    if (stack_resize(stack, stack->count + 1))
        stack->items[stack->count - 1] = glv_as_int(call->ival);
    else
        call->out_of_memory = true;
    return glv_null();
}

static bool stack_init(void *state, glv_value init)
{
    if (!stack_resize(state, init.length))
        return false;
    for (size_t i = 0; i < init.length; i++)
        ((struct stack *)state)->items[i] = glv_as_int(glv_item(init, i));
    return true;
}

static bool stack_copy(void *to, const void *from)
{
    const struct stack *stack = from;
    return stack_resize(to, stack->count) && memcpy(((struct stack *)to)->items, stack->items, stack->count * 8);
}

static void stack_destroy(void *state)
{
    free(((struct stack *)state)->items);
    live_stacks--;
}

/* Poor on purpose: a collision must never become a verdict. */
static uint64_t stack_hash(const void *state)
{
    return ((const struct stack *)state)->count;
}

static bool stack_equal(const void *a, const void *b)
{
    const struct stack *one = a, *other = b;
    return one->count == other->count && memcmp(one->items, other->items, one->count * 8) == 0;
}

static void stack_print(const void *state, char *buffer, size_t size)
{
    snprintf(buffer, size, "\033[2J%zu deep", ((const struct stack *)state)->count);
}

static const glv_method stack_methods[] = {
    {"push", GLV_METHOD_UPDATE | GLV_METHOD_VOID},
    {"pop", GLV_METHOD_UPDATE | GLV_METHOD_NULL_CHECKED | GLV_METHOD_STRONG_ONLY | GLV_METHOD_NO_ARGUMENT},
    {"contains", 0},
    {"size", 0},
    {"items", 0},
    {"peek", 0},
    {0}};

const glv_model heap_stack = {.name = "stack",
                              .methods = stack_methods,
                              .state_size = sizeof(struct stack),
                              .step = stack_step,
                              .init = stack_init,
                              .copy = stack_copy,
                              .destroy = stack_destroy,
                              .hash = stack_hash,
                              .equal = stack_equal,
                              .print = stack_print};

static int64_t gain(const glv_call *call)
{
    int64_t amount = glv_is_null(call->ival) ? 1 : glv_as_int(call->ival);
    return call->method == INC ? amount : call->method == DEC ? -amount : 0;
}

static glv_value counter_step(void *state, glv_call *call)
{
    return glv_int(*(int64_t *)state += gain(call));
}

static bool counter_init(void *state, glv_value init)
{
    *(int64_t *)state = glv_as_int(init);
    return true;
}

static bool three_way_merge(void *global, const void *snapshot, const glv_call *const *updates, size_t count)
{
    int64_t local = *(const int64_t *)snapshot;
    for (size_t i = 0; i < count; i++)
        local += gain(updates[i]);
    *(int64_t *)global += local - *(const int64_t *)snapshot;
    return true;
}

static bool jealous_merge(void *global, const void *snapshot, const glv_call *const *updates, size_t count)
{
    return *(int64_t *)global != *(const int64_t *)snapshot || three_way_merge(global, snapshot, updates, count);
}

static const glv_method counter_methods[] = {{"inc", GLV_METHOD_UPDATE}, {"dec", GLV_METHOD_UPDATE}, {"value", 0}, {0}};

#define COUNTER \
    .name = "counter", .methods = counter_methods, .state_size = 8, .step = counter_step, .init = counter_init

const glv_model three_way_counter = {COUNTER, .merge = three_way_merge};
const glv_model jealous_counter = {COUNTER, .merge = jealous_merge};
