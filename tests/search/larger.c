/* Histories too long for brute force, where shortcuts meet each other more often. The oracle is the general search with
 * every shortcut off, which property.c holds to brute force. */
#include "read/read.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static enum verdict verdict_of(const struct object *object, enum level level, unsigned disabled)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct decision decision;
    glv_decide(object, level, disabled, &effort, &pool, &decision);
    glv_pool_release(&pool);
    return decision.verdict;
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
                                .weak = bits >> 7 & 3 ? 0 : 30,
                                .queries = 20 + 25 * (int)(bits >> 9 & 1),
                                .pending = 10 * (int)(bits >> 10 & 1),
                                .unknown = 25 * (int)(bits >> 11 & 1),
                                .coarse = 50,
                                .init = 25,
                                .broken = 80,
                                .without = without};
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)seed);
        enum verdict plain = verdict_of(&sample.object, LEVEL_GL, 2U * SHORTCUT_LAST - 1);
        bool agree = plain != VERDICT_UNKNOWN && verdict_of(&sample.object, LEVEL_GL, 0) == plain &&
                     verdict_of(&sample.object, LEVEL_GL, SHORTCUT_GREEDY - 1) == plain;
        if (!agree) {
            object_print(&sample.object);
            fail_msg("a shortcut changes the verdict");
        }
        violations += plain == VERDICT_VIOLATION;
        sample_release(&sample);
    }
    assert_in_range(violations, end / 20, end - end / 20);
}

static void registers(void **state)
{
    (void)state;
    hold("register", 0, 4000);
    hold("mutex", 0, 500);
    hold("kv", 0, 1500);
    hold("multi-register", 0, 200);
}

static void counters_and_collections(void **state)
{
    (void)state;
    hold("counter", 0, 1000);
    hold("counter", 1U << OP_DEC, 1000);
    hold("bag", 0, 500);
    hold("set", 0, 500);
}

/* The write of process 2 may be hidden, and that of process 3 may not, so the two are not interchangeable. */
static void a_hidden_write_does_not_stand_in_for_a_tied_one(void **state)
{
    (void)state;
    static const char trace[] = "{\"proc\":0,\"type\":\"write\",\"ival\":1,\"stime\":4,\"rtime\":7}\n"
                                "{\"proc\":0,\"type\":\"read\",\"oval\":1,\"stime\":7,\"rtime\":7}\n"
                                "{\"proc\":0,\"type\":\"cas\",\"ival\":[1,2],\"oval\":true,\"stime\":7,\"rtime\":8}\n"
                                "{\"proc\":1,\"type\":\"cas\",\"ival\":[1,1],\"oval\":false,\"stime\":8,\"rtime\":10}\n"
                                "{\"proc\":2,\"type\":\"write\",\"ival\":1,\"stime\":4,\"rtime\":8}\n"
                                "{\"proc\":3,\"type\":\"read\",\"stime\":5,\"rtime\":6}\n"
                                "{\"proc\":3,\"type\":\"write\",\"ival\":1,\"stime\":6,\"rtime\":8}\n"
                                "{\"proc\":4,\"type\":\"read\",\"oval\":2,\"stime\":12,\"rtime\":12}\n";
    struct budget budget = {0};
    struct history history;
    struct fault fault;
    assert_true(glv_read_bytes(trace, sizeof trace - 1, &(struct read_options){0}, &budget, &history, &fault));
    assert_true(brute_force(history.objects, LEVEL_GL));
    hold_decision_to(true, history.objects, LEVEL_GL, 0);
    glv_history_release(&history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(registers),
        cmocka_unit_test(counters_and_collections),
        cmocka_unit_test(a_hidden_write_does_not_stand_in_for_a_tied_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
