#include "lib/harness.h"

#include <glv/target.h>

static void finish(glv_target *counter, int64_t target, int64_t counted)
{
    glv_target_view *view;
    RETRY(view, glv_target_attach(counter));
    assert_int_equal(glv_target_strong_value(view), counted);
    while (glv_target_inc(view))
        counted++;
    assert_int_equal(counted, target);
    assert_int_equal(glv_target_strong_value(view), target);
    glv_target_detach(view);
    glv_target_destroy(counter);
}

static void play(const glv_options *options, uint64_t seed)
{
    int64_t target = (int64_t)pick(&seed, STEPS);
    int64_t counted = 0;
    glv_target *counter;
    RETRY(counter, glv_target_create(target, options));
    glv_target_view *views[VIEWS] = {0};
    for (int step = 0; step < STEPS; step++) {
        glv_target_view **view = &views[pick(&seed, VIEWS)];
        if (!*view)
            RETRY(*view, glv_target_attach(counter));
        uint64_t roll = pick(&seed, 20);
        if (roll < 17) {
            glv_target_result result = glv_target_try_inc(*view);
            counted += result == GLV_TARGET_COUNTED;
            assert_true(counted <= target && (result != GLV_TARGET_REACHED || counted == target));
        } else if (roll < 19) {
            (roll % 2 ? glv_target_pull : glv_target_merge)(*view);
            assert_int_equal(glv_target_value(*view), glv_target_strong_value(*view));
        } else {
            glv_target_detach(*view);
            *view = NULL;
        }
    }
    for (int i = 0; i < VIEWS; i++)
        glv_target_detach(views[i]);
    finish(counter, target, counted);
}

static void is_weak_then_strong_and_waits_for_every_view(void **state)
{
    (void)state;
    glv_target *counter = glv_target_create(10, &(glv_options){.merge_every = 8});
    glv_target_view *first = glv_target_attach(counter);
    glv_target_view *second = glv_target_attach(counter);
    assert_true(glv_target_inc(first));
    assert_int_equal(glv_target_strong_value(second), 0);

    assert_true(glv_target_inc(second) && glv_target_inc(second));
    assert_int_equal(glv_target_strong_value(first), 3);
    assert_int_equal(glv_target_try_inc(second), GLV_TARGET_WAIT);

    assert_true(glv_target_inc(first));
    assert_int_equal(glv_target_strong_value(second), 4);
    assert_int_equal(glv_target_try_inc(second), GLV_TARGET_COUNTED);
    glv_target_detach(first);
    glv_target_detach(second);
    finish(counter, 10, 5);
}

struct race {
    glv_target *counter;
    int64_t target;
    _Atomic int64_t counted;
};

/* The odd threads keep changing views. */
static void count(void *shared, unsigned index)
{
    struct race *race = shared;
    int64_t counted = 0;
    glv_target_view *view = glv_target_attach(race->counter);
    while (glv_target_inc(view)) {
        if (++counted % 37 == 0 && index % 2) {
            glv_target_detach(view);
            view = glv_target_attach(race->counter);
        }
    }
    CHECK(glv_target_strong_value(view) == race->target);
    glv_target_detach(view);
    race->counted += counted;
}

static void never_overshoots_on_threads(void **state)
{
    (void)state;
    static const int64_t targets[] = {0, 1, 4097, 60001};
    static const uint64_t frequencies[] = {0, 1, 64, UINT64_MAX};
    for (size_t i = 0; i < 16; i++) {
        glv_options options = {.merge_every = frequencies[i / 4]};
        struct race race = {glv_target_create(targets[i % 4], &options), targets[i % 4], 0};
        on_threads(count, &race);
        assert_int_equal(race.counted, race.target);
        finish(race.counter, race.target, race.counted);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRIPT_TESTS(play),
        cmocka_unit_test(is_weak_then_strong_and_waits_for_every_view),
        cmocka_unit_test(never_overshoots_on_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
