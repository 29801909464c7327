/* A register whose cas is a weak compare-and-swap outside any loop, so that it can fail although the value is right. */
#include "classic.h"

static _Atomic int64_t cell;

static glv_value put(void *object, glv_value value)
{
    atomic_store(&cell, glv_as_int(value));
    return glv_null();
}

static glv_value cas(void *object, glv_value pair)
{
    int64_t expected = glv_as_int(glv_item(pair, 0));
    const int64_t desired = glv_as_int(glv_item(pair, 1));
    return glv_bool(corrected ? atomic_compare_exchange_strong(&cell, &expected, desired)
                              : atomic_compare_exchange_weak(&cell, &expected, desired));
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "write", put}, {GLV_STRONG_UPDATE, "cas", cas}, {0}};

const glv_fuzz_subject glv_subject = {
    .model = "register", .init = "0", .create = create_nothing, .methods = methods, .flags = FLAGS};
