/* The generic pattern, with a merge that reads the snapshot: a view's write wins only if nobody has changed the value
 * since its snapshot. The model has the same rule. */
#include "views.h"

#include <glv/mergeable.h>

struct draft {
    int64_t snapshot;
    int64_t written; /* 0 if nothing was */
};

static int merge_draft(void *global, void *local)
{
    const struct draft *draft = local;
    if (draft->written && *(int64_t *)global == draft->snapshot)
        *(int64_t *)global = draft->written;
    return 0;
}

static void reset_draft(void *local, const void *global)
{
    *(struct draft *)local = (struct draft){.snapshot = *(const int64_t *)global};
}

static int pull_draft(void *local, const void *global)
{
    ((struct draft *)local)->snapshot = *(const int64_t *)global;
    return 0;
}

static int run_write(void *global, void *local, glv_value argument, glv_value *result)
{
    (void)result;
    *(global ? (int64_t *)global : &((struct draft *)local)->written) = glv_as_int(argument);
    return 0;
}

static int run_read(void *global, void *local, glv_value argument, glv_value *result)
{
    (void)argument;
    const struct draft *draft = local;
    const int64_t shared = global ? *(int64_t *)global : draft->snapshot;
    *result = glv_int(draft->written ? draft->written : shared);
    return 0;
}

static void *create(void)
{
    static const glv_mergeable_type type = {.global_size = sizeof(int64_t),
                                            .local_size = sizeof(struct draft),
                                            .merge = merge_draft,
                                            .reset = reset_draft,
                                            .pull = pull_draft};
    const glv_options options = probed_options();
    return glv_mergeable_create(&type, NULL, &options);
}

static glv_value call(glv_mergeable_view *view, glv_kind kind, int64_t number)
{
    const bool writes = kind == GLV_WEAK_UPDATE || kind == GLV_STRONG_UPDATE;
    const glv_mergeable_method method = {kind, writes ? "write" : "read", writes ? run_write : run_read};
    glv_mergeable_call(view, &method, writes ? glv_int(number) : glv_null(), NULL);
    return glv_null();
}

VIEWS(glv_mergeable)
METHOD(weak_write, call(view, GLV_WEAK_UPDATE, number))
METHOD(weak_read, call(view, GLV_WEAK_READ, number))
METHOD(strong_write, call(view, GLV_STRONG_UPDATE, number))
METHOD(strong_read, call(view, GLV_STRONG_READ, number))
METHOD(pull, glv_mergeable_pull(view), glv_null())
METHOD(merge, glv_mergeable_merge(view), glv_null())

static const glv_fuzz_method methods[] = {
    {GLV_WEAK_UPDATE, "write", weak_write},
    {GLV_WEAK_READ, "read", weak_read},
    {GLV_STRONG_UPDATE, "write", strong_write},
    {GLV_STRONG_READ, "read", strong_read},
    {GLV_PULL, NULL, pull},
    {GLV_MERGE, NULL, merge},
    {GLV_MERGE, NULL, reattach},
    {0},
};

static glv_value step(void *state, glv_call *call)
{
    if (call->method == 0)
        *(int64_t *)state = glv_as_int(call->ival);
    return glv_int(*(int64_t *)state);
}

static bool merge_model(void *global, const void *snapshot, const glv_call *const *updates, size_t count)
{
    if (count > 0 && *(int64_t *)global == *(const int64_t *)snapshot)
        *(int64_t *)global = glv_as_int(updates[count - 1]->ival);
    return true;
}

static const glv_method model_methods[] = {
    {"write", GLV_METHOD_UPDATE | GLV_METHOD_VOID}, {"read", GLV_METHOD_NO_ARGUMENT}, {0}};
static const glv_model model = {
    .name = "draft", .methods = model_methods, .state_size = sizeof(int64_t), .step = step, .merge = merge_model};

const glv_fuzz_subject glv_subject = {.user_model = &model, CALLBACKS};
