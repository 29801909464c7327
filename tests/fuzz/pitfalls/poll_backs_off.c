/* A correct lock that backs off with poll(NULL, 0, ms), as liburcu's wfcqueue does. It must not really sleep. */
#include <glv/fuzz.h>
#include <poll.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_int held;

static void *create(void)
{
    return &held;
}

static glv_value acquire(void *self, glv_value unused)
{
    while (atomic_exchange(&held, 1))
#ifdef USLEEP
        usleep(10000);
#else
        poll(NULL, 0, 10);
#endif
    return glv_null();
}

static glv_value release(void *self, glv_value unused)
{
    held = 0;
    return glv_null();
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "acquire", acquire}, {GLV_STRONG_UPDATE, "release", release}, {0}};
const glv_fuzz_subject glv_subject = {.model = "mutex", .create = create, .methods = methods};
