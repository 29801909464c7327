/* A correct counter whose fetch-and-add is inline assembly, as in Concurrency Kit and liburcu by default. */
#include <glv/fuzz.h>

static long total;

static void *create(void)
{
    return &total;
}

static glv_value inc(void *self, glv_value by)
{
    long before = glv_as_int(by);
    __asm__ volatile("lock xaddq %0, %1" : "+r"(before), "+m"(total) : : "memory", "cc");
    return glv_int(before + glv_as_int(by));
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "inc", inc}, {0}};
const glv_fuzz_subject glv_subject = {.model = "counter", .create = create, .methods = methods};
