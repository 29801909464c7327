/* Built with a bug in each of three refuters; CMakeLists.txt plants them. Each then refutes consistent histories, and
 * the proof checker must accept no proof of those. */
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void expect_unproved_violations(enum technique faulty, struct recipe recipe)
{
    technique_set others = SPECIALISTS & ~TECHNIQUE_BIT(faulty);
    int false_violations = 0;
    for (long seed = 0; seed < 2000 && false_violations < 25; seed++) {
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)seed);
        struct pool pool = pool_of(&sample.budget);
        struct effort effort = effort_of(&sample.budget, UNLIMITED);
        struct decision decision;
        glv_decide(&sample.object, LEVEL_GL, others, &effort, &pool, &decision);
        if (decision.verdict == VERDICT_VIOLATION) {
            bool consistent = brute_force(&sample.object, LEVEL_GL);
            assert_int_equal(glv_prove(&sample.object, LEVEL_GL, &decision, &pool).proof != NULL, !consistent);
            if (consistent)
                assert_string_equal(decision.technique, glv_technique_title(faulty));
            false_violations += consistent;
        }
        glv_pool_release(&pool);
        sample_release(&sample);
    }
    assert_true(false_violations >= 10);
}

static void stale_reads_that_forget_pending_writes(void **state)
{
    (void)state;
    expect_unproved_violations(TECHNIQUE_STALE_READS,
                               (struct recipe){"register", 9, 3, 2, .queries = 50, .pending = 25, .broken = 20});
}

static void a_register_monitor_that_orders_touching_calls(void **state)
{
    (void)state;
    expect_unproved_violations(TECHNIQUE_REGISTER_MONITOR,
                               (struct recipe){"register", 9, 3, .queries = 50, .coarse = 100, .broken = 20});
}

static void a_text_monitor_that_knows_no_initial_string(void **state)
{
    (void)state;
    expect_unproved_violations(TECHNIQUE_TEXT_MONITOR,
                               (struct recipe){"kv", 9, 3, .queries = 50, .init = 50, .broken = 20});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stale_reads_that_forget_pending_writes),
        cmocka_unit_test(a_register_monitor_that_orders_touching_calls),
        cmocka_unit_test(a_text_monitor_that_knows_no_initial_string),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
