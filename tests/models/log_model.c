/* A user's model whose state grows with every update: `append` returns the new entry's offset, and `read` the entry at
 * an offset, or null. */
#include <glv/model.h>
#include <stdlib.h>
#include <string.h>

enum { APPEND, READ };

struct log {
    int64_t *entries;
    size_t count;
};

static const glv_method methods[] = {
    [APPEND] = {"append", GLV_METHOD_UPDATE}, [READ] = {"read", GLV_METHOD_QUERY}, {0}};

static glv_value step(void *state, glv_call *call)
{
    struct log *log = state;
    int64_t number = glv_as_int(call->ival);
    if (call->method == READ)
        return (uint64_t)number < log->count ? glv_int(log->entries[number]) : glv_null();
    int64_t *entries = realloc(log->entries, (log->count + 1) * sizeof *entries);
    call->out_of_memory = !entries;
    if (!entries)
        return glv_null();
    log->entries = entries;
    entries[log->count] = number;
    return glv_int((int64_t)log->count++);
}

static bool copy(void *to, const void *from)
{
    const struct log *old = from;
    struct log *log = to;
    *log = (struct log){malloc((old->count + 1) * sizeof *old->entries), old->count};
    if (log->entries && old->count)
        memcpy(log->entries, old->entries, old->count * sizeof *old->entries);
    return log->entries != NULL;
}

static void destroy(void *state)
{
    free(((struct log *)state)->entries);
}

static uint64_t hash(const void *state)
{
    const struct log *log = state;
    uint64_t sum = 0;
    for (size_t i = 0; i < log->count; i++)
        sum = sum * 31 + (uint64_t)log->entries[i];
    return sum;
}

static bool equal(const void *a, const void *b)
{
    const struct log *x = a, *y = b;
    return x->count == y->count && (!x->count || memcmp(x->entries, y->entries, x->count * sizeof *x->entries) == 0);
}

const glv_model glv_user_model = {.name = "log",
                                  .methods = methods,
                                  .state_size = sizeof(struct log),
                                  .step = step,
                                  .copy = copy,
                                  .destroy = destroy,
                                  .hash = hash,
                                  .equal = equal};
