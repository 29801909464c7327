/* Reordering against brute force, and its running measure against one that is worked out afresh. */
#include "search/witness/finders.h"
#include "search/witness/reorder/candidate.h"
#include "simulate.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const char *const models[] = {"queue", "stack", "priority-queue"};

enum { MODELS = 3, ROUNDS = 200 };

FINDER_AS(reorder, glv_find_by_reordering)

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
        struct tally tally = hold_technique_to_brute_force(reorder, &recipe, ROUNDS);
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
        struct tally tally = hold_technique_to_brute_force(reorder, &recipe, ROUNDS);
        assert_true(tally.consistent > 0 && tally.passes > 0);
        assert_int_equal(tally.violations, 0);
    }
}

static void expect_fresh_faults(const struct candidate *order, struct arena *arena)
{
    struct candidate fresh = {order->takes, ALLOC(arena, struct candidate_op, order->count), order->count,
                              .values = order->values};

    for (uint32_t place = 0; place < order->count; place++) {
        const struct candidate_op *op = op_at(order, place);
        fresh.ops[place] = (struct candidate_op){.value = op->value, .result = op->result, .act = op->act};
    }
    assert_true(glv_score_candidate(&fresh, arena));
    for (uint32_t place = 0; place < order->count; place++)
        assert_int_equal(op_at(order, place)->fault, fresh.ops[place].fault);
    assert_int_equal(order->faults, fresh.faults);
}

/* Gives it each value that is left in turn, and leaves it with the last. */
static void activate_and_idle(struct candidate *order, struct candidate_op *removal, struct arena *arena)
{
    while (removal->place + 1 < order->count)
        glv_swap_ops(order, removal->place);
    for (const struct candidate_op *add = order->ops; add < order->ops + order->count; add++) {
        if (add->act != ACT_ADD)
            continue;
        if (removal->act == ACT_TAKE)
            glv_idle_removal(order, removal);
        glv_activate_removal(order, removal, add);
        expect_fresh_faults(order, arena);
    }
}

static void swaps_keep_the_faults_right(void **state)
{
    (void)state;
    for (long seed = 0; seed < scaled_rounds(60); seed++) {
        struct simulation simulation;
        simulate(&simulation, &(struct workload){models[seed % MODELS], 40, 4, 1 + (uint32_t)seed % 4, .peeks = 20,
                                                 .sizes = 10, .crashes = 4, .seed = (uint64_t)seed});
        struct search search = {effort_of(&simulation.budget, UNLIMITED), .running = TECHNIQUE_COUNT};
        SCRATCH(scratch, &search);
        struct candidate order;
        assert_true(glv_load_candidate(&order, &(struct problem){.object = &simulation.object}, 0, &scratch));
        assert_true(glv_score_candidate(&order, &scratch));
        for (uint32_t number = 0; number < order.count; number++)
            if (order.ops[number].act == ACT_IDLE)
                activate_and_idle(&order, &order.ops[number], &scratch);
        for (uint64_t swap = 1; swap <= 2000; swap++) {
            glv_swap_ops(&order, (uint32_t)((hash_more((uint64_t)seed, swap) >> 32) * (order.count - 1) >> 32));
            if (swap % 50 == 0)
                expect_fresh_faults(&order, &scratch);
        }
        glv_pool_release(&scratch.pool);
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
