/* The monoid that MONOID names, against a model that is given the same operation. */
#include "views.h"

#include <glv/monoid.h>

static void *create(void)
{
    return glv_monoid_create(MONOID(), NULL);
}

VIEWS(glv_monoid)
METHOD(update, glv_int(glv_monoid_update(view, number)))
METHOD(value, glv_int(glv_monoid_value(view)))
METHOD(strong_update, glv_int(glv_monoid_strong_update(view, number)))
METHOD(strong_value, glv_int(glv_monoid_strong_value(view)))
METHOD(pull, glv_monoid_pull(view), glv_null())
METHOD(merge, glv_monoid_merge(view), glv_null())

static const glv_fuzz_method methods[] = {
    {GLV_WEAK_UPDATE, "update", update},
    {GLV_WEAK_READ, "value", value},
    {GLV_STRONG_UPDATE, "update", strong_update},
    {GLV_STRONG_READ, "value", strong_value},
    {GLV_PULL, NULL, pull},
    {GLV_MERGE, NULL, merge},
    {0},
};

static bool init(void *state, glv_value unused)
{
    (void)unused;
    *(int64_t *)state = MONOID()->identity;
    return true;
}

static glv_value step(void *state, glv_call *call)
{
    int64_t *total = state;
    if (call->method == 0)
        *total = MONOID()->combine(*total, glv_as_int(call->ival));
    return glv_int(*total);
}

static const glv_method model_methods[] = {{"update", GLV_METHOD_UPDATE}, {"value", GLV_METHOD_NO_ARGUMENT}, {0}};
static const glv_model model = {
    .name = "monoid", .methods = model_methods, .state_size = sizeof(int64_t), .init = init, .step = step};

const glv_fuzz_subject glv_subject = {.user_model = &model, CALLBACKS};
