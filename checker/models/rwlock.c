/* A lock for one writer or any number of readers. Anyone may release it. */
#include "models/word.h"

#include <inttypes.h>

enum { ACQUIRE_SHARED = OP_OWN, RELEASE_SHARED };

#define WRITER UINT64_MAX /* as a state; any other is the number of readers */

static const struct method methods[] = {
    {"acquire", OP_ACQUIRE, METHOD_WAITS, FORM_NONE},
    {"release", OP_RELEASE, METHOD_WAITS, FORM_NONE},
    {"acquire-shared", ACQUIRE_SHARED, METHOD_WAITS, FORM_NONE},
    {"release-shared", RELEASE_SHARED, METHOD_WAITS, FORM_NONE},
    {0},
};

static struct state *create(const struct object *object, struct pool *pool)
{
    return glv_word_create(object, pool, 0);
}

/* WRITER is -1, so every call counts one up or down. */
static struct guarded_sum guard(const struct event *event)
{
    switch (event->method) {
    case OP_ACQUIRE:
        return (struct guarded_sum){0, 0, WRITER};
    case OP_RELEASE:
        return (struct guarded_sum){WRITER, 0, 1};
    case ACQUIRE_SHARED:
        return (struct guarded_sum){0, INT64_MAX, 1};
    default:
        return (struct guarded_sum){1, INT64_MAX, UINT64_MAX};
    }
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    (void)limit;
    uint64_t holders = word_of(state);
    if (holders == 0 || holders == WRITER)
        glv_text_add(text, holders ? "held by a writer" : "free");
    else
        glv_text_format(text, "held by %" PRIu64 " reader%s", holders, holders == 1 ? "" : "s");
}

const struct model glv_rwlock_model = {
    .name = "rwlock",
    .methods = methods,
    .create = create,
    GUARDED_STATE,
    .guard = guard,
    .print = print,
};
