/* Queues with bulk dequeues: each technique against brute force, and long histories within a number of steps that grows
 * with their length alone. */
#include "runs.h"

#include "prove/prove.h"
#include "search/exact/exact.h"
#include "search/monitor/monitors.h"
#include "search/refute/refuters.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { ROUNDS = 200, EVENTS = 4000, STEPS_PER_EVENT = 500 };

REFUTER_AS(inconsecutive, glv_refute_inconsecutive)

static struct recipe mixed(int mix)
{
    return (struct recipe){.model = "queue",
                           .wide = true,
                           .events = 9,
                           .processes = 4,
                           .weak = mix & 1 ? 50 : 0,
                           .values = mix & 2 ? 2 : 0,
                           .nulls = mix & 2 ? 10 : 0,
                           .pending = mix & 4 ? 20 : 0,
                           .unknown = mix & 4 ? 25 : 0,
                           .coarse = mix & 8 ? 100 : 0,
                           .queries = mix & 16 ? 20 : 0,
                           .strong = mix & 16 ? 0 : 1 << OP_TAKE,
                           .init = 40,
                           .broken = 60};
}

static void the_search_decides_all_but_ties_reads_and_weak_dequeues(void **state)
{
    (void)state;
    for (int mix = 0; mix < 32; mix++) {
        struct recipe recipe = mixed(mix);
        struct tally tally = hold_technique_to_brute_force(glv_search_queue, &recipe, ROUNDS);
        assert_true(tally.consistent > 0 && tally.violations > 0);
        assert_true(mix >= 8 || tally.passes * 50 < tally.consistent); /* calls touch now and then in any history */
    }
}

static void the_monitor_and_the_refuter_are_never_wrong(void **state)
{
    (void)state;
    for (int mix = 0; mix < 32; mix++) {
        struct recipe recipe = mixed(mix);
        struct tally tally = hold_technique_to_brute_force(glv_queue_monitor, &recipe, ROUNDS);
        assert_true(tally.violations > 0 && (mix > 1 || tally.passes * 10 < tally.consistent));
        assert_true(hold_technique_to_brute_force(inconsecutive, &recipe, ROUNDS).violations > 0);
    }
}

static struct decision decided(struct run *run, uint64_t steps, technique_set disabled)
{
    struct decision decision;
    struct effort effort = effort_of(&run->budget, steps);
    glv_decide(&run->object, LEVEL_GL, disabled, &effort, &run->pool, &decision);
    return decision;
}

static void consistent_runs_are_decided(void **state)
{
    (void)state;
    static const struct plan cases[] = {
        {.threads = 64, .bulk = 30},
        {.threads = 8, .bulk = 100},
        {.threads = 16, .bulk = 30, .cores = 2, .weak_enqueues = 90},
        {.threads = 16, .bulk = 30, .weak_enqueues = 100, .crashes = 20},
        {.threads = 8, .bulk = 30, .crashes = 20},
        {.threads = 8, .bulk = 30, .weak_enqueues = 80, .crashes = 100},
        {.threads = 8, .bulk = 30, .values = 100},
        {.threads = 16, .bulk = 30, .cores = 2, .values = 3},
        {.threads = 16, .bulk = 30, .values = 1},
        {.threads = 16, .bulk = 30, .unknown = 99, .weak_enqueues = 50},
        {.threads = 8, .bulk = 30, .unknown = 90, .values = 20},
        {.threads = 8, .bulk = 30, .unknown = 5, .weak_enqueues = 90},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        for (long seed = 0; seed < scaled_rounds(2); seed++) {
            struct plan plan = cases[i];
            struct run run;
            plan.events = EVENTS;
            run_create(&run, &plan, (uint64_t)seed);
            for (uint32_t at = 0; plan.unknown < 50 && at < run.object.count; at++) { /* these leave no hint */
                if (!is_checked(&run.object.events[at]))
                    run.object.events[at].oval = ATOM_NULL;
            }
            if (decided(&run, (uint64_t)STEPS_PER_EVENT * EVENTS, 0).verdict != VERDICT_CONSISTENT)
                fail_msg("case %zu, seed %ld", i, seed);
            run_release(&run);
        }
    }
}

/* The last bulk dequeue before this event that lists three items. */
static struct event *triple_before(struct run *run, struct event *event)
{
    while (event--, event->method != OP_TAKE_MANY || glv_atom_length(&run->values, event->oval) != 3)
        continue;
    return event;
}

static void relist(struct run *run, struct event *take, const int *places, size_t count)
{
    atom items[3];
    for (size_t i = 0; i < count; i++)
        items[i] = glv_atom_item(&run->values, take->oval, (size_t)places[i]);
    take->oval = glv_intern_list(&run->values, items, count);
}

static void late_violations_have_a_small_core_and_a_proof(void **state)
{
    (void)state;
    enum { REVERSED, SKIPS_ONE, REPEATS_ONE, FINDS_NONE, SWAPPED, KINDS };
    for (int kind = 0; kind < KINDS; kind++) {
        struct run run;
        run_create(&run, &(struct plan){.events = EVENTS, .threads = 4, .bulk = 30, .weak_enqueues = 100}, 1);
        struct event *take = triple_before(&run, run.object.events + run.object.session_start[1] * 3 / 4);
        struct event *other = triple_before(&run, take - 100);
        atom result = take->oval;
        if (kind == SWAPPED) {
            take->oval = other->oval;
            other->oval = result;
        } else {
            static const int places[][3] = {{2, 1, 0}, {0, 2}, {0, 1, 1}, {0}};
            relist(&run, take, places[kind], (size_t[]){3, 2, 3, 0}[kind]);
        }
        struct decision decision = decided(&run, (uint64_t)STEPS_PER_EVENT * EVENTS, 0);
        assert_int_equal(decision.verdict, VERDICT_VIOLATION);
        assert_in_range(decision.conflict.core_size, 1, 16);
        assert_non_null(glv_prove(&run.object, LEVEL_GL, &decision, &run.pool).proof);
        run_release(&run);
    }
}

/* These are too long for brute force. Two results trade places in each. */
static void verdicts_agree_with_the_general_search(void **state)
{
    (void)state;
    long compared[VERDICT_UNKNOWN + 1] = {0};
    for (long seed = 0; seed < scaled_rounds(600); seed++) {
        uint64_t bits = hash_word((uint64_t)seed + 1);
        struct plan plan = {.events = 20 + (bits >> 32) % 20,
                            .threads = 2 + (bits >> 40) % 3,
                            .bulk = 40,
                            .values = bits & 1 ? 2 + (bits >> 44) % 3 : 0,
                            .tick = bits & 2 ? 2 + (bits >> 48) % 8 : 0,
                            .crashes = bits & 4 ? 4 : 0,
                            .weak_enqueues = bits & 8 ? 70 : 0,
                            .unknown = bits & 16 ? 25 : 0};
        struct run run;
        run_create(&run, &plan, (uint64_t)seed);
        for (uint64_t tries = 0; tries < 100; tries++) {
            struct event *a = &run.object.events[hash_more(bits, tries) % run.object.count];
            struct event *b = &run.object.events[hash_more(~bits, tries) % run.object.count];
            atom result = a->oval;
            if (is_checked(a) && is_checked(b) && a->method == b->method && result != b->oval) {
                a->oval = b->oval;
                b->oval = result;
                break;
            }
        }
        enum verdict expected = decided(&run, 200000, ALL_SHORTCUTS).verdict;
        if (expected != VERDICT_UNKNOWN && decided(&run, 10000000, 0).verdict != expected) {
            object_print(&run.object);
            fail_msg("seed %ld", seed);
        }
        compared[expected]++;
        run_release(&run);
    }
    assert_true(compared[VERDICT_CONSISTENT] > compared[VERDICT_UNKNOWN]);
    assert_true(compared[VERDICT_VIOLATION] > compared[VERDICT_UNKNOWN]);
}

static void each_refused_allocation_stops_cleanly(void **state)
{
    (void)state;
    struct run run;
    run_create(&run, &(struct plan){.events = 200, .threads = 4, .bulk = 30, .crashes = 6, .unknown = 20}, 1);
    struct answer answer = {.stopped = true};
    for (long allocation = 1; answer.stopped; allocation++)
        answer = run_technique(glv_solve, &run.object, allocation);
    assert_int_equal(answer.outcome, OUTCOME_WITNESS);
    run_release(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_search_decides_all_but_ties_reads_and_weak_dequeues),
        cmocka_unit_test(the_monitor_and_the_refuter_are_never_wrong),
        cmocka_unit_test(consistent_runs_are_decided),
        cmocka_unit_test(late_violations_have_a_small_core_and_a_proof),
        cmocka_unit_test(verdicts_agree_with_the_general_search),
        cmocka_unit_test(each_refused_allocation_stops_cleanly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
