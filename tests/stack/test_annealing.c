/* Annealing against brute force, and the contents that it keeps against a plain list. */
#include "search/witness/anneal/contents.h"
#include "search/witness/finders.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const char *const models[] = {"queue", "stack", "priority-queue"};

enum { MODELS = 3, ROUNDS = 200 };

FINDER_AS(anneal, glv_find_by_annealing)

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
        struct tally tally = hold_technique_to_brute_force(anneal, &recipe, ROUNDS);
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
        struct tally tally = hold_technique_to_brute_force(anneal, &recipe, ROUNDS);
        assert_true(tally.consistent > 0 && tally.passes > 0);
        assert_int_equal(tally.violations, 0);
    }
}

enum { VALUES = 3, CALLS = 24 };

struct plain_list {
    uint32_t items[CALLS];
    uint32_t count;
    uint32_t owed[VALUES];
};

static void make_plain_call(struct plain_list *list, struct scripted_call call, bool sorted)
{
    uint32_t at = call.at_back && !sorted ? list->count : 0;
    if (call.kind == CALL_ADD && list->owed[call.value] > 0) {
        list->owed[call.value]--;
    } else if (call.kind == CALL_ADD) {
        while (sorted && at < list->count && list->items[at] < call.value)
            at++;
        memmove(list->items + at + 1, list->items + at, (list->count++ - at) * sizeof *list->items);
        list->items[at] = call.value;
    } else {
        at = NONE;
        for (uint32_t i = 0; i < list->count; i++)
            at = list->items[i] == call.value && (call.at_back || at == NONE) ? i : at;
        list->owed[call.value] += at == NONE;
        if (at != NONE) {
            memmove(list->items + at, list->items + at + 1, (--list->count - at) * sizeof *list->items);
            list->items[list->count] = 0;
        }
    }
}

/* Makes random calls, and now and then undoes some. The hashes must tell exactly which states are the same. */
static void walk(const struct scripts *scripts, uint64_t random, struct arena *arena)
{
    struct contents contents = glv_initial_contents(scripts, arena);
    struct checkpoint states[CALLS] = {contents.now};
    struct plain_list lists[CALLS] = {{.count = 0}};
    for (uint32_t round = 0, made = 0; round < 200; round++) {
        if (made + 1 == CALLS || random_below(&random, 8) == 0) {
            made = random_below(&random, made + 1);
            glv_return_to(&contents, &states[made]);
        } else {
            uint32_t action = random_below(&random, CALLS);
            glv_run_script(&contents, action, NULL);
            states[++made] = contents.now;
            lists[made] = lists[made - 1];
            make_plain_call(&lists[made], scripts->calls.at[action], scripts->sorted);
        }
        assert_int_equal(contents.count, lists[made].count);
        for (uint32_t i = 0; i < contents.count; i++)
            assert_int_equal(contents.front[i].value, lists[made].items[i]);
        for (uint32_t i = 0; i <= made; i++)
            assert_int_equal(is_same_state(&contents.now, &states[i]), !memcmp(&lists[made], &lists[i], sizeof *lists));
    }
}

static void the_contents_follow_a_plain_list(void **state)
{
    (void)state;
    for (long seed = 0; seed < scaled_rounds(60); seed++) {
        struct scripted_call calls[CALLS];
        struct script by_action[CALLS];
        struct scripts scripts = {.calls = {.at = calls, .count = CALLS},
                                  .by_action = by_action,
                                  .most_edits = CALLS,
                                  .values = VALUES,
                                  .sorted = seed % 2,
                                  .capacity = INT64_MAX};
        for (uint32_t i = 0; i < CALLS; i++) {
            calls[i] = (struct scripted_call){i < 14 ? CALL_ADD : CALL_TAKE, i % VALUES, i % 2 && !scripts.sorted};
            by_action[i] = (struct script){i, i + 1, i + 1};
        }
        struct budget budget = {0};
        struct search search = {effort_of(&budget, UNLIMITED), .running = TECHNIQUE_COUNT};
        SCRATCH(scratch, &search);
        walk(&scripts, (uint64_t)seed, &scratch);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_nearly_all_small_witnesses),
        cmocka_unit_test(its_witnesses_verify_on_any_history),
        cmocka_unit_test(the_contents_follow_a_plain_list),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
