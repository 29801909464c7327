/* Reordering against brute force, and its running measure against one that is worked out afresh. */
#include "search/reorder/reorder.h"
#include "search/reorder/tape.h"
#include "simulate.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const char *const models[] = {"queue", "stack", "priority-queue"};

enum { MODELS = 3, ROUNDS = 200 };

static void it_finds_nearly_all_small_witnesses(void **state)
{
    (void)state;
    for (int mix = 0; mix < 8 * MODELS; mix++) {
        struct recipe recipe = {models[mix / 8], 10, 4, .queries = 25, .coarse = 50, .init = 25};
        recipe.values = mix & 1 ? 3 : 0;
        recipe.weak = mix & 2 ? 50 : 0;
        recipe.pending = mix & 4 ? 20 : 0;
        recipe.strong = 1 << OP_TAKE;
        recipe.without = 1 << OP_ITEMS;
        struct tally tally = hold_technique_to_brute_force(glv_reorder, &recipe, ROUNDS);
        print_message("%s: %d found, %d passed on\n", recipe.model, tally.consistent, tally.passes);
        assert_true(tally.passes <= scaled_rounds(ROUNDS) / 20);
    }
}

static void its_witnesses_verify_on_any_history(void **state)
{
    (void)state;
    for (int mix = 0; mix < 2 * MODELS; mix++) {
        struct recipe recipe = {models[mix / 2], 10, 4, .weak = 40, .queries = 30, .pending = 10, .unknown = 3};
        recipe.values = mix & 1 ? 3 : 0;
        recipe.coarse = recipe.init = 30;
        recipe.broken = 70;
        recipe.nulls = 2;
        struct tally tally = hold_technique_to_brute_force(glv_reorder, &recipe, ROUNDS);
        assert_true(tally.consistent > 0 && tally.passes > 0);
        assert_int_equal(tally.violations, 0);
    }
}

static void expect_fresh_faults(const struct tape *tape, struct pool *pool)
{
    struct tape fresh = {tape->model, NEW(pool, struct mark, tape->count), tape->count, .values = tape->values};
    assert_non_null(fresh.marks);
    for (uint32_t place = 0; place < tape->count; place++) {
        const struct mark *mark = mark_at(tape, place);
        fresh.marks[place] = (struct mark){.value = mark->value, .result = mark->result, .act = mark->act};
    }
    assert_int_equal(glv_tape_wind(&fresh, pool), OUTCOME_FOUND);
    for (uint32_t place = 0; place < tape->count; place++)
        assert_int_equal(mark_at(tape, place)->fault, fresh.marks[place].fault);
    assert_int_equal(tape->faults, fresh.faults);
}

/* Gives it each value that is left in turn, and leaves it with the last. */
static void engage_and_idle(struct tape *tape, struct mark *removal, struct pool *pool)
{
    while (removal->place + 1 < tape->count)
        glv_tape_swap(tape, removal->place);
    for (const struct mark *kin = tape->marks; kin < tape->marks + tape->count; kin++) {
        if (kin->act != ACT_ADD)
            continue;
        if (removal->act == ACT_TAKE)
            glv_tape_idle(tape, removal);
        glv_tape_engage(tape, removal, kin);
        expect_fresh_faults(tape, pool);
    }
}

static void swaps_keep_the_faults_right(void **state)
{
    (void)state;
    for (long seed = 0; seed < scaled_rounds(60); seed++) {
        struct simulation simulation;
        simulate(&simulation, &(struct workload){models[seed % MODELS], 40, 4, 1 + (uint32_t)seed % 4, .peeks = 20,
                                                 .sizes = 10, .crashes = 4, .seed = (uint64_t)seed});
        struct effort effort = effort_of(&simulation.budget, UNLIMITED);
        struct attempt attempt = {&simulation.object, .effort = &effort, .pool = &simulation.pool};
        struct tape tape;
        assert_int_equal(glv_tape_load(&tape, &attempt, NULL), OUTCOME_FOUND);
        assert_int_equal(glv_tape_wind(&tape, &simulation.pool), OUTCOME_FOUND);
        for (uint32_t number = 0; number < tape.count; number++)
            if (tape.marks[number].act == ACT_IDLE)
                engage_and_idle(&tape, &tape.marks[number], &simulation.pool);
        for (uint64_t swap = 1; swap <= 2000; swap++) {
            glv_tape_swap(&tape, (uint32_t)((hash_more((uint64_t)seed, swap) >> 32) * (tape.count - 1) >> 32));
            if (swap % 50 == 0)
                expect_fresh_faults(&tape, &simulation.pool);
        }
        simulation_release(&simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_nearly_all_small_witnesses),
        cmocka_unit_test(its_witnesses_verify_on_any_history),
        cmocka_unit_test(swaps_keep_the_faults_right),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
