/* Each technique by itself against brute force, on the histories that it is meant for. */
#include "models/word.h"
#include "search/exact/exact.h"
#include "search/exact/sums/sums.h"
#include "search/monitor/monitors.h"
#include "search/refute/refuters.h"
#include "search/witness/finders.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define OP(code) (1U << (code))

REFUTER_AS(count_stale_reads, glv_refute_stale_reads)
REFUTER_AS(project_on_one_key, glv_refute_one_key)

/* Runs it on variants of the recipe, and demands that it decides at least `percent` of the histories, both ways. */
static void hold(decider *run, struct recipe recipe, int rounds, int percent)
{
    struct tally all = {0};
    for (int variant = 0; variant < 8; variant++) {
        recipe.processes = 3 + 2 * (variant & 1);
        recipe.pending = variant & 2 ? 25 : 0;
        recipe.unknown = variant & 4 ? 15 : 0;
        recipe.coarse = 25;
        recipe.init = 25;
        recipe.broken = 60;
        struct tally tally = hold_technique_to_brute_force(run, &recipe, rounds);
        all.consistent += tally.consistent;
        all.violations += tally.violations;
        all.passes += tally.passes;
    }
    long total = (long)all.consistent + all.violations + all.passes;
    assert_true((total - all.passes) * 100 >= total * percent);
    assert_true(all.violations > total / 100);
}

static void counter_by_sums(void **state)
{
    (void)state;
    for (int values = 1; values <= 5; values += 2) {
        struct recipe recipe = {"counter", 10, .values = values, .weak = values == 3 ? 60 : 0, .queries = 35};
        hold(glv_search_sums, recipe, 150, 100);
        recipe.without = OP(OP_DEC);
        hold(glv_search_sums, recipe, 150, 100);
    }
}

static void collections_by_sums(void **state)
{
    (void)state;
    for (int weak = 0; weak <= 70; weak += 70) {
        hold(glv_search_sums, (struct recipe){"bag", 10, .weak = weak, .queries = 45}, 200, 99);
        hold(glv_search_sums, (struct recipe){"bag", 10, .values = 3, .weak = weak, .queries = 45}, 100, 40);
        hold(glv_search_sums, (struct recipe){"set", 10, .weak = weak, .queries = 45, .without = OP(OP_REMOVE)}, 100,
             60);
    }
}

static bool is_impossible(struct problem *problem, struct conflict *conflict)
{
    struct sum_history history;
    struct sums sums = {problem, problem->arena, .history = &history};
    return glv_fold_sums(&history, problem->object, problem->arena, conflict) == SETUP_READY &&
           glv_prepare_sums(&sums, conflict);
}

REFUTER_AS(weights_alone, is_impossible)

/* Process 0's add is lost. The listing is long enough only because it has the two that overlap it. */
static void a_lost_element_needs_no_search(void **state)
{
    (void)state;
    struct budget budget = {0};
    struct values values = values_of(&budget);
    atom listed[] = {atom_of_small(2), atom_of_small(3)};
    struct event events[] = {
        {0, 1, atom_of_small(1), ATOM_NULL, 0, OP_ADD, GLV_STRONG_UPDATE, 0},
        {0, 9, listed[0], ATOM_NULL, 1, OP_ADD, GLV_STRONG_UPDATE, 0},
        {0, INT64_MAX, listed[1], ATOM_NULL, 2, OP_ADD, GLV_STRONG_UPDATE, EVENT_PENDING},
        {2, 5, ATOM_NULL, glv_intern_list(&values, listed, 2), 3, OP_ITEMS, GLV_STRONG_READ, EVENT_CHECKED},
    };
    struct object object = {glv_model_named("set"), &values, .events = events, 4, 4, (uint32_t[]){0, 1, 2, 3, 4}, NULL};

    assert_false(brute_force(&object, LEVEL_GL));
    assert_int_equal(run_technique(weights_alone, &object, 0).outcome, OUTCOME_REFUTED);

    glv_values_release(&values);
}

static void weights(void **state)
{
    (void)state;
    hold(weights_alone, (struct recipe){"bag", 11, .weak = 30, .queries = 45, .without = OP(OP_CONTAINS)}, 100, 0);
    hold(weights_alone, (struct recipe){"counter", 10, .values = 3, .queries = 45, .without = OP(OP_DEC)}, 50, 2);
}

static void register_monitor(void **state)
{
    (void)state;
    hold(glv_register_monitor, (struct recipe){"register", 11, .queries = 40}, 600, 80);
    hold(glv_register_monitor, (struct recipe){"register", 7, .values = 12, .queries = 40, .nulls = 10}, 300, 30);
}

static void text_monitor(void **state)
{
    (void)state;
    hold(glv_text_monitor, (struct recipe){"kv", 9, .queries = 45}, 600, 90);
    hold(glv_text_monitor, (struct recipe){"kv", 5, .values = 5, .queries = 55}, 300, 20);
}

/* Calls that touch make cycles through more than two zones. */
static void zones_on_a_coarse_clock(void **state)
{
    (void)state;
    for (int processes = 2; processes <= 4; processes++) {
        struct recipe recipe = {"register",    11,           processes,  .queries = 50,
                                .coarse = 100, .broken = 80, .reach = 8, .without = OP(OP_CAS)};
        assert_int_equal(hold_technique_to_brute_force(glv_register_monitor, &recipe, 1500).passes, 0);
        recipe.without = 0;
        assert_true(hold_technique_to_brute_force(glv_register_monitor, &recipe, 1500).violations > 0);
        recipe.model = "kv";
        assert_true(hold_technique_to_brute_force(glv_text_monitor, &recipe, 1500).passes < scaled_rounds(150));
    }
}

static void stale_reads(void **state)
{
    (void)state;
    for (int values = 0; values <= 4; values += 2)
        hold(count_stale_reads, (struct recipe){"register", 11, .values = values, .queries = 60, .nulls = 5}, 250, 2);
}

static void one_key(void **state)
{
    (void)state;
    for (int values = 0; values <= 3; values += 3)
        hold(project_on_one_key, (struct recipe){"multi-register", 8, .values = values, .weak = 10, .nulls = 5}, 150,
             10);
}

static void split_by_key(void **state)
{
    (void)state;
    struct recipe recipe = {"set", 11, .values = 2, .queries = 30, .without = OP(OP_SIZE) | OP(OP_ITEMS)};
    hold(glv_split_by_key, recipe, 200, 80);
    recipe.model = "bag";
    hold(glv_split_by_key, recipe, 100, 80);
    hold(glv_split_by_key, (struct recipe){"set", 9, .values = 3, .queries = 30}, 100, 30);
    recipe = (struct recipe){"set", 9, .values = 3, .queries = 40, .without = OP(OP_SIZE) | OP(OP_CONTAINS)};
    hold(glv_split_by_key, recipe, 100, 25);
}

static void general_search(void **state)
{
    (void)state;
    for (int values = 0; values <= 3; values++) {
        hold(glv_general_search, (struct recipe){"register", 11, .values = values, .queries = 35}, 150, 100);
        hold(glv_general_search, (struct recipe){"kv", 10, .values = values, .queries = 35}, 50, 100);
    }
}

static bool find_by_min_conflicts(struct problem *problem, struct order *order)
{
    return glv_find_by_min_conflicts(problem, &(struct alternation){10000, .arena = problem->arena}, &(void *){NULL},
                                     order);
}

static bool find_by_beam(struct problem *problem, struct order *order)
{
    return glv_find_by_beam(problem, &(struct alternation){20000, .arena = problem->arena}, &(void *){NULL}, order);
}

static bool prove_at_each_event(struct problem *problem, struct conflict *conflict)
{
    bool refuted = false;
    for (uint32_t event = 0; !refuted && event < problem->object->count; event += 4)
        refuted = glv_refute_by_proof(problem, event, 3000, conflict);
    return refuted;
}

FINDER_AS(min_conflicts_alone, find_by_min_conflicts)
FINDER_AS(beam_alone, find_by_beam)
REFUTER_AS(proof_search_alone, prove_at_each_event)

/* It must find nearly every witness that there is, for every model. */
static void beam_search(void **state)
{
    (void)state;
    for (const struct model *const *model = glv_models; *model; model++) {
        for (int variant = 0; variant < 4; variant++) {
            struct recipe recipe = {
                (*model)->name, 11,           5,          variant & 1 ? 3 : 0, variant & 2 ? 30 : 0, 35, .pending = 15,
                .unknown = 15,  .coarse = 50, .init = 30, .broken = 10};
            struct tally all = hold_technique_to_brute_force(glv_general_search, &recipe, 60);
            struct tally beam = hold_technique_to_brute_force(beam_alone, &recipe, 60);
            assert_true(beam.consistent * 100L >= all.consistent * 90L);
        }
    }
    struct recipe hidden = {"kv", 12, 3, 2, .queries = 35, .coarse = 100, .reach = 8};
    assert_true(hold_technique_to_brute_force(beam_alone, &hidden, 2000).passes < scaled_rounds(20));
}

static void proof_search(void **state)
{
    (void)state;
    hold(proof_search_alone, (struct recipe){"kv", 9, .values = 3, .weak = 20, .queries = 45}, 30, 5);
    hold(proof_search_alone, (struct recipe){"counter", 9, .values = 3, .weak = 20, .queries = 45}, 30, 5);
}

/* It must find nearly every witness that there is, unless the history has calls that it does not serve. */
static void local_search(void **state)
{
    (void)state;
    const char *models[] = {"register", "mutex", "multi-register", "set"};
    for (int variant = 0; variant < 16; variant++) {
        struct recipe recipe = {models[variant & 3],
                                10,
                                5,
                                3,
                                .queries = 35,
                                .pending = variant & 4 ? 25 : 0,
                                .coarse = 40,
                                .init = 40,
                                .broken = 40,
                                .nulls = 5,
                                .without = OP(OP_SIZE)};
        recipe.weak = recipe.unknown = variant & 8 ? 5 : 0;
        struct tally all = hold_technique_to_brute_force(glv_general_search, &recipe, 100);
        struct tally local = hold_technique_to_brute_force(min_conflicts_alone, &recipe, 100);
        assert_int_equal(local.violations, 0);
        assert_true(local.consistent * 100L >= all.consistent * (variant & 8 ? 75L : 97L));
    }
    struct recipe sized = {"set", 8, 4, 3, .queries = 30, .broken = 60};
    assert_true(hold_technique_to_brute_force(min_conflicts_alone, &sized, 200).consistent > 0);
}

/* The empty transaction accesses no cell, but it touches the read that cannot be local, and so is moved. */
static void local_search_moves_a_call_without_accesses(void **state)
{
    (void)state;
    struct budget budget = {0};
    struct values values = values_of(&budget);
    atom step =
        glv_intern_list(&values, (atom[]){glv_intern_string(&values, "r", 1), atom_of_small(0), atom_of_small(1)}, 3);
    atom read = glv_intern_list(&values, &step, 1);
    atom empty = glv_intern_list(&values, &step, 0);
    struct event events[] = {
        {0, 1, empty, empty, 0, OP_TXN, GLV_STRONG_UPDATE, EVENT_CHECKED},
        {1, 2, read, read, 0, OP_TXN, GLV_STRONG_UPDATE, EVENT_CHECKED},
    };
    struct object object = {
        glv_model_named("multi-register"), &values, .events = events, 2, 1, (uint32_t[]){0, 2}, NULL};

    assert_int_equal(run_technique(min_conflicts_alone, &object, 0).outcome, OUTCOME_PASS);

    glv_values_release(&values);
}

/* With distinct values, a result can show that a pending call took effect, and the one before it too. */
static void chains_of_pending_calls(void **state)
{
    (void)state;
    for (int values = 0; values <= 6; values += 6) {
        struct recipe recipe = {"register",   9,          4,           values, .queries = 35, .pending = 40,
                                .coarse = 40, .init = 50, .broken = 50};
        struct tally tally = hold_technique_to_brute_force(glv_general_search, &recipe, 2000);
        assert_true(tally.violations > 0 && tally.passes == 0);
    }
}

/* Only the pending cas gives 1, and it cannot succeed once the first cas has failed. But the read sees the initial 1.
 */
static void the_initial_value_forces_no_pending_call(void **state)
{
    (void)state;
    struct event events[] = {
        {0, 1, atom_of_pair(3, 2), ATOM_NULL, 0, OP_CAS, GLV_STRONG_UPDATE, 0},
        {2, 3, atom_of_pair(4, 5), ATOM_NULL, 0, OP_CAS, GLV_STRONG_UPDATE, 0},
        {4, 5, atom_of_pair(4, 5), ATOM_NULL, 0, OP_CAS, GLV_STRONG_UPDATE, 0},
        {6, 7, ATOM_NULL, atom_of_small(1), 0, OP_READ, GLV_STRONG_READ, EVENT_CHECKED},
        {0, INT64_MAX, atom_of_pair(2, 1), ATOM_NULL, 1, OP_CAS, GLV_STRONG_UPDATE, EVENT_PENDING},
    };
    struct budget budget = {0};
    struct values values = values_of(&budget);
    struct object object = {glv_model_named("register"), &values, .events = events, 5, 2, (uint32_t[]){0, 4, 5}, NULL};
    object.init = atom_of_small(1);
    assert_true(brute_force(&object, LEVEL_GL));
    hold_decision_to(true, &object, LEVEL_GL, SPECIALISTS);
}

/* A write leaves whatever value it is recorded to have returned. */
static enum fit write_the_result(struct state *state, const struct event *event, bool check)
{
    if (event->method == OP_WRITE)
        *word_in(state) = event->oval;
    return fit_if(!check || event->oval == word_of(state));
}

static void unchecked_results_tell_a_users_calls_apart(void **state)
{
    (void)state;
    struct model model = *glv_model_named("register");
    model.shape = SHAPE_OPAQUE;
    model.external = true;
    model.shape = SHAPE_OPAQUE;
    model.external = true;
    model.apply = write_the_result;
    struct event events[] = {
        {0, 5, ATOM_NULL, atom_of_small(1), 0, OP_WRITE, GLV_STRONG_UPDATE, 0},
        {0, 6, ATOM_NULL, atom_of_small(2), 1, OP_WRITE, GLV_STRONG_UPDATE, 0},
        {7, 8, ATOM_NULL, atom_of_small(1), 2, OP_READ, GLV_STRONG_READ, EVENT_CHECKED},
    };
    struct budget budget = {0};
    struct values values = values_of(&budget);
    struct object object = {&model,     &values,       .events = events,
                            .count = 3, .sessions = 3, .session_start = (uint32_t[]){0, 1, 2, 3}};
    hold_decision_to(true, &object, LEVEL_GL, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counter_by_sums),
        cmocka_unit_test(collections_by_sums),
        cmocka_unit_test(register_monitor),
        cmocka_unit_test(text_monitor),
        cmocka_unit_test(zones_on_a_coarse_clock),
        cmocka_unit_test(stale_reads),
        cmocka_unit_test(one_key),
        cmocka_unit_test(a_lost_element_needs_no_search),
        cmocka_unit_test(weights),
        cmocka_unit_test(split_by_key),
        cmocka_unit_test(general_search),
        cmocka_unit_test(beam_search),
        cmocka_unit_test(proof_search),
        cmocka_unit_test(local_search),
        cmocka_unit_test(local_search_moves_a_call_without_accesses),

        cmocka_unit_test(chains_of_pending_calls),
        cmocka_unit_test(the_initial_value_forces_no_pending_call),
        cmocka_unit_test(unchecked_results_tell_a_users_calls_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
