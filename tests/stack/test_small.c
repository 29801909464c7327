/* The stack, priority-queue and unordered-queue techniques against brute force. */
#include "search/refute/barriers.h"
#include "support/brute.h"
#include "techniques.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum { ROUNDS = 600, OTHER_QUERIES = 1 << OP_CONTAINS | 1 << OP_SIZE | 1 << OP_ITEMS };

/* `passes` is the share of histories, in percent, that a technique may leave to the general search. */
static void hold_all(struct recipe recipe, int passes)
{
    static const char *const models[] = {"stack", "priority-queue", "unordered-queue"};
    recipe.init = 25;
    recipe.broken = 70;
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        recipe.model = models[i];
        if (strcmp(recipe.model, "unordered-queue") == 0 && recipe.without != 0)
            recipe.queries = 0; /* it has no peek */
        struct tally tally = hold_technique_to_brute_force(run_both, &recipe, ROUNDS);
        print_message("%s: %d found, %d refuted, %d passed on\n", recipe.model, tally.consistent, tally.violations,
                      tally.passes);
        assert_true(tally.consistent > 0 && tally.violations > 0);
        assert_true(tally.passes <= scaled_rounds(ROUNDS) * passes / 100);
    }
}

static void distinct_values_are_always_decided(void **state)
{
    (void)state;
    hold_all((struct recipe){.events = 11, .processes = 5}, 0);
}

static void peeks_are_always_decided(void **state)
{
    (void)state;
    hold_all((struct recipe){.events = 11, .processes = 5, .queries = 35, .without = OTHER_QUERIES}, 0);
}

static void pending_calls(void **state)
{
    (void)state;
    hold_all((struct recipe){.events = 10, .processes = 4, .queries = 15, .pending = 20, .without = OTHER_QUERIES}, 1);
}

static void unknown_results(void **state)
{
    (void)state;
    hold_all((struct recipe){.events = 10, .processes = 4, .queries = 15, .unknown = 40, .without = OTHER_QUERIES}, 5);
}

static void few_results_checked(void **state)
{
    (void)state;
    hold_all(
        (struct recipe){
            .events = 12, .processes = 3, .queries = 5, .pending = 3, .unknown = 70, .without = OTHER_QUERIES},
        5);
}

static void coarse_clocks(void **state)
{
    (void)state;
    hold_all((struct recipe){.events = 10, .processes = 4, .queries = 15, .coarse = 100, .without = OTHER_QUERIES}, 15);
}

static void repeated_values(void **state)
{
    (void)state;
    hold_all((struct recipe){.events = 10, .processes = 4, .values = 4, .queries = 15, .without = OTHER_QUERIES}, 25);
}

static bool refute_by_barriers(struct problem *problem, struct conflict *conflict)
{
    struct container box;
    return glv_index_container(&box, problem, problem->arena, NULL, false, conflict) == SETUP_READY &&
           box.first_copies && glv_refute_by_barriers(&box);
}

REFUTER_AS(check_barriers, refute_by_barriers)

static void barriers_refute_only_violations(void **state)
{
    (void)state;
    for (int mix = 0; mix < 4; mix++) {
        struct recipe recipe = {"stack", 12, 3, .values = 3, .coarse = 30, .init = 30, .broken = 80, .reach = 2};
        recipe.weak = mix & 1 ? 30 : 0;
        recipe.queries = recipe.pending = recipe.unknown = mix & 2 ? 10 : 0;
        struct tally tally = hold_technique_to_brute_force(check_barriers, &recipe, ROUNDS);
        assert_true(tally.violations > scaled_rounds(ROUNDS) / 100);
    }
}

static void merged_adds(void **state)
{
    (void)state;
    hold_all((struct recipe){.events = 11, .processes = 3, .weak = 50, .without = OTHER_QUERIES}, 5);
}

static void everything_at_once(void **state)
{
    (void)state;
    struct recipe recipe = {.events = 10, .processes = 4, .weak = 25, .queries = 15, .pending = 8, .unknown = 15};
    recipe.coarse = 50;
    hold_all(recipe, 70);
    recipe.without = OTHER_QUERIES;
    recipe.values = 6;
    recipe.nulls = 3;
    hold_all(recipe, 50);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distinct_values_are_always_decided),
        cmocka_unit_test(peeks_are_always_decided),
        cmocka_unit_test(pending_calls),
        cmocka_unit_test(unknown_results),
        cmocka_unit_test(few_results_checked),
        cmocka_unit_test(coarse_clocks),
        cmocka_unit_test(repeated_values),
        cmocka_unit_test(barriers_refute_only_violations),
        cmocka_unit_test(merged_adds),
        cmocka_unit_test(everything_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
