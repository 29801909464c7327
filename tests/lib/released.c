/* A program of the first release: it sees that release's declarations alone, and calls every function in them. It is
 * linked with today's libraries, static and shared, and with PROBED it also counts what they report. */
#include "lib/released.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

static struct {
    int blocks, sessions, begun[GLV_MERGE + 1], ended;
} seen;

static void *allocate(void *allocator, size_t size)
{
    ++*(int *)allocator;
    return malloc(size);
}

static void release(void *allocator, void *block)
{
    --*(int *)allocator;
    free(block);
}

static void *open_session(glv_probe *probe)
{
    seen.sessions++;
    return probe;
}

static void begin(void *session, glv_kind kind, const char *type, glv_value ival)
{
    assert_true(session && (type != NULL) == (kind < GLV_PULL) && (ival.type == GLV_NULL || ival.type == GLV_INT));
    seen.begun[kind]++;
}

static void end(void *session, glv_value oval, uint32_t flags)
{
    assert_true(session && oval.type <= GLV_LIST && flags == 0);
    seen.ended++;
}

static void close_session(void *session)
{
    seen.sessions -= session != NULL;
}

static glv_probe probe = {open_session, begin, end, NULL, close_session, {0}};
static const glv_options options = {3, PROBED ? &probe : NULL, allocate, release, &seen.blocks, {0}};

/* Nothing is left over, and a probe has been told of every call. */
static void assert_finished(int weak_updates)
{
    int begun = 0;
    for (glv_kind kind = GLV_WEAK_UPDATE; kind <= GLV_MERGE; kind++)
        begun += seen.begun[kind];
    assert_true(seen.blocks == 0 && seen.sessions == 0 && seen.ended == begun);
    assert_int_equal(seen.begun[GLV_WEAK_UPDATE], PROBED ? weak_updates : 0);
    seen.ended -= seen.begun[GLV_WEAK_UPDATE];
    seen.begun[GLV_WEAK_UPDATE] = 0;
}

static void counter(void **state)
{
    (void)state;
    glv_counter *object = glv_counter_create(&options);
    glv_counter_view *a = glv_counter_attach(object), *b = glv_counter_attach(object);
    assert_true(glv_counter_inc(a, 10) == 10 && glv_counter_dec(a, 3) == 7 && glv_counter_strong_value(b) == 0);
    assert_true(glv_counter_inc(a, 1) == 8 && glv_counter_strong_value(b) == 8); /* the third has merged */
    assert_true(glv_counter_strong_inc(b, 5) == 13 && glv_counter_strong_dec(b, 1) == 12 && glv_counter_value(b) == 0);
    glv_counter_pull(b);
    assert_int_equal(glv_counter_inc(b, 1), 13);
    glv_counter_detach(b);
    glv_counter_merge(a);
    assert_int_equal(glv_counter_value(a), 13);
    glv_counter_detach(a);
    glv_counter_destroy(object);
    assert_finished(4);
}

static void target(void **state)
{
    (void)state;
    glv_target *object = glv_target_create(4, &options);
    glv_target_view *a = glv_target_attach(object), *b = glv_target_attach(object);
    assert_true(glv_target_inc(a) && glv_target_value(a) == 1); /* it has reserved three */
    assert_int_equal(glv_target_try_inc(b), GLV_TARGET_COUNTED);
    assert_int_equal(glv_target_try_inc(b), GLV_TARGET_WAIT);
    glv_target_merge(a);
    assert_true(glv_target_inc(b) && glv_target_inc(a) && !glv_target_inc(b));
    assert_int_equal(glv_target_try_inc(a), GLV_TARGET_REACHED);
    glv_target_pull(b);
    assert_true(glv_target_value(b) == 4 && glv_target_strong_value(a) == 4);
    glv_target_detach(a);
    glv_target_detach(b);
    glv_target_destroy(object);
    assert_finished(1);
}

static void bag(void **state)
{
    (void)state;
    glv_bag *object = glv_bag_create(&options);
    glv_bag_view *a = glv_bag_attach(object), *b = glv_bag_attach(object);
    for (int64_t item = 1; item <= 100; item++)
        assert_int_equal(glv_bag_add(a, item), 0);
    assert_int_equal(glv_bag_strong_add(b, 1000), 0);
    assert_true(glv_bag_size(a) == 100 && glv_bag_size(b) == 0 && glv_bag_strong_size(b) == 100);
    assert_true(glv_bag_contains(a, 100) && !glv_bag_strong_contains(b, 100) && glv_bag_strong_contains(a, 1000));
    glv_bag_pull(a);
    glv_bag_cursor cursor = glv_bag_iterate(a);
    int64_t sum = 0;
    for (int64_t item; glv_bag_next(&cursor, &item);)
        sum += item;
    assert_int_equal(sum, 6050);
    glv_bag_detach(a);
    glv_bag_merge(b);
    assert_true(glv_bag_contains(b, 100));
    glv_bag_detach(b);
    glv_bag_destroy(object);
    assert_finished(100);
}

static void queues(void **state)
{
    (void)state;
    for (glv_queue_variant variant = GLV_QUEUE_LL; variant <= GLV_QUEUE_WEAK_DEQUEUE; variant++) {
        glv_queue *object = glv_queue_create(variant, &options);
        glv_queue_view *a = glv_queue_attach(object), *b = glv_queue_attach(object);
        int64_t item;
        assert_true(glv_queue_strong_enqueue(a, 1) == 0 && glv_queue_enqueue(a, 2) == 0);
        assert_true(glv_queue_strong_dequeue(b, &item) && item == 1);
        assert_int_equal(glv_queue_strong_dequeue(b, &item), variant < GLV_QUEUE_ML);
        assert_int_equal(glv_queue_merge_dequeue(a, &item), variant >= GLV_QUEUE_ML);
        assert_int_equal(item, 2);
        for (item = 3; item < 20; item++)
            assert_int_equal(glv_queue_enqueue(a, item), 0);
        glv_queue_detach(a);
        glv_queue_merge(b);
        for (int64_t next = 3; next < 20; next++)
            assert_true(glv_queue_dequeue(b, &item) && item == next);
        glv_queue_detach(b);
        glv_queue_destroy(object);
        assert_finished(variant < GLV_QUEUE_ML ? 0 : variant < GLV_QUEUE_WEAK_DEQUEUE ? 18 : 35);
    }
}

static int64_t multiply(int64_t a, int64_t b)
{
    return a * b;
}

static void monoids(void **state)
{
    (void)state;
    const glv_monoid_type *types[] = {glv_monoid_sum(), glv_monoid_max(), glv_monoid_or(),
                                      &(glv_monoid_type){1, multiply, "times", {0}}};
    const int64_t results[] = {9, 6, 7, 18};
    for (size_t i = 0; i < 4; i++) {
        glv_monoid *object = glv_monoid_create(types[i], &options);
        glv_monoid_view *view = glv_monoid_attach(object);
        assert_true(glv_monoid_update(view, 3) == 3 && glv_monoid_strong_update(view, 6) == 6);
        assert_int_equal(glv_monoid_strong_value(view), results[i]);
        glv_monoid_pull(view);
        glv_monoid_merge(view);
        assert_int_equal(glv_monoid_value(view), results[i]);
        glv_monoid_detach(view);
        glv_monoid_destroy(object);
        assert_finished(1);
    }
}

struct tally {
    int64_t snapshot, added;
};

static int merge_tally(void *global, void *local)
{
    *(int64_t *)global += ((struct tally *)local)->added;
    return 0;
}

static int pull_tally(void *local, const void *global)
{
    ((struct tally *)local)->snapshot = *(const int64_t *)global;
    return 0;
}

static void reset_tally(void *local, const void *global)
{
    *(struct tally *)local = (struct tally){*(const int64_t *)global, 0};
}

static int add_to_tally(void *global, void *local, glv_value amount, glv_value *result)
{
    (void)global;
    struct tally *tally = local;
    tally->added += amount.as.integer;
    *result = (glv_value){GLV_INT, 0, {tally->snapshot + tally->added}};
    return 0;
}

static void a_type_of_its_own(void **state)
{
    (void)state;
    const glv_mergeable_type type = {sizeof(int64_t), sizeof(struct tally), merge_tally, reset_tally,
                                     .pull = pull_tally};
    const glv_mergeable_method add = {GLV_WEAK_UPDATE, "add", add_to_tally};
    glv_mergeable *object = glv_mergeable_create(&type, NULL, &options);
    glv_mergeable_view *a = glv_mergeable_attach(object), *b = glv_mergeable_attach(object);
    glv_value five = {GLV_INT, 0, {5}}, result = {0};
    assert_true(glv_mergeable_call(a, &add, five, NULL) == 0 && glv_mergeable_merge(a) == 0);
    assert_true(glv_mergeable_pull(b) == 0 && glv_mergeable_call(b, &add, five, &result) == 0);
    assert_true(result.type == GLV_INT && result.as.integer == 10);
    assert_true(glv_mergeable_detach(a) == 0 && glv_mergeable_detach(b) == 0);
    glv_mergeable_destroy(object);
    assert_finished(2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counter), cmocka_unit_test(target),  cmocka_unit_test(bag),
        cmocka_unit_test(queues),  cmocka_unit_test(monoids), cmocka_unit_test(a_type_of_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
