#include "lib/harness.h"

#include <glv/counter.h>
#include <glv/monoid.h>
#include <glv/queue.h>
#include <glv/target.h>

#define REFUSED(call, error) assert_true((errno = 0, !(call)) && errno == (error))

static void a_probe_is_refused_rather_than_ignored(void **state)
{
    (void)state;
    glv_probe probe = {0};
    REFUSED(glv_counter_create(&(glv_options){.probe = &probe}), ENOTSUP);
}

static void nonsense_is_refused(void **state)
{
    struct heap heap = {0};
    glv_options half = heap_options(&heap, 0);
    half.release = NULL;
    REFUSED(glv_counter_create(&half), EINVAL);
    REFUSED(glv_counter_create(&(glv_options){.reserved[3] = state}), EINVAL);
    REFUSED(glv_queue_create(GLV_QUEUE_WEAK_DEQUEUE + 1, NULL), EINVAL);
    REFUSED(glv_target_create(-1, NULL), EINVAL);
    REFUSED(glv_monoid_create(NULL, NULL), EINVAL);
    REFUSED(glv_monoid_create(&(glv_monoid_type){.identity = 1}, NULL), EINVAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_probe_is_refused_rather_than_ignored),
        cmocka_unit_test(nonsense_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
