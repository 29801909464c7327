/* <glv/check.h>, used as its comments promise. */
#include "testing.h"
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* A: weak inc, merge. B: pull, then a weak read of 0. */
static void stale_pull(glv_event events[4])
{
    events[0] = at(0, 1, GLV_WEAK_UPDATE, "inc", glv_null(), glv_null());
    events[1] = sync_at(2, 1, GLV_MERGE);
    events[2] = sync_at(4, 2, GLV_PULL);
    events[3] = at(6, 2, GLV_WEAK_READ, "value", glv_null(), glv_int(0));
}

static void each_level_has_its_verdict(void **unused)
{
    (void)unused;
    const glv_verdict expected[] = {[GLV_LEVEL_GL] = GLV_VERDICT_VIOLATION,
                                    [GLV_LEVEL_SESSION] = GLV_VERDICT_CONSISTENT,
                                    [GLV_LEVEL_LITERAL] = GLV_VERDICT_CONSISTENT,
                                    [GLV_LEVEL_LINEARIZABLE] = GLV_VERDICT_VIOLATION};
    glv_event events[4];
    stale_pull(events);
    for (glv_level level = GLV_LEVEL_GL; level <= GLV_LEVEL_LINEARIZABLE; level++)
        assert_int_equal(verdict_of(events, 4, (glv_check_options){.level = level}), expected[level]);
    assert_int_equal(verdict_of(events, 4, (glv_check_options){.init = "-1"}), GLV_VERDICT_CONSISTENT);
}

static void a_violation_is_explained_after_its_events_are_gone(void **unused)
{
    (void)unused;
    glv_event *events = calloc(4, sizeof *events);
    assert_non_null(events);
    stale_pull(events);
    glv_result *result = glv_check_events(events, 4, NULL);
    free(events);
    const uint32_t *ids;
    assert_int_equal(glv_result_observed(result, &ids), 1);
    assert_int_equal(ids[0], 3);
    assert_says(glv_result_text(result), "violation at level gl (4 events, model counter); 1 result checked\n");
    assert_ptr_equal(glv_result_text(result), glv_result_text(result));
    assert_says(glv_result_json(result), "{\"file\":null,\"verdict\":\"violation\",\"level\":\"gl\",\"events\":4,");
    assert_says(glv_result_json(result), "\"observed\":[3]");
    assert_says(glv_result_html(result), "</html>");
    glv_result_free(result);
}

static void waiting_does_not_use_up_the_timeout(void **unused)
{
    (void)unused;
    glv_event events[] = {at(0, 1, 0, "inc", glv_null(), glv_int(1)), at(2, 1, 0, "value", glv_null(), glv_int(1)),
                          at(4, 1, 0, "value", glv_null(), glv_int(0))};
    glv_result *result = glv_check_events(events, COUNT(events), &(glv_check_options){.timeout = 0.5});
    usleep(520000);
    assert_says(glv_result_json(result), "\"minimal\":true");
    glv_result_free(result);
}

static void a_flag_of_a_later_version_is_refused(void **unused)
{
    (void)unused;
    glv_event event = {.type = "read", .flags = GLV_PENDING | GLV_UNKNOWN};
    assert_int_equal(verdict_of(&event, 1, (glv_check_options){0}), GLV_VERDICT_CONSISTENT);
    event.flags = 2 * GLV_UNKNOWN;
    assert_int_equal(verdict_of(&event, 1, (glv_check_options){0}), GLV_VERDICT_ERROR);
}

static void bad_options_are_errors(void **unused)
{
    (void)unused;
    static const struct {
        glv_check_options options;
        const char *words;
    } cases[] = {
        {{.model = "countr"}, "did you mean counter?"},
        {{.model = "zebra"}, "the models are counter, bag, queue"},
        {{.model = "queue"}, "counter"},
        {{.level = 99}, "no such level"},
        {{.timeout = -1}, "timeout"},
        {{.timeout = NAN}, "timeout"},
        {{.shard = 3, .shards = 2}, "shard"},
        {{.shards = 2}, "shard"},
        {{.init = "{"}, "init"},
        {{.reserved = {(void *)cases}}, "does not know"},
    };
    glv_event events[4];
    stale_pull(events);
    for (size_t i = 0; i < COUNT(cases); i++) {
        glv_result *result = glv_check_events(events, 4, &cases[i].options);
        assert_int_equal(glv_result_verdict(result), GLV_VERDICT_ERROR);
        assert_says(glv_result_text(result), cases[i].words);
        assert_says(glv_result_json(result), "\"error\":{\"message\":");
        assert_null(glv_result_html(result));
        assert_int_equal(glv_result_observed(result, NULL), 0);
        glv_result_free(result);
    }
    assert_int_equal(verdict_of(NULL, 1, (glv_check_options){0}), GLV_VERDICT_ERROR);
}

static void files_are_checked(void **unused)
{
    (void)unused;
    glv_result *result = glv_check_file(GLV_SOURCE "/tests/cli/witness-v1/trace.jsonl", NULL);
    assert_int_equal(glv_result_verdict(result), GLV_VERDICT_CONSISTENT);
    assert_says(glv_result_text(result), "trace.jsonl: consistent at level gl");
    glv_result_free(result);
    result = glv_check_file(GLV_SOURCE "/no such file", NULL);
    assert_int_equal(glv_result_verdict(result), GLV_VERDICT_ERROR);
    assert_says(glv_result_text(result), "no such file: ");
    glv_result_free(result);
}

static void no_result_is_unknown(void **unused)
{
    (void)unused;
    assert_int_equal(glv_result_verdict(NULL), GLV_VERDICT_UNKNOWN);
    assert_says(glv_result_text(NULL), "out of memory");
    assert_says(glv_result_json(NULL), "\"verdict\":\"unknown\"");
    assert_null(glv_result_html(NULL));
    assert_int_equal(glv_result_observed(NULL, NULL), 0);
    glv_result_free(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_level_has_its_verdict),
                                       cmocka_unit_test(a_violation_is_explained_after_its_events_are_gone),
                                       cmocka_unit_test(waiting_does_not_use_up_the_timeout),
                                       cmocka_unit_test(a_flag_of_a_later_version_is_refused),
                                       cmocka_unit_test(bad_options_are_errors),
                                       cmocka_unit_test(files_are_checked),
                                       cmocka_unit_test(no_result_is_unknown)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
