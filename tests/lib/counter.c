#include "lib/harness.h"

#include <glv/counter.h>

struct process {
    glv_counter_view *view;
    int64_t s, l;
    uint64_t unmerged;
};

static void merged(int64_t *g, struct process *p)
{
    p->s = *g += p->l;
    p->l = 0;
    p->unmerged = 0;
}

static void play(const glv_options *options, uint64_t seed)
{
    glv_counter *counter;
    RETRY(counter, glv_counter_create(options));
    int64_t g = 0;
    struct process processes[VIEWS] = {0};
    for (int step = 0; step < STEPS; step++) {
        struct process *p = &processes[pick(&seed, VIEWS)];
        if (!p->view)
            RETRY(p->view, glv_counter_attach(counter));
        int64_t amount = (int64_t)pick(&seed, 20) - 5;
        uint64_t roll = pick(&seed, 20);
        if (roll < 12) {
            p->l += roll % 2 ? amount : -amount;
            int64_t value = roll % 2 ? glv_counter_inc(p->view, amount) : glv_counter_dec(p->view, amount);
            assert_int_equal(value, p->s + p->l);
            if (++p->unmerged == options->merge_every)
                merged(&g, p);
        } else if (roll < 16) {
            g += roll % 2 ? amount : -amount;
            assert_int_equal((roll % 2 ? glv_counter_strong_inc : glv_counter_strong_dec)(p->view, amount), g);
        } else if (roll < 18) {
            glv_counter_pull(p->view);
            p->s = g;
        } else if (roll < 19) {
            glv_counter_merge(p->view);
            merged(&g, p);
        } else {
            glv_counter_detach(p->view);
            merged(&g, p);
            *p = (struct process){0};
            continue;
        }
        assert_int_equal(glv_counter_value(p->view), p->s + p->l);
        assert_int_equal(glv_counter_strong_value(p->view), g + p->l);
    }
    for (int i = 0; i < VIEWS; i++)
        glv_counter_detach(processes[i].view);
    glv_counter_destroy(counter);
}

static void wraps(void **state)
{
    (void)state;
    glv_counter *counter = glv_counter_create(NULL);
    glv_counter_view *view = glv_counter_attach(counter);
    glv_counter_inc(view, INT64_MAX);
    assert_true(glv_counter_inc(view, 1) == INT64_MIN);
    assert_true(glv_counter_dec(view, INT64_MIN) == 0);
    assert_true(glv_counter_strong_dec(view, INT64_MIN) == INT64_MIN);
    glv_counter_detach(view);
    glv_counter_destroy(counter);
}

enum { TARGET = 50001 };

struct race {
    glv_counter *counter;
    _Atomic int64_t made;
};

static void count_to_target(void *shared, unsigned index)
{
    (void)index;
    struct race *race = shared;
    glv_counter_view *view = glv_counter_attach(race->counter);
    int64_t made = 0;
    for (; glv_counter_value(view) < TARGET; made++)
        glv_counter_inc(view, 1);
    glv_counter_detach(view);
    race->made += made;
}

static void loses_nothing_and_overshoots_by_at_most_threads_times_frequency(void **state)
{
    (void)state;
    for (int64_t frequency = 1; frequency <= 4096; frequency *= 8) {
        struct race race = {glv_counter_create(&(glv_options){.merge_every = frequency}), 0};
        on_threads(count_to_target, &race);
        glv_counter_view *view = glv_counter_attach(race.counter);
        assert_int_equal(glv_counter_strong_value(view), race.made);
        assert_in_range(race.made, TARGET, TARGET + THREADS * frequency);
        glv_counter_detach(view);
        glv_counter_destroy(race.counter);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRIPT_TESTS(play),
        cmocka_unit_test(wraps),
        cmocka_unit_test(loses_nothing_and_overshoots_by_at_most_threads_times_frequency),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
