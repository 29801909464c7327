/* The general techniques for containers, each by itself against brute force. Those of one type are in tests/queue and
 * tests/stack. */
#include "search/exact/exact.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* Demands that it decides at least `percent` of the histories, and many each way. */
static void hold(decider *run, struct recipe recipe, int rounds, int percent)
{
    struct tally all = {0};
    for (int variant = 0; variant < 16; variant++) {
        recipe.processes = 3 + 3 * (variant & 1);
        recipe.pending = variant & 2 ? 25 : 0;
        recipe.unknown = variant & 4 ? 20 : 0;
        recipe.weak = variant & 8 ? 55 : 0;
        recipe.coarse = recipe.init = 35;
        recipe.broken = 65;
        struct tally tally = hold_technique_to_brute_force(run, &recipe, rounds);
        all.consistent += tally.consistent;
        all.violations += tally.violations;
        all.passes += tally.passes;
    }
    long total = (long)all.consistent + all.violations + all.passes;
    assert_true((total - all.passes) * 100 >= total * percent);
    assert_true(all.violations > total / 100 && all.consistent > total / 100);
}

static void symbolic_search(void **state)
{
    (void)state;
    for (int values = 0; values <= 3; values++) {
        struct recipe recipe = {"queue", 11, .values = values, .queries = 15 + 10 * values, .nulls = 10 * (values & 1)};
        hold(glv_search_symbolically, recipe, 120, 100);
        recipe.model = "stack";
        hold(glv_search_symbolically, recipe, 60, 100);
    }
}

static void unobserved_values(void **state)
{
    (void)state;
    const char *models[] = {"queue", "stack", "priority-queue", "unordered-queue", "bag"};
    for (int i = 0; i < 5; i++) {
        hold(glv_merge_unobserved_values, (struct recipe){models[i], 10, .queries = 20}, 80, 5);
        hold(glv_merge_unobserved_values, (struct recipe){models[i], 10, .values = 6, .queries = 20, .nulls = 5}, 60,
             3);
    }
}

/* Each add of a set says whether its value was there, so two values that nothing names still differ. */
static void a_sets_values_stay_apart(void **state)
{
    (void)state;
    struct tally tally =
        hold_technique_to_brute_force(glv_merge_unobserved_values, &(struct recipe){"set", 8, .processes = 3}, 50);
    assert_int_equal(tally.consistent + tally.violations, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(symbolic_search),
        cmocka_unit_test(unobserved_values),
        cmocka_unit_test(a_sets_values_stay_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
