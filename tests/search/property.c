/* The whole decision against brute force: every model, every level, each shortcut on and off. */
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static struct recipe vary(const char *model, int events, uint64_t seed)
{
    uint64_t bits = hash_word(seed * 31 + 7);
    return (struct recipe){
        .model = model,
        .events = events,
        .processes = 2 + (int)(bits & 3),
        .values = (int)(bits >> 2 & 3),
        .weak = (int[]){0, 0, 40, 75}[bits >> 4 & 3],
        .queries = bits >> 6 & 1 ? 25 : 50,
        .pending = (int[]){0, 10, 10, 35}[bits >> 7 & 3],
        .unknown = bits >> 9 & 1 ? 15 : 0,
        .nulls = bits >> 10 & 3 ? 0 : 15,
        .coarse = 30,
        .init = 25,
        .broken = 75,
    };
}

/* All shortcuts, none, and in turn each one alone and all but that one. */
static void hold_level(enum level level, int events, int rounds)
{
    for (const struct model *const *model = glv_models; *model; model++) {
        long consistent = 0;
        long end = scaled_rounds(rounds);

        for (long seed = 0; seed < end; seed++) {
            struct recipe recipe = vary((*model)->name, events, (uint64_t)seed);
            struct sample sample;
            sample_draw(&sample, &recipe, (uint64_t)seed);
            technique_set one = TECHNIQUE_BIT(seed % TECHNIQUE_COUNT) & ALL_SHORTCUTS;
            bool expected = brute_force(&sample.object, level);
            hold_decision_to(expected, &sample.object, level, 0);
            hold_decision_to(expected, &sample.object, level, ALL_SHORTCUTS);
            hold_decision_to(expected, &sample.object, level, one);
            hold_decision_to(expected, &sample.object, level, ALL_SHORTCUTS & ~one);
            hold_decision_to(expected, &sample.object, level, SPECIALISTS);

            consistent += expected;
            sample_release(&sample);
        }
        assert_in_range(consistent, end / 20, end - end / 20);
    }
}

static void gl(void **state)
{
    (void)state;
    hold_level(LEVEL_GL, 10, 1200);
}

static void linearizable(void **state)
{
    (void)state;
    hold_level(LEVEL_LINEARIZABLE, 9, 300);
}

static void gl_session(void **state)
{
    (void)state;
    hold_level(LEVEL_SESSION, 8, 300);
}

static void gl_literal(void **state)
{
    (void)state;
    hold_level(LEVEL_LITERAL, 6, 300);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gl),
        cmocka_unit_test(linearizable),
        cmocka_unit_test(gl_session),
        cmocka_unit_test(gl_literal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
