/* The container techniques on histories beyond brute force: simulated runs, whose verdict is known by construction, and
 * disturbed ones, on which the general search is the judge. */

#include "simulate.h"
#include "support/brute.h"
#include "techniques.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const char *const models[] = {"stack", "priority-queue", "unordered-queue"};

enum { ORDERED_MODELS = 2, MODELS = 3 };

FINDER_AS(run_search, glv_find_by_removals)
FINDER_AS(run_annealing, glv_find_by_annealing)

static enum outcome try_with(decider *run, const struct object *object, struct conflict *conflict)
{
    struct answer answer = run_technique(run, object, 0);
    assert_false(answer.stopped);
    if (conflict)
        *conflict = answer.conflict;
    return answer.outcome;
}

static void expect_witnesses(decider *run, struct workload workload, int model_count)
{
    for (int model = 0; model < model_count; model++) {
        for (workload.seed = 1; workload.seed <= 2; workload.seed++) {
            struct simulation simulation;
            workload.model = models[model];
            simulate(&simulation, &workload);
            assert_int_equal(try_with(run, &simulation.object, NULL), OUTCOME_WITNESS);
            simulation_release(&simulation);
        }
    }
}

static void monitors_find_witnesses(void **state)
{
    (void)state;
    expect_witnesses(run_monitor, (struct workload){.events = 10000, .threads = 64}, MODELS);
    expect_witnesses(run_monitor, (struct workload){.events = 10000, .threads = 16, .crashes = 50}, MODELS);
    expect_witnesses(run_monitor, (struct workload){.events = 10000, .threads = 16, .peeks = 30}, ORDERED_MODELS);
    expect_witnesses(run_monitor, (struct workload){.events = 10000, .threads = 16, .batch = 1}, MODELS);
}

static void searches_find_witnesses(void **state)
{
    (void)state;
    expect_witnesses(run_search, (struct workload){.events = 5000, .threads = 16, .tick = 200}, MODELS);
    expect_witnesses(run_search, (struct workload){.events = 5000, .threads = 4, .values = 100}, MODELS);
    expect_witnesses(run_search, (struct workload){.events = 5000, .threads = 16, .values = 100}, MODELS);
    expect_witnesses(run_search, (struct workload){.events = 5000, .threads = 16, .batch = 4}, MODELS);
    expect_witnesses(run_search, (struct workload){.events = 5000, .threads = 16, .unknown = 1}, MODELS);
}

static void annealing_finds_witnesses(void **state)
{
    (void)state;
    static const struct workload workloads[] = {
        {.events = 2000, .threads = 4, .values = 5, .peeks = 10},
        {.events = 1000, .threads = 8, .sizes = 10},
        {.events = 1000, .threads = 4, .sizes = 5, .crashes = 6},
        {.events = 1000, .threads = 4, .values = 20, .tick = 200, .sizes = 5, .batch = 3},
    };
    for (size_t i = 0; i < sizeof workloads / sizeof *workloads; i++)
        expect_witnesses(run_annealing, workloads[i], ORDERED_MODELS);
}

static void keep_results(struct object *object, const uint32_t *events, uint32_t count)
{
    for (uint32_t event = 0; event < object->count; event++)
        object->events[event].flags &= (uint8_t)~EVENT_CHECKED;
    for (uint32_t i = 0; i < count; i++)
        object->events[events[i]].flags |= EVENT_CHECKED;
}

static void swapped_results_are_refuted_by_a_few(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 12; seed++) {
        struct workload workload = {models[seed % 2],       5000,        16, .crashes = seed % 3 * 10,
                                    .tick = seed / 6 * 200, .seed = seed};
        struct simulation simulation;
        struct conflict conflict;
        uint32_t swapped[2];
        simulate(&simulation, &workload);
        assert_true(swap_results(&simulation.object, swapped));
        assert_int_equal(try_with(run_monitor, &simulation.object, &conflict), OUTCOME_REFUTED);
        assert_in_range(conflict.core_size, 1, 6);
        keep_results(&simulation.object, conflict.core, conflict.core_size);
        assert_int_equal(try_with(run_monitor, &simulation.object, NULL), OUTCOME_REFUTED);
        simulation_release(&simulation);
    }
}

/* Changes a late pop's result to the value that has not been pushed for longest. */
static void return_a_stale_value(struct object *object)
{
    struct event *pop = &object->events[object->session_start[1] * 9 / 10], *end = object->events + object->count;
    while (pop->method != OP_TAKE || pop->oval == ATOM_NULL)
        pop++;
    int64_t oldest = INT64_MAX;
    for (int64_t value = 1; value <= 100; value++) {
        int64_t latest = 0;
        for (const struct event *event = object->events; event < end; event++) {
            bool pushes = event->ival == atom_of_small(value) && event->stime <= pop->rtime;
            latest = pushes && event->rtime > latest ? event->rtime : latest;
        }
        if (latest < oldest) {
            oldest = latest;
            pop->oval = atom_of_small(value);
        }
    }
    assert_true(oldest < pop->stime);
}

static void repeated_values_on_a_stack_are_refuted_only_when_wrong(void **state)
{
    (void)state;
    for (long seed = 0; seed < scaled_rounds(8); seed++) {
        struct workload workload = {"stack", 3000, seed & 1 ? 4 : 16, 100, .tick = seed & 2 ? 200 : 0};
        struct simulation simulation;
        struct conflict conflict;
        workload.seed = (uint64_t)seed;
        simulate(&simulation, &workload);
        assert_int_equal(try_with(run_monitor, &simulation.object, NULL), OUTCOME_PASS);
        return_a_stale_value(&simulation.object);
        assert_int_equal(try_with(run_monitor, &simulation.object, &conflict), OUTCOME_REFUTED);
        if (conflict.core_size > 0) {
            keep_results(&simulation.object, conflict.core, conflict.core_size);
            assert_int_equal(try_with(run_monitor, &simulation.object, NULL), OUTCOME_REFUTED);
        }
        simulation_release(&simulation);
    }
}

static void a_forgotten_tail_needs_no_search(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 9; seed++) {
        struct simulation simulation;
        simulate(&simulation, &(struct workload){models[seed % MODELS], 5000, 16, .crashes = 5, .seed = seed});
        struct event *events = simulation.object.events;
        int64_t cut = events[simulation.object.session_start[1] / 2].rtime;
        for (uint32_t event = 0; event < simulation.object.count; event++)
            if (events[event].rtime > cut)
                events[event].flags &= (uint8_t)~EVENT_CHECKED;
        assert_int_equal(try_with(run_monitor, &simulation.object, NULL), OUTCOME_WITNESS);
        simulation_release(&simulation);
    }
}

static void one_true_result_among_forgotten_ones_has_a_witness(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 8; seed++) {
        struct simulation simulation;
        simulate(&simulation, &(struct workload){models[seed % 2], 5000, 8, .seed = seed});
        uint32_t event = simulation.object.session_start[1] / 2;
        while (!is_checked(&simulation.object.events[event]))
            event++;
        keep_results(&simulation.object, &event, 1);
        assert_int_equal(try_with(run_both, &simulation.object, NULL), OUTCOME_WITNESS);
        simulation_release(&simulation);
    }
}

/* Exchanges results, or shrinks calls to one of their ends. */
static void disturb(struct object *object, uint64_t seed)
{
    for (uint64_t draw = seed * 8; draw < seed * 8 + 1 + seed % 4; draw++) {
        uint64_t random = hash_word(draw + 1);
        struct event *event = &object->events[random % object->count];
        struct event *other = &object->events[(random >> 20) % object->count];
        if (is_checked(event) && is_checked(other)) {
            atom result = event->oval;
            event->oval = other->oval;
            other->oval = result;
        } else if (random >> 63 || is_pending(event)) {
            event->rtime = is_pending(event) ? event->rtime : event->stime;
        } else {
            event->stime = event->rtime;
        }
    }
}

static enum verdict general_verdict(const struct object *object)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct effort effort = effort_of(&budget, 200000);
    struct decision decision;
    glv_decide(object, LEVEL_GL, ALL_SHORTCUTS, &effort, &pool, &decision);
    glv_pool_release(&pool);
    return decision.verdict;
}

static void refutations_hold_up_in_the_general_search(void **state)
{
    (void)state;
    int confirmed = 0;
    for (long seed = 0; seed < scaled_rounds(1500); seed++) {
        uint64_t random = hash_word((uint64_t)seed + 1);
        bool plain = random >> 8 & 1;
        struct workload workload = {models[seed % MODELS], 20 + random % 16, 2 + (random >> 4) % 3,
                                    .seed = (uint64_t)seed};
        workload.peeks = seed % MODELS < ORDERED_MODELS && random >> 9 & 1 ? 30 : 0;
        workload.crashes = plain ? 0 : random >> 10 & 3;
        workload.values = plain || random >> 12 & 3 ? 0 : 8;
        workload.unknown = plain || random >> 14 & 1 ? 0 : random >> 16 & 1 ? 15 : 75;
        struct simulation simulation;
        struct conflict conflict;
        simulate(&simulation, &workload);
        disturb(&simulation.object, (uint64_t)seed);
        enum outcome outcome = try_with(run_both, &simulation.object, &conflict);
        assert_false(plain && outcome == OUTCOME_PASS);
        if (outcome == OUTCOME_REFUTED) {
            if (conflict.core_size > 0)
                keep_results(&simulation.object, conflict.core, conflict.core_size);
            enum verdict verdict = general_verdict(&simulation.object);
            if (verdict == VERDICT_CONSISTENT)
                object_print(&simulation.object);
            assert_int_not_equal(verdict, VERDICT_CONSISTENT);
            confirmed += verdict == VERDICT_VIOLATION;
        }
        simulation_release(&simulation);
    }
    print_message("%d refutations confirmed\n", confirmed);
    assert_true(confirmed > scaled_rounds(1500) / 5);
}

static void every_allocation_may_fail(void **state)
{
    (void)state;
    static const struct workload workloads[] = {
        {.events = 200, .threads = 4, .peeks = 20, .crashes = 6},
        {.events = 200, .threads = 4, .tick = 200},
        {.events = 200, .threads = 4, .values = 10, .batch = 2},
        {.events = 200, .threads = 4, .unknown = 97},
    };
    for (size_t i = 0; i < MODELS * sizeof workloads / sizeof *workloads; i++) {
        struct workload workload = workloads[i / MODELS];
        workload.model = models[i % MODELS];
        workload.peeks *= i % MODELS < ORDERED_MODELS;
        struct simulation simulation;
        simulate(&simulation, &workload);
        long fail_at = 1;
        while (run_technique(run_both, &simulation.object, fail_at).stopped)
            fail_at++;
        assert_true(fail_at > 5);
        for (fail_at = 1; i % MODELS < ORDERED_MODELS;)
            if (!run_technique(run_annealing, &simulation.object, fail_at++).stopped)
                break;
        simulation_release(&simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(monitors_find_witnesses),
        cmocka_unit_test(searches_find_witnesses),
        cmocka_unit_test(annealing_finds_witnesses),
        cmocka_unit_test(swapped_results_are_refuted_by_a_few),
        cmocka_unit_test(repeated_values_on_a_stack_are_refuted_only_when_wrong),
        cmocka_unit_test(a_forgotten_tail_needs_no_search),
        cmocka_unit_test(one_true_result_among_forgotten_ones_has_a_witness),
        cmocka_unit_test(refutations_hold_up_in_the_general_search),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
