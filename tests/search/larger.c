/* Histories too long for brute force, where shortcuts meet each other more often. The oracle is the general search with
 * every shortcut off, which property.c holds to brute force. */

#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static enum verdict verdict_of(const struct object *object, enum level level, unsigned disabled)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct decision decision;
    glv_decide(object, level, disabled, &effort, &pool, &decision);
    glv_pool_release(&pool);
    return decision.verdict;
}

static void hold(const char *model, unsigned without, int rounds)
{
    long violations = 0;
    long end = scaled_rounds(rounds);
    for (long seed = 0; seed < end; seed++) {
        uint64_t bits = hash_word((uint64_t)seed + 99);
        struct recipe recipe = {model,
                                SAMPLE_MAX - (int)(bits & 7),
                                3 + (int)(bits >> 3 & 3),
                                (int)(bits >> 5 & 3),
                                .weak = bits >> 7 & 1 ? 0 : 40,
                                .queries = 20 + 25 * (int)(bits >> 9 & 1),
                                .pending = (int[]){0, 8, 15, 25}[bits >> 12 & 3],
                                .unknown = 25 * (int)(bits >> 11 & 1),
                                .coarse = 50,
                                .init = 25,
                                .broken = 80,
                                .without = without};
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)seed);
        enum verdict plain = verdict_of(&sample.object, LEVEL_GL, SHORTCUT_PATIENCE - 1);
        bool agree = plain != VERDICT_UNKNOWN && verdict_of(&sample.object, LEVEL_GL, 0) == plain &&
                     verdict_of(&sample.object, LEVEL_GL, SHORTCUT_GREEDY - 1) == plain &&
                     verdict_of(&sample.object, LEVEL_GL, SHORTCUT_PATIENCE) == plain;
        if (!agree) {
            object_print(&sample.object);
            fail_msg("a shortcut changes the verdict");
        }
        violations += plain == VERDICT_VIOLATION;
        sample_release(&sample);
    }
    assert_in_range(violations, end / 20, end - end / 20);
}

static void registers(void **state)
{
    (void)state;
    hold("register", 0, 4000);
    hold("mutex", 0, 500);
    hold("kv", 0, 1500);
    hold("multi-register", 0, 200);
}

static void counters_and_collections(void **state)
{
    (void)state;
    hold("counter", 0, 1000);
    hold("counter", 1U << OP_DEC, 1000);
    hold("bag", 0, 500);
    hold("set", 0, 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(registers),
        cmocka_unit_test(counters_and_collections),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
