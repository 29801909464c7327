/* Fails each allocation of a whole check in turn. The verdict must be unknown, or right if the allocation could be done
 * without; never another, never a crash, and nothing may leak. */
#include "check/result.h"
#include "testing.h"
#include "user_models.h"

#define FIXTURES GLV_SOURCE "/tests/cli/witness-v1/"

struct scenario {
    glv_check_options options;
    const char *file;
    const char *witness;
    const glv_event *events;
    size_t count;
    glv_verdict verdict;
};

enum victim { CHECK, WORDS, USER_MODEL };

static void ask_for_everything(glv_result *result)
{
    assert_says(glv_result_text(result), "\n");
    assert_says(glv_result_json(result), glv_verdict_name(glv_result_verdict(result)));
    const char *page = result->verified ? NULL : glv_result_html(result);
    if (page)
        assert_says(page, "</html>");
    if (result->verdict != GLV_VERDICT_CONSISTENT || result->verified)
        return;
    struct text witness = text_of(&result->pool);
    glv_write_witness(result, &witness);
    if (!witness.failed)
        assert_says(witness.bytes, "]}\n}}\n");
}

/* Whether there were that many allocations. */
static bool fail_one(const struct scenario *scenario, enum victim victim, long number, int *unknowns)
{
    glv_result *result = glv_result_new(&scenario->options, scenario->file);
    assert_non_null(result);
    result->budget.fail_at = victim == CHECK ? number : 0;
    result->free_budget.fail_at = victim == WORDS ? number : 0;
    stack_allocation_to_fail = victim == USER_MODEL ? number : 0;
    if (scenario->file)
        glv_result_read(result);
    else
        glv_result_take(result, scenario->events, scenario->count);
    if (scenario->witness)
        glv_result_verify(result, scenario->witness);
    else
        glv_result_decide(result);
    ask_for_everything(result);

    bool failed = result->budget.fail_at <= 0 && result->free_budget.fail_at <= 0 && !stack_allocation_to_fail;
    if (result->verdict != scenario->verdict) {
        if (!failed || result->verdict != GLV_VERDICT_UNKNOWN || result->fault.stop != STOP_MEMORY)
            fail_msg("allocation %ld: %s", number, glv_result_text(result));
        ++*unknowns;
    }
    glv_result_free(result);
    assert_int_equal(live_stacks, 0);
    return failed;
}

static void fail_each(struct scenario scenario)
{
    int unknowns = 0;
    for (enum victim victim = CHECK; victim <= USER_MODEL; victim++) {
        for (long number = 1; fail_one(&scenario, victim, number, &unknowns); number++)
            continue;
    }
    assert_true(unknowns > 0);
}

static void files(void **unused)
{
    (void)unused;
    const char *trace = FIXTURES "trace.jsonl";
    fail_each((struct scenario){.file = trace});
    fail_each((struct scenario){.file = trace, .witness = FIXTURES "witness.json"});
    fail_each((struct scenario){.file = trace, .options.level = GLV_LEVEL_LINEARIZABLE, .verdict = 1});
}

static void stacks_at_every_level(void **unused)
{
    (void)unused;
    glv_event events[] = {
        at(0, 1, GLV_WEAK_UPDATE, "push", glv_int(1), glv_null()),
        at(0, 2, GLV_STRONG_UPDATE, "push", glv_int(2), glv_null()),
        sync_at(1, 1, GLV_MERGE),
        at(2, 1, GLV_WEAK_READ, "contains", glv_int(1), glv_bool(true)),
        at(4, 2, GLV_STRONG_UPDATE, "pop", glv_null(), glv_int(2)),
        at(6, 2, GLV_STRONG_UPDATE, "pop", glv_null(), glv_int(1)),
    };
    for (int broken = 0; broken < 2; broken++) {
        events[5].oval = glv_int(1 + broken);
        for (glv_level level = GLV_LEVEL_GL; level <= GLV_LEVEL_LINEARIZABLE; level++) {
            struct scenario scenario = {.options.level = level, .events = events, .count = 6, .verdict = broken};
            /* Each level gets both verdicts and both models, without the cost of every pairing. */
            scenario.options.user_model = (level + broken) % 2 ? &heap_stack : NULL;
            fail_each(scenario);
        }
    }
}

static void own_merge(void **unused)
{
    (void)unused;
    const glv_event events[] = {at(0, 1, GLV_WEAK_UPDATE, "inc", glv_int(1), glv_null()), sync_at(2, 1, GLV_MERGE),
                                at(4, 2, GLV_STRONG_READ, "value", glv_null(), glv_int(1))};
    fail_each((struct scenario){.options.user_model = &jealous_counter, .events = events, .count = COUNT(events)});
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(files), cmocka_unit_test(stacks_at_every_level),
                                       cmocka_unit_test(own_merge)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
