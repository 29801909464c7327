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

/* Programs have this layout compiled in. */
static void the_prefix_of_a_view_is_as_released(void **state)
{
    (void)state;
    assert_int_equal(offsetof(glv_view_prefix, room), 0);
    assert_int_equal(offsetof(glv_view_prefix, total), 8);
    assert_int_equal(offsetof(glv_view_prefix, end), 16);
    assert_int_equal(offsetof(glv_view_prefix, stop), 16 + sizeof(void *));
    assert_int_equal(offsetof(glv_view_prefix, readable), 16 + 2 * sizeof(void *));

    glv_counter *counter = glv_counter_create(&(glv_options){.merge_every = 10});
    glv_counter_view *view = glv_counter_attach(counter);
    const glv_view_prefix *prefix = (const glv_view_prefix *)view;
    glv_counter_inc(view, 5);
    assert_true(prefix->readable);
    assert_int_equal(prefix->room, 8);
    assert_int_equal(prefix->total - prefix->room, 5);
    glv_counter_detach(view);
    glv_counter_destroy(counter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_probe_is_refused_rather_than_ignored),
        cmocka_unit_test(nonsense_is_refused),
        cmocka_unit_test(the_prefix_of_a_view_is_as_released),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
