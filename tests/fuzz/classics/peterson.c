/* Peterson's lock on release and acquire: a thread can miss the other's flag although it has stored its own. */
#include "classic.h"

static atomic_bool wants[2];
static atomic_int yields;

static glv_value acquire(void *object, glv_value unused)
{
    const int me = glv_fuzz_thread();
    const memory_order store = corrected ? SEQ_CST : RELEASE, load = corrected ? SEQ_CST : ACQUIRE;
    atomic_store_explicit(&wants[me], true, store);
    atomic_store_explicit(&yields, me, store);
    while (atomic_load_explicit(&wants[1 - me], load) && atomic_load_explicit(&yields, load) == me)
        continue;
    return glv_null();
}

static glv_value release(void *object, glv_value unused)
{
    atomic_store_explicit(&wants[glv_fuzz_thread()], false, corrected ? SEQ_CST : RELEASE);
    return glv_null();
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "acquire", acquire}, {GLV_STRONG_UPDATE, "release", release}, {0}};

const glv_fuzz_subject glv_subject = {
    .model = "mutex", .create = create_nothing, .methods = methods, .threads = 2, .flags = FLAGS};
