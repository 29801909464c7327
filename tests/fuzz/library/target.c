/* The target counter, with a target that a run can reach. Its reports are checked as a counter's; the assertions add
 * that it neither overshoots nor stops short. With BLOCKING, threads wait at the barrier, and so must merge before
 * they go idle. Without PROBED the increments are inline. The caller cannot tell weak ones from strong ones, so
 * the history then has no results, and the assertions alone judge. */
#include "views.h"

#include <glv/target.h>

#include <assert.h>
#include <stdatomic.h>

static int64_t target;
static _Atomic int64_t counted;
static atomic_bool refused;

static void *create(void)
{
    glv_options options = PROBED ? probed_options() : (glv_options){.merge_every = (uint64_t)(rand() % 4)};
    options.merge_every++;
    target = rand() % 10;
    atomic_store(&counted, 0);
    atomic_store(&refused, false);
    return glv_target_create(target, &options);
}

VIEWS(glv_target)

/* Relaxed, so that the tally hides no race in the counter. */
static glv_value tally(glv_target_result result)
{
    if (result == GLV_TARGET_COUNTED && atomic_fetch_add_explicit(&counted, 1, memory_order_relaxed) >= target)
        assert(!"overshoots");
    if (result == GLV_TARGET_REACHED)
        atomic_store_explicit(&refused, true, memory_order_relaxed);
    return glv_null();
}

static glv_value count_and_merge(glv_target_view *view, int64_t times)
{
    for (int64_t i = 0; i <= times % 3; i++)
        tally(glv_target_inc(view) ? GLV_TARGET_COUNTED : GLV_TARGET_REACHED);
    glv_target_merge(view);
    return glv_null();
}

/* With every view gone, no unit may be lost: the rest of the way can be counted without a wait. */
static void finish(void *counter)
{
    assert(!refused || counted == target);
    glv_target_view *view = glv_target_attach(counter);
    assert(glv_target_strong_value(view) == counted);
    for (int64_t left = target - counted; left > 0; left--)
        assert(glv_target_try_inc(view) == GLV_TARGET_COUNTED);
    assert(glv_target_try_inc(view) == GLV_TARGET_REACHED);
    glv_target_detach(view);
    destroy(counter);
}

METHOD(inc, BLOCKING ? count_and_merge(view, number) : tally(glv_target_try_inc(view)))
METHOD(value, assert(glv_target_value(view) <= target), glv_fuzz_skip())
METHOD(strong_value, assert(glv_target_strong_value(view) <= target), glv_fuzz_skip())
METHOD(pull, glv_target_pull(view), glv_null())
METHOD(merge, glv_target_merge(view), glv_null())

static const glv_fuzz_method methods[] = {
    {GLV_WEAK_UPDATE, "inc", inc},
    {GLV_WEAK_UPDATE, "inc", inc},
    {GLV_WEAK_UPDATE, "inc", inc},
    {GLV_WEAK_READ, "value", value},
    {GLV_STRONG_READ, "value", strong_value},
    {GLV_PULL, NULL, pull},
    {GLV_MERGE, NULL, merge},
    {GLV_MERGE, NULL, reattach},
    {0},
};

const glv_fuzz_subject glv_subject = {
    .model = "counter", .create = create, .destroy = finish, .attach = attach, .detach = detach, .methods = methods};
