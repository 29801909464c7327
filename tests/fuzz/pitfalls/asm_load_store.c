/* A counter that loses updates. Its load and store are plain `mov` in inline assembly, as Concurrency Kit's
 * ck_pr_load and ck_pr_store are on x86-64. -DVOLATILE gives the same instructions from C. */
#include <glv/fuzz.h>

static long total, calls;

static void *create(void)
{
    return &total;
}

static glv_value inc(void *self, glv_value by)
{
    __atomic_fetch_add(&calls, 1, __ATOMIC_RELAXED); /* a statistic */
    long value;
#ifdef VOLATILE
    value = *(volatile long *)&total + glv_as_int(by);
    *(volatile long *)&total = value;
#else
    __asm__ volatile("movq %1, %0" : "=r"(value) : "m"(total) : "memory");
    value += glv_as_int(by);
    __asm__ volatile("movq %1, %0" : "=m"(total) : "r"(value) : "memory");
#endif
    return glv_int(value);
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "inc", inc}, {0}};
const glv_fuzz_subject glv_subject = {.model = "counter", .create = create, .methods = methods};
