/* Holds each technique for queues to brute force, and to deciding all that it claims to. */
#include "search/exact/exact.h"
#include "search/monitor/monitors.h"
#include "search/refute/refuters.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { ROUNDS = 250 };

REFUTER_AS(count, glv_refute_by_heights)

/* Repair starts from the execution that the search has found, if ties spoil that. */
static enum outcome search(struct problem *problem, struct order *order, struct conflict *conflict)
{
    enum outcome outcome = glv_search_queue(problem, order, conflict);
    if (outcome != OUTCOME_PASS || !problem->guess.removed_items)
        return outcome;
    order->count = 0;
    return glv_repair_queue(problem, order, conflict);
}

static enum outcome whole_schedule(struct problem *problem, struct order *order, struct conflict *conflict)
{
    problem->disabled = TECHNIQUE_BIT(TECHNIQUE_GENERAL_SEARCH);
    return glv_solve(problem, order, conflict);
}

static struct recipe strong_dequeues(void)
{
    return (struct recipe){
        .model = "queue", .events = 11, .processes = 5, .weak = 40, .init = 20, .broken = 60, .strong = 1 << OP_TAKE};
}

/* `percent` of the histories may be passed on. */
static void hold(decider *run, struct recipe recipe, int percent)
{
    struct tally tally = hold_technique_to_brute_force(run, &recipe, ROUNDS);
    long all = (long)tally.consistent + tally.violations + tally.passes;
    print_message("%d consistent, %d violations, %d passes\n", tally.consistent, tally.violations, tally.passes);
    assert_true(tally.violations > all / 100);
    assert_true(tally.passes <= all * percent / 100);
}

static struct recipe everything(void)
{
    struct recipe recipe = strong_dequeues();
    recipe.events = 10;
    recipe.strong = 0;
    recipe.queries = recipe.pending = recipe.unknown = 15;
    recipe.coarse = 50;
    recipe.nulls = 3;
    return recipe;
}

static void monitor_decides_distinct_values(void **state)
{
    (void)state;
    struct recipe recipe = strong_dequeues();
    hold(glv_queue_monitor, recipe, 1);
    recipe.weak = 0;
    hold(glv_queue_monitor, recipe, 1);
    recipe.coarse = 100;
    hold(glv_queue_monitor, recipe, 10);
}

static void search_decides_repeats_and_unknown_results(void **state)
{
    (void)state;
    for (int mix = 0; mix < 16; mix++) {
        struct recipe recipe = strong_dequeues();
        recipe.weak = mix & 1 ? 50 : 0;
        recipe.values = mix & 2 ? 2 : 0;
        recipe.nulls = mix & 2 ? 10 : 0;
        recipe.coarse = mix & 4 ? 100 : 0;
        recipe.unknown = mix & 8 ? 50 : 15;
        recipe.pending = 20;
        hold(search, recipe, recipe.coarse ? 20 : 0);
    }
}

static void repair_decides_ties_weak_dequeues_and_reads(void **state)
{
    (void)state;
    for (int mix = 0; mix < 8; mix++) {
        struct recipe recipe = strong_dequeues();
        recipe.weak = mix & 1 ? 70 : 0;
        recipe.coarse = mix & 2 ? 100 : 0;
        recipe.queries = mix & 4 ? 30 : 0;
        recipe.strong = 0;
        hold(glv_repair_queue, recipe, 0);
    }
}

static void count_refutes_among_forgotten_results(void **state)
{
    (void)state;
    struct recipe recipe = strong_dequeues();
    recipe.unknown = 50;
    recipe.coarse = 30;
    recipe.pending = 10;
    hold(count, recipe, 100);
    for (int mix = 0; mix < 8; mix++) {
        recipe.unknown = 70;
        recipe.values = mix & 1 ? 8 : 0;
        recipe.queries = mix & 2 ? 15 : 0;
        recipe.strong = mix & 4 ? 0 : 1 << OP_TAKE;
        assert_true(hold_technique_to_brute_force(count, &recipe, 2 * ROUNDS).violations > 0);
    }
}

static void none_is_wrong_on_any_history(void **state)
{
    (void)state;
    decider *const all[] = {glv_queue_monitor, search, glv_repair_queue, whole_schedule};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        struct recipe recipe = everything();
        hold(all[i], recipe, 100);
        recipe.weak = 80;
        recipe.unknown = 30;
        hold(all[i], recipe, 100);
        recipe.values = 4;
        hold(all[i], recipe, 100);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(monitor_decides_distinct_values),
        cmocka_unit_test(search_decides_repeats_and_unknown_results),
        cmocka_unit_test(repair_decides_ties_weak_dequeues_and_reads),
        cmocka_unit_test(count_refutes_among_forgotten_results),
        cmocka_unit_test(none_is_wrong_on_any_history),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
