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

static bool is_allowed(const struct state *state, const struct event *event)
{
    uint64_t holders = word_of(state);
    switch (event->method) {
    case OP_ACQUIRE:
        return holders == 0;
    case OP_RELEASE:
        return holders == WRITER;
    case ACQUIRE_SHARED:
        return holders != WRITER;
    default:
        return holders != WRITER && holders > 0;
    }
}

/* WRITER is -1, so every call counts one up or down. */
static enum fit apply(struct state *state, const struct event *event, bool check)
{
    if (!is_allowed(state, event))
        return fit_if(!check);
    *word_in(state) += event->method == OP_RELEASE || event->method == ACQUIRE_SHARED ? 1 : UINT64_MAX;
    return FIT_YES;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    (void)values;
    return atom_of_bool(is_allowed(state, event));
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
    WORD_STATE,
    .apply = apply,
    .result = result,
    .print = print,
};
