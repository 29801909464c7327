/* Annealing against brute force. The harness verifies each witness. */
#include "search/witness/finders.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { ROUNDS = 60 };

FINDER_AS(annealing_alone, glv_find_by_annealing)

static struct recipe variant_of(int variant)
{
    static const char *const models[] = {"queue", "stack", "priority-queue", "deque"};
    return (struct recipe){models[variant & 3],
                           10,
                           4,
                           variant & 4 ? 3 : 0,
                           .weak = variant & 8 ? 45 : 0,
                           .queries = 25,
                           .pending = variant & 16 ? 15 : 0,
                           .unknown = variant & 16 ? 10 : 0,
                           .coarse = 50,
                           .init = 25,
                           .without = 1U << OP_ITEMS | (variant & 16 ? 1U << OP_TAKE_MANY : 0),
                           .capacity = variant & 32 ? 3 : 0};
}

static void it_finds_nearly_all_small_witnesses(void **state)
{
    (void)state;
    for (int variant = 0; variant < 64; variant++) {
        struct recipe recipe = variant_of(variant);
        struct tally tally = hold_technique_to_brute_force(annealing_alone, &recipe, ROUNDS);
        assert_true(tally.passes <= scaled_rounds(recipe.pending ? ROUNDS / 5 : ROUNDS / 20));
    }
}

static void it_passes_on_violations(void **state)
{
    (void)state;
    for (int variant = 0; variant < 64; variant += 3) {
        struct recipe recipe = variant_of(variant);
        recipe.broken = 70;
        recipe.nulls = 2;
        recipe.without = 0;
        struct tally tally = hold_technique_to_brute_force(annealing_alone, &recipe, ROUNDS);
        assert_true(tally.consistent > 0 && tally.passes > 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_nearly_all_small_witnesses),
        cmocka_unit_test(it_passes_on_violations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
