/* A correct counter on std::atomic. */
#include <atomic>
#include <glv/fuzz.h>

static std::atomic<long> total;

static void *create()
{
    return &total;
}
static glv_value inc(void *, glv_value by)
{
    return glv_int(total += glv_as_int(by));
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "inc", inc}, {}};
const glv_fuzz_subject glv_subject = {.model = "counter", .create = create, .methods = methods};
