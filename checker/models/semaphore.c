/* A counting semaphore. As in POSIX, a release is always allowed, and may raise the permits above their first number.
 */
#include "models/word.h"

#include <inttypes.h>

static const struct method methods[] = {
    {"acquire", OP_ACQUIRE, METHOD_WAITS, FORM_NONE},
    {"release", OP_RELEASE, METHOD_WAITS, FORM_NONE},
    {0},
};

static const char *init_objection(const struct values *values, atom init)
{
    (void)values;
    return atom_is_small(init) && atom_small(init) >= 0 ? NULL : "a semaphore starts from its number of permits";
}

static struct state *create(const struct object *object, struct pool *pool)
{
    return glv_word_create(object, pool, object->init == ATOM_NULL ? 1 : (uint64_t)atom_small(object->init));
}

static struct guarded_sum guard(const struct event *event)
{
    return event->method == OP_RELEASE ? (struct guarded_sum){0, UINT64_MAX, 1}
                                       : (struct guarded_sum){1, INT64_MAX, UINT64_MAX};
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    (void)limit;
    glv_text_format(text, "%" PRIu64 " permit%s", word_of(state), word_of(state) == 1 ? "" : "s");
}

const struct model glv_semaphore_model = {
    .name = "semaphore",
    .methods = methods,
    .init = FORM_COUNT,
    .init_objection = init_objection,
    .create = create,
    GUARDED_STATE,
    .guard = guard,
    .print = print,
};
