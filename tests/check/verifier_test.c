/* The verifier against the predicates as they are stated, on witnesses and on orders that are a few moves from one. */
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static uint32_t draw(uint64_t *seed, uint32_t below)
{
    return (uint32_t)(hash_word(++*seed) % below);
}

static void move_one(uint32_t *ar, uint32_t count, uint64_t *seed)
{
    uint32_t at = draw(seed, count);
    int step = draw(seed, 2) ? 1 : -1;
    for (uint32_t left = 1 + draw(seed, 1U << draw(seed, 4)); left > 0 && at + step < count; left--, at += step) {
        uint32_t moved = ar[at];
        ar[at] = ar[at + step];
        ar[at + step] = moved;
    }
}

static enum predicate flaw_of(const struct object *object, enum level level, const struct witness *witness,
                              uint64_t *seed)
{
    struct budget budget = {.grain = draw(seed, 8), .spare_threads = draw(seed, 64) == 0};
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct flaw flaw;
    assert_true(glv_verify(object, level, witness, &effort, &flaw));
    assert_int_equal(atomic_load(&budget.used), 0);
    return flaw.predicate;
}

/* Counts the flaws. A move is kept if it does no harm, and now and then if it does. */
static void wander(const struct object *object, enum level level, struct witness witness, uint64_t *seed, long *flaws)
{
    uint32_t ar[SAMPLE_MAX], *kept = witness.ar;
    witness.ar = ar;
    for (int move = 0; move < 30 && witness.count; move++) {
        move_one(memcpy(ar, kept, witness.count * sizeof *ar), witness.count, seed);
        enum predicate flaw = flaw_of(object, level, &witness, seed);
        if ((flaw == PREDICATE_NONE) != is_execution(object, level, ar)) {
            object_print(object);
            fail_msg("at level %d, move %d: the verifier says %s", level, move, glv_predicate_name(flaw));
        }
        flaws[flaw]++;
        if (flaw == PREDICATE_NONE || (move > 20 && draw(seed, 4) == 0))
            memcpy(kept, ar, witness.count * sizeof *ar);
    }
    if (witness.count > 1) {
        ar[0] = draw(seed, 2) ? ar[1] : object->count;
        assert_int_equal(flaw_of(object, level, &witness, seed), PREDICATE_TOTAL_ORDER);
        witness.ar++;
        witness.count--;
        assert_int_equal(flaw_of(object, level, &witness, seed), PREDICATE_TOTAL_ORDER);
    }
}

static void it_accepts_exactly_the_executions(void **state)
{
    (void)state;
    static const char *const models[] = {"counter", "bag", "set", "queue", "stack", "priority-queue", "register"};
    static const enum level levels[] = {LEVEL_GL, LEVEL_SESSION, LEVEL_LITERAL, LEVEL_LITERAL, LEVEL_LINEARIZABLE};
    long flaws[PREDICATE_RVAL + 1] = {0};
    for (uint64_t round = 0, seed = 0; round < (uint64_t)scaled_rounds(2100); round++) {
        struct recipe recipe = {models[round % 7],
                                16,
                                3,
                                (int)(round % 3),
                                .weak = round % 4 ? 65 : 0,
                                .queries = 40,
                                .pending = 5,
                                .unknown = 15,
                                .coarse = 50,
                                .init = 25};
        enum level level = levels[round % 5];
        struct sample sample;
        sample_draw(&sample, &recipe, round);
        struct pool pool = pool_of(&sample.budget);
        struct effort effort = effort_of(&sample.budget, UNLIMITED);
        struct decision decision;
        glv_decide(&sample.object, level, 0, &effort, &pool, &decision);
        assert_true(decision.verdict == VERDICT_CONSISTENT || level == LEVEL_LINEARIZABLE);
        if (decision.verdict == VERDICT_CONSISTENT)
            wander(&sample.object, level, decision.witness, &seed, flaws);
        glv_pool_release(&pool);
        sample_release(&sample);
    }
    assert_true(flaws[PREDICATE_NONE] && flaws[PREDICATE_SESSION_ORDER] && flaws[PREDICATE_REAL_TIME] &&
                flaws[PREDICATE_VIS] && flaws[PREDICATE_RVAL]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_accepts_exactly_the_executions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
