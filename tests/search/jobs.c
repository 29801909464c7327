/* How work is shared out must change nothing. With a grain of a few events, small histories are divided as long ones
 * are. property.c holds the undivided decision to brute force. */
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static bool same_words(const uint32_t *a, const uint32_t *b, size_t count)
{
    return !count || memcmp(a, b, count * sizeof *a) == 0;
}

static bool alike(const struct decision *a, const struct decision *b)
{
    if (a->verdict != b->verdict || a->technique != b->technique || a->verdict == VERDICT_UNKNOWN)
        return false;
    if (a->verdict == VERDICT_CONSISTENT)
        return a->witness.count == b->witness.count && same_words(a->witness.ar, b->witness.ar, a->witness.count);
    return a->conflict.culprit == b->conflict.culprit && a->conflict.core_size == b->conflict.core_size &&
           same_words(a->conflict.core, b->conflict.core, a->conflict.core_size);
}

static enum verdict decide_both_ways(const struct object *object, enum level level, size_t grain, unsigned threads)
{
    struct budget budgets[2] = {{0}, {.grain = grain, .spare_threads = threads}};
    struct pool pools[2] = {pool_of(&budgets[0]), pool_of(&budgets[1])};
    struct effort efforts[2] = {effort_of(&budgets[0], UNLIMITED), effort_of(&budgets[1], UNLIMITED)};
    struct decision decisions[2];
    for (size_t i = 0; i < 2; i++)
        glv_decide(object, level, 0, &efforts[i], &pools[i], &decisions[i]);
    if (!alike(&decisions[0], &decisions[1]) || efforts[0].steps != efforts[1].steps) {
        object_print(object);
        fail_msg("at level %d, a grain of %zu changes the decision", level, grain);
    }
    for (size_t i = 0; i < 2; i++) {
        glv_pool_release(&pools[i]);
        assert_int_equal(atomic_load(&budgets[i].used), 0);
    }
    assert_int_equal(atomic_load(&budgets[1].spare_threads), threads);
    return decisions[0].verdict;
}

static void hold(const char *model, int rounds)
{
    long violations = 0, end = scaled_rounds(rounds);
    for (long seed = 0; seed < end; seed++) {
        uint64_t bits = hash_word((uint64_t)seed + 7);
        struct recipe recipe = {model,
                                SAMPLE_MAX - (int)(bits & 7),
                                1 + (int)(bits >> 3 & 3),
                                bits >> 5 & 3 ? 0 : 3,
                                .weak = bits >> 7 & 1 ? 0 : 50,
                                .queries = 30 * (int)(bits >> 8 & 1),
                                .pending = bits >> 9 & 3 ? 0 : 10,
                                .unknown = bits >> 11 & 3 ? 0 : 15,
                                .coarse = 50,
                                .init = 25,
                                .broken = 40,
                                .wide = (bits >> 13 & 3) == 0};
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)seed);
        violations += decide_both_ways(&sample.object, bits >> 15 & 3 ? LEVEL_GL : LEVEL_LINEARIZABLE,
                                       1 + (bits >> 17) % 6, seed % 16 ? 0 : 2) == VERDICT_VIOLATION;
        sample_release(&sample);
    }
    assert_in_range(violations, end / 50, end / 2);
}

static void a_decision_does_not_depend_on_shares_or_threads(void **state)
{
    (void)state;
    static const char *const models[] = {"queue",   "stack", "priority-queue", "unordered-queue", "register",
                                         "counter", "bag"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++)
        hold(models[i], 1500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_decision_does_not_depend_on_shares_or_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
