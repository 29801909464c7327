/* Histories too long for brute force, where shortcuts meet each other more often. The oracle is the general search with
 * every shortcut off, which property.c holds to brute force. */

#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static enum verdict verdict_of(const struct object *object, technique_set disabled)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct decision decision;
    glv_decide(object, LEVEL_GL, disabled, &effort, &pool, &decision);
    glv_pool_release(&pool);
    return decision.verdict;
}

static bool is_consistent_either_way(const struct object *object)
{
    enum verdict plain = verdict_of(object, ALL_SHORTCUTS & ~TECHNIQUE_BIT(TECHNIQUE_PATIENCE));
    if (plain == VERDICT_UNKNOWN || verdict_of(object, 0) != plain || verdict_of(object, SPECIALISTS) != plain ||
        verdict_of(object, TECHNIQUE_BIT(TECHNIQUE_PATIENCE)) != plain) {
        object_print(object);
        fail_msg("a shortcut changes the verdict");
    }
    return plain == VERDICT_CONSISTENT;
}

/* A history from a real run has many witnesses, so a search that overlooks some still finds one. Changing results and
 * cutting calls short for as long as it stays consistent leaves few, and odd ones. */
static void tighten(struct object *object, uint64_t seed)
{
    for (uint64_t round = 0; round < 24; round++) {
        uint64_t bits = hash_more(seed, round);
        struct event *event = &object->events[bits % object->count];
        const struct event *other = &object->events[(bits >> 16) % object->count];
        struct event original = *event;
        if (is_checked(event) && object->model->shape == SHAPE_SUM)
            event->oval = atom_of_small(atom_small(event->oval) + (int64_t)((bits >> 32) % 7) - 3);
        else if (is_checked(event) && is_checked(other) && other->method == event->method)
            event->oval = other->oval;
        else if (bits >> 40 & 1 && !is_pending(event))
            event->rtime -= (event->rtime - event->stime) / 2;
        else if (!is_pending(event))
            event->stime += (event->rtime - event->stime) / 2;
        if (!is_consistent_either_way(object))
            *event = original;
    }
}

static void hold(const char *model, unsigned without, int rounds)
{
    long violations = 0;
    long end = scaled_rounds(rounds);
    for (long seed = 0; seed < end; seed++) {
        uint64_t bits = hash_word((uint64_t)seed + 99);
        struct recipe recipe = {model,
                                SAMPLE_MAX - (int)(bits & 7),
                                3 + (int)(bits >> 3 & 3),
                                (int)(bits >> 5 & 3),
                                .weak = bits >> 7 & 1 ? 0 : 40,
                                .queries = 20 + 25 * (int)(bits >> 9 & 1),
                                .pending = (int[]){0, 8, 15, 25}[bits >> 12 & 3],
                                .unknown = 25 * (int)(bits >> 11 & 1),
                                .coarse = 50,
                                .init = 25,
                                .broken = 80,
                                .without = without};
        if (bits >> 14 & 1) { /* crowded: most calls overlap, so a search has to come back to its choices */
            recipe.events = 16;
            recipe.processes = 10;
            recipe.reach = 12;
        }
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)seed);
        bool consistent = is_consistent_either_way(&sample.object);
        if (consistent && seed % 2)
            tighten(&sample.object, (uint64_t)seed);
        violations += !consistent;
        sample_release(&sample);
    }
    assert_in_range(violations, end / 20, end - end / 20);
}

static void registers(void **state)
{
    (void)state;
    hold("register", 0, 1000);
    hold("mutex", 0, 125);
    hold("kv", 0, 375);
    hold("multi-register", 0, 50);
}

static void counters_and_collections(void **state)
{
    (void)state;
    hold("counter", 0, 250);
    hold("counter", 1U << OP_DEC, 250);
    hold("bag", 0, 125);
    hold("set", 0, 125);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(registers),
        cmocka_unit_test(counters_and_collections),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
