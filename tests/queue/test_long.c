/* Long histories, which the general search could not decide, must be decided here within a number of steps that grows
 * with their length alone. */
#include "runs.h"

#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { EVENTS = 6000, STEPS_PER_EVENT = 500, SEEDS = 2 };

static void decide(struct run *run, uint64_t steps, struct decision *decision)
{
    struct effort effort = effort_of(&run->budget, steps);
    glv_decide(&run->object, LEVEL_GL, 0, &effort, &run->pool, decision);
}

static void expect(struct run *run, enum verdict verdict, const char *technique, struct conflict *conflict)
{
    struct decision decision;
    decide(run, (uint64_t)STEPS_PER_EVENT * run->object.count, &decision);
    assert_int_equal(decision.verdict, verdict);
    assert_string_equal(decision.technique, technique);
    *conflict = decision.conflict;
}

/* Without calls that are open at the end, which could excuse a violation before them. */
static void create_complete(struct run *run, struct plan plan, uint64_t seed)
{
    plan.events = EVENTS;
    run_create(run, &plan, seed);
    for (struct event *event = run->object.events; event < run->object.events + run->object.count; event++)
        if (is_pending(event))
            *event = (struct event){event->stime, event->stime, .proc = event->proc, .kind = GLV_PULL};
}

static void consistent_runs_are_decided(void **state)
{
    (void)state;
    static const struct plan cases[] = {
        {.threads = 64},
        {.threads = 16, .cores = 2, .weak_enqueues = 90},
        {.threads = 16, .crashes = 200},
        {.threads = 64, .crashes = 100, .weak_enqueues = 100},
        {.threads = 16, .values = 100},
        {.threads = 16, .cores = 2, .values = 3},
        {.threads = 8, .values = 20, .weak_enqueues = 100, .crashes = 20},
        {.threads = 16, .unknown = 30, .weak_enqueues = 50},
        {.threads = 16, .unknown = 99},
        {.threads = 16, .tick = 100, .crashes = 30},
        {.threads = 16, .weak_enqueues = 100, .weak_dequeues = 100, .tick = 100},
        {.threads = 16, .weak_enqueues = 90, .weak_dequeues = 90, .pulls = 10},
        {.threads = 16, .cores = 2, .weak_enqueues = 90, .weak_dequeues = 90},
        {.threads = 8, .weak_enqueues = 90, .weak_dequeues = 50, .unknown = 20, .crashes = 5},
        {.threads = 16, .reads = 20, .read = OP_PEEK, .crashes = 20},
        {.threads = 16, .reads = 20, .read = OP_CONTAINS},
        {.threads = 16, .reads = 10, .read = OP_SIZE, .weak_enqueues = 50, .weak_dequeues = 50},
        {.threads = 4, .reads = 5, .read = OP_ITEMS},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        for (long seed = 0; seed < scaled_rounds(SEEDS); seed++) {
            struct plan plan = cases[i];
            struct run run;
            struct decision decision;
            plan.events = EVENTS;
            run_create(&run, &plan, (uint64_t)seed);
            decide(&run, (uint64_t)STEPS_PER_EVENT * EVENTS, &decision);
            if (decision.verdict != VERDICT_CONSISTENT || strncmp(decision.technique, "queue", strlen("queue")) != 0)
                fail_msg("case %zu, seed %ld: verdict %d by %s", i, seed, decision.verdict, decision.technique);
            run_release(&run);
        }
}

static void repeated_values_with_reads_or_ties_are_annealed(void **state)
{
    (void)state;
    static const struct plan cases[] = {
        {.threads = 16, .values = 5, .reads = 20, .read = OP_PEEK},
        {.threads = 8, .values = 100, .reads = 10, .read = OP_SIZE, .weak_enqueues = 50},
        {.threads = 8, .values = 20, .reads = 10, .read = OP_CONTAINS},
        {.threads = 8, .values = 3, .tick = 50},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct plan plan = cases[i];
        struct run run;
        struct conflict conflict;
        plan.events = EVENTS / 2;
        run_create(&run, &plan, 1);
        expect(&run, VERDICT_CONSISTENT, "annealing", &conflict);
        run_release(&run);
    }
}

/* The last dequeue before the event that returned an item. */
static struct event *item_taken_before(struct event *event)
{
    while (event--, event->method != OP_TAKE || event->oval == ATOM_NULL)
        continue;
    return event;
}

static struct event *late_take(struct run *run)
{
    return item_taken_before(run->object.events + run->object.session_start[1] * 3 / 4);
}

static void swap_distant_results(struct run *run)
{
    struct event *second = late_take(run);
    struct event *first = item_taken_before(second - 40);
    atom result = first->oval;
    first->oval = second->oval;
    second->oval = result;
}

static void keep_only(struct run *run, const uint32_t *events, uint32_t count)
{
    for (uint32_t i = 0; i < run->object.count; i++)
        run->object.events[i].flags &= (uint8_t)~EVENT_CHECKED;
    for (uint32_t i = 0; i < count; i++)
        run->object.events[events[i]].flags |= EVENT_CHECKED;
}

static void swapped_results_have_a_small_core(void **state)
{
    (void)state;
    for (uint32_t weak = 0; weak <= 100; weak += 100) {
        struct run run;
        struct conflict conflict;
        create_complete(&run, (struct plan){.threads = 16, .weak_enqueues = weak}, 1);
        swap_distant_results(&run);
        expect(&run, VERDICT_VIOLATION, "queue monitor", &conflict);
        assert_in_range(conflict.core_size, 1, 8);
        keep_only(&run, conflict.core, conflict.core_size);
        expect(&run, VERDICT_VIOLATION, "queue monitor", &conflict);
        run_release(&run);
    }
}

static void a_late_violation_among_repeated_values_is_refuted(void **state)
{
    (void)state;
    struct run run;
    struct conflict conflict;
    create_complete(&run, (struct plan){.threads = 16, .values = 100}, 1);
    swap_distant_results(&run);
    expect(&run, VERDICT_VIOLATION, "queue search", &conflict);
    run_release(&run);
}

static void a_lost_item_has_a_core(void **state)
{
    (void)state;
    struct run run;
    struct conflict conflict;
    create_complete(&run, (struct plan){.threads = 4}, 1);
    struct event *take = late_take(&run);
    *take = (struct event){take->stime, take->rtime, .proc = take->proc, .kind = GLV_PULL};
    expect(&run, VERDICT_VIOLATION, "queue monitor", &conflict);
    assert_in_range(conflict.core_size, 1, 16);
    run_release(&run);
}

static void one_result_far_out_of_turn_is_refuted_alone(void **state)
{
    (void)state;
    struct run run;
    struct conflict conflict;
    create_complete(&run, (struct plan){.threads = 16}, 1);
    struct event *take = late_take(&run);
    uint32_t index = (uint32_t)(take - run.object.events);
    take->oval = item_taken_before(take - 100)->oval;
    keep_only(&run, &index, 1);
    expect(&run, VERDICT_VIOLATION, "height counting", &conflict);
    assert_int_equal(conflict.core_size, 1);
    assert_int_equal(conflict.core[0], index);
    run_release(&run);
}

static struct plan any_plan(uint64_t seed)
{
    uint64_t bits = hash_word(seed + 1);
    static const uint16_t reads[] = {OP_PEEK, OP_CONTAINS, OP_SIZE, OP_ITEMS};
    return (struct plan){.events = 24 + (bits >> 32) % 24,
                         .threads = 2 + (bits >> 40) % 3,
                         .values = bits & 1 ? 2 + (bits >> 44) % 3 : 0,
                         .tick = bits & 2 ? 2 + (bits >> 48) % 16 : 0,
                         .crashes = bits & 4 ? 4 : 0,
                         .weak_enqueues = bits & 8 ? 70 : 0,
                         .unknown = bits & 16 ? 25 : 0,
                         .weak_dequeues = (bits & 97) == 96 ? 50 : 0,
                         .pulls = bits & 64 ? 5 : 0,
                         .reads = (bits & 385) == 384 ? 20 : 0,
                         .read = reads[(bits >> 52) % 4]};
}

static void swap_any_results(struct object *object, uint64_t seed)
{
    for (uint32_t first = hash_more(seed, 1) % object->count, tries = 0; tries < 2 * object->count; tries++) {
        struct event *a = &object->events[(first + tries / 8) % object->count];
        struct event *b = &object->events[hash_more(seed, tries) % object->count];
        if (is_checked(a) && is_checked(b) && a->method == b->method && a->oval != b->oval) {
            atom result = a->oval;
            a->oval = b->oval;
            b->oval = result;
            return;
        }
    }
}

static enum verdict general_verdict(struct run *run)
{
    struct decision decision;
    struct effort effort = effort_of(&run->budget, 100000);
    glv_decide(&run->object, LEVEL_GL, SPECIALISTS, &effort, &run->pool, &decision);
    return decision.verdict;
}

/* These are too long for brute force, and long enough for the queue to get deep. */
static void verdicts_and_cores_agree_with_the_general_search(void **state)
{
    (void)state;
    long compared[VERDICT_UNKNOWN + 1] = {0};
    for (long seed = 0; seed < scaled_rounds(1500); seed++) {
        struct plan plan = any_plan((uint64_t)seed);
        struct run run;
        struct decision decision;
        run_create(&run, &plan, (uint64_t)seed);
        swap_any_results(&run.object, (uint64_t)seed);
        enum verdict expected = general_verdict(&run);
        decide(&run, 10000000, &decision);
        bool agrees = expected == VERDICT_UNKNOWN || decision.verdict == expected;
        if (agrees && decision.verdict == VERDICT_VIOLATION && decision.conflict.core_size > 0) {
            keep_only(&run, decision.conflict.core, decision.conflict.core_size);
            agrees = general_verdict(&run) != VERDICT_CONSISTENT;
        }
        if (!agrees) {
            object_print(&run.object);
            fail_msg("seed %ld: verdict %d by %s", seed, decision.verdict, decision.technique);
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
    static const struct plan plans[] = {
        {.events = 300, .threads = 4, .tick = 10, .crashes = 10, .unknown = 20, .weak_enqueues = 30},
        {.events = 300, .threads = 4, .tick = 10, .crashes = 4, .weak_dequeues = 50, .reads = 10, .read = OP_SIZE},
    };
    for (size_t i = 0; i < sizeof plans / sizeof *plans; i++) {
        struct run run;
        run_create(&run, &plans[i], 1);
        struct answer answer = {.stopped = true};
        for (long allocation = 1; answer.stopped; allocation++)
            answer = run_technique(glv_solve, &run.object, allocation);
        assert_int_equal(answer.outcome, OUTCOME_WITNESS);
        run_release(&run);
    }
}

int main(int argc, char **argv)
{
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(consistent_runs_are_decided),
        cmocka_unit_test(repeated_values_with_reads_or_ties_are_annealed),
        cmocka_unit_test(swapped_results_have_a_small_core),
        cmocka_unit_test(a_late_violation_among_repeated_values_is_refuted),
        cmocka_unit_test(a_lost_item_has_a_core),
        cmocka_unit_test(one_result_far_out_of_turn_is_refuted_alone),
        cmocka_unit_test(verdicts_and_cores_agree_with_the_general_search),
        cmocka_unit_test(each_refused_allocation_stops_cleanly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
