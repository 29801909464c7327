/* The report when memory or time runs out. */
#include "read/read.h"
#include "report/report.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const char torn_merge[] =
    "{\"objects\":{\"default\":{\"model\":\"set\"}}}\n"
    "{\"proc\":0,\"kind\":\"wu\",\"type\":\"add\",\"ival\":1,\"stime\":0,\"rtime\":1}\n"
    "{\"proc\":0,\"kind\":\"wu\",\"type\":\"add\",\"ival\":2,\"stime\":2,\"rtime\":3}\n"
    "{\"proc\":0,\"kind\":\"merge\",\"stime\":4,\"rtime\":20}\n"
    "{\"proc\":1,\"type\":\"contains\",\"ival\":3,\"oval\":false,\"stime\":1,\"rtime\":2}\n"
    "{\"proc\":1,\"type\":\"contains\",\"ival\":1,\"oval\":true,\"stime\":5,\"rtime\":6}\n"
    "{\"proc\":1,\"type\":\"contains\",\"ival\":2,\"oval\":false,\"stime\":7,\"rtime\":8}\n";

struct fixture {
    struct budget budget;
    struct history history;
    struct trial trial;
    struct pool pool;
    struct decision decision;
};

static void open_fixture(struct fixture *fixture)
{
    *fixture = (struct fixture){.trial = {&fixture->history, "trace", LEVEL_GL, 0, &fixture->budget},
                                .pool = pool_of(&fixture->budget)};
    struct fault fault;
    assert_true(glv_read_bytes(torn_merge, sizeof torn_merge - 1, &(struct read_options){0}, &fixture->budget,
                               &fixture->history, &fault));
    struct effort effort = effort_of(&fixture->budget, UNLIMITED);
    glv_decide(fixture->history.objects, LEVEL_GL, 0, &effort, &fixture->pool, &fixture->decision);
    assert_int_equal(fixture->decision.verdict, VERDICT_VIOLATION);
}

static void close_fixture(struct fixture *fixture)
{
    glv_pool_release(&fixture->pool);
    glv_history_release(&fixture->history);
    assert_int_equal(fixture->budget.used, 0);
}

/* Whatever else is lost, a counterexample holds the two results that conflict. Returns whether all was written. */
static bool report(struct fixture *fixture)
{
    const struct object *object = fixture->history.objects;
    const struct explanation *explanation = glv_explain(&fixture->trial, object, &fixture->decision, &fixture->pool);
    if (!explanation)
        return false;
    assert_true(explanation->observed_count >= 2);
    assert_int_equal(explanation->observed[explanation->observed_count - 2], 4);
    assert_int_equal(explanation->observed[explanation->observed_count - 1], 5);
    assert_true(!explanation->minimal || explanation->observed_count == 2);

    struct text text = text_of(&fixture->pool);
    glv_report_text(&fixture->trial, explanation, true, &text);
    glv_report_json(&fixture->trial, explanation, &text);
    glv_report_page(&fixture->trial, &(struct finding){object, &fixture->decision, explanation, PROOF_NOT_SOUGHT}, 1,
                    &text);
    assert_true(text.failed || (strstr(text.bytes, "trace:7") && strstr(text.bytes, "</html>")));
    return !text.failed;
}

static void each_allocation_may_fail(void **state)
{
    (void)state;
    bool refused = true;
    for (long nth = 1; refused; nth++) {
        struct fixture fixture;
        open_fixture(&fixture);
        fixture.budget.fail_at = nth;
        bool written = report(&fixture);
        refused = fixture.budget.out_of_memory;
        assert_true(refused || (written && nth > 20));
        close_fixture(&fixture);
    }
}

static void an_explanation_comes_even_after_the_deadline(void **state)
{
    (void)state;
    struct fixture fixture;
    open_fixture(&fixture);
    fixture.budget.deadline = 1;
    assert_true(report(&fixture));
    close_fixture(&fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(an_explanation_comes_even_after_the_deadline),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
