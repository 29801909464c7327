/* What a model's name alone does not reach: bounded containers, refused adds and wider models against brute force, and
 * every model's simpler views. */
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum variant { PLAIN, REFUSING, BOUNDED, WIDE };

static bool has_variant(const struct model *model, enum variant variant)
{
    return variant == WIDE ? model->wider != NULL : variant == PLAIN || glv_takes_capacity(model);
}

static struct recipe vary(const struct model *model, enum variant variant, int events, uint64_t seed)
{
    uint64_t bits = hash_word(seed * 17 + 3);
    return (struct recipe){
        .model = model->name,
        .events = events,
        .processes = 2 + (int)(bits & 3),
        .values = (int[]){0, 0, 2, 3}[bits >> 2 & 3],
        .weak = bits >> 4 & 3 ? 0 : 50,
        .queries = bits >> 6 & 1 ? 10 : 40,
        .pending = (int[]){0, 0, 10, 30}[bits >> 7 & 3],
        .unknown = bits >> 9 & 3 ? 0 : 15,
        .nulls = bits >> 11 & 7 ? 0 : 15,
        .without = bits >> 14 & 1 ? 1U << OP_APPEND : 1U << OP_CAS,
        .coarse = 30,
        .init = 25,
        .broken = 70,
        .refusals = variant == REFUSING ? 30 : 0,
        .capacity = variant == BOUNDED ? 1 + (int)((bits >> 15) % 3) : 0,
        .wide = variant == WIDE,
    };
}

static void hold_variant(const struct model *model, enum variant variant, enum level level, int events, int rounds)
{
    long consistent = 0, end = scaled_rounds(rounds);
    for (long seed = 0; seed < end; seed++) {
        struct recipe recipe = vary(model, variant, events, (uint64_t)seed);
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)seed);
        bool expected = brute_force(&sample.object, level);
        hold_decision_to(expected, &sample.object, level, 0);
        consistent += expected;
        sample_release(&sample);
    }
    assert_in_range(consistent, end / 20, end - end / 20);
}

static void variants_are_decided_rightly(void **state)
{
    (void)state;
    for (const struct model *const *model = glv_models; *model; model++) {
        for (enum variant variant = REFUSING; variant <= WIDE; variant++) {
            if (!has_variant(*model, variant))
                continue;
            hold_variant(*model, variant, LEVEL_GL, 9, 800);
            hold_variant(*model, variant, LEVEL_LINEARIZABLE, 8, 200);
            hold_variant(*model, variant, LEVEL_SESSION, 7, 200);
            hold_variant(*model, variant, LEVEL_LITERAL, 5, 200);
        }
    }
}

/* Whether the view refutes the object, which it may only do to a violation. */
static bool view_refutes(struct sample *sample, uint32_t index, enum level level)
{
    struct pool pool = pool_of(&sample->budget);
    struct object view;
    bool refutes = glv_relax(&sample->object, index, &pool, &view) == FIT_YES && !brute_force(&view, level);
    if (refutes && brute_force(&sample->object, level)) {
        object_print(&sample->object);
        fail_msg("at level %d, view %u refutes a consistent history", level, index);
    }
    glv_pool_release(&pool);
    return refutes;
}

static void hold_views(const struct model *model, enum variant variant)
{
    static const int events[] = {[LEVEL_GL] = 9, [LEVEL_SESSION] = 7, [LEVEL_LITERAL] = 5, [LEVEL_LINEARIZABLE] = 8};
    uint32_t views = 1, useful = 0;
    for (long seed = 0; views && seed < scaled_rounds(1500); seed++) {
        enum level level = seed % 2 ? LEVEL_GL : (enum level)(seed / 2 % 4);
        struct recipe recipe = vary(model, variant, events[level], (uint64_t)seed);
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)seed);
        views = sample.object.model->relaxations;
        for (uint32_t index = 0; index < views; index++)
            useful |= (uint32_t)view_refutes(&sample, index, level) << index;
        sample_release(&sample);
    }
    assert_int_equal(useful, (1U << views) - 1);
}

static void views_refute_only_violations(void **state)
{
    (void)state;
    for (const struct model *const *model = glv_models; *model; model++) {
        for (enum variant variant = PLAIN; variant <= WIDE; variant++) {
            if (has_variant(*model, variant))
                hold_views(*model, variant);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(variants_are_decided_rightly),
                                       cmocka_unit_test(views_refute_only_violations)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
