/* A correct register in the __sync style: volatile load, volatile store and __sync CAS, all on one variable. The
 * volatile accesses count as atomic even in a run whose calls make no CAS. */
#include <glv/fuzz.h>

static volatile long cell;

static void *create(void)
{
    __sync_lock_test_and_set(&cell, 0);
    return (void *)&cell;
}

static glv_value put(void *self, glv_value item)
{
    cell = glv_as_int(item);
    __sync_synchronize();
    return glv_null();
}

static glv_value get(void *self, glv_value unused)
{
    return glv_int(cell);
}

static glv_value cas(void *self, glv_value pair)
{
    return glv_bool(__sync_bool_compare_and_swap(&cell, glv_as_int(glv_item(pair, 0)), glv_as_int(glv_item(pair, 1))));
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "write", put}, {GLV_STRONG_READ, "read", get}, {GLV_STRONG_UPDATE, "cas", cas}, {0}};
const glv_fuzz_subject glv_subject = {.model = "register", .init = "0", .create = create, .methods = methods};
