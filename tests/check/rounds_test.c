/* Many objects, hard and easy, on many threads. The model is the maze. */
#include "check/result.h"
#include "testing.h"
#include <stdio.h>
#include <stdlib.h>

enum { HOPELESS = 18, MOST_OBJECTS = 512, MOST_EVENTS = 8192 };

struct mazes {
    glv_event events[MOST_EVENTS];
    char names[MOST_OBJECTS][12];
    size_t count;
    int objects;
};

/* So many turns, and then the question where they led. The right answer is that of the reverse order. */
static void add_maze(struct mazes *mazes, int turns, bool concurrent, bool right, int64_t start)
{
    char *name = mazes->names[mazes->objects];
    snprintf(name, sizeof *mazes->names, "m%d", mazes->objects++);
    glv_event *events = &mazes->events[mazes->count];
    uint64_t state[2] = {0};
    for (int i = 0; i < turns; i++) {
        events[i] = at(start + (concurrent ? 0 : 2 * (turns - i)), 0, 0, "turn", glv_int(i + 1), glv_null());
        glv_user_model.step(state, &(glv_call){.ival = glv_int(turns - i)});
    }
    events[turns] = at(start + 2 * turns + 2, 0, 0, "where", glv_null(), glv_int(right ? (int64_t)state[0] : -1));
    for (int i = 0; i <= turns; i++) {
        events[i].obj = name;
        events[i].proc = (int64_t)mazes->count++;
    }
}

static int set_up(void **state)
{
    *state = calloc(1, sizeof(struct mazes));
    return !*state;
}

static int tear_down(void **state)
{
    free(*state);
    return 0;
}

static glv_result *check(const struct mazes *mazes, glv_check_options options)
{
    options.user_model = &glv_user_model;
    return glv_check_events(mazes->events, mazes->count, &options);
}

static void hard_objects_do_not_hold_back_a_violation(void **state)
{
    for (int i = 0; i < 3; i++)
        add_maze(*state, HOPELESS, true, false, 0);
    add_maze(*state, 2, true, false, 100);
    add_maze(*state, 2, true, true, 100);
    glv_result *result = check(*state, (glv_check_options){.jobs = 2});
    assert_int_equal(glv_result_verdict(result), GLV_VERDICT_VIOLATION);
    assert_says(glv_result_text(result), "1 consistent, 1 violated (\"m3\"), 3 undecided (\"m0\", \"m1\", \"m2\").");
    glv_result_free(result);
}

static void a_lone_object_is_searched_once(void **state)
{
    add_maze(*state, 7, true, false, 0);
    glv_result *result = check(*state, (glv_check_options){.jobs = 2});
    assert_int_equal(glv_result_verdict(result), GLV_VERDICT_VIOLATION);
    assert_int_equal(result->rounds, 1);
    glv_result_free(result);
}

static char *all_said(const struct mazes *mazes, unsigned jobs, glv_verdict expected)
{
    glv_result *result = check(mazes, (glv_check_options){.jobs = jobs});
    assert_int_equal(glv_result_verdict(result), expected);
    assert_true(result->rounds > 1);
    struct text text = text_of(&result->free_pool);
    glv_text_add(&text, glv_result_text(result));
    glv_text_add(&text, glv_result_json(result));
    if (expected == GLV_VERDICT_CONSISTENT)
        glv_write_witness(result, &text);
    char *said = strdup(text.bytes);
    glv_result_free(result);
    return said;
}

static void assert_same_for_any_jobs(const struct mazes *mazes, glv_verdict expected, const char *words)
{
    char *alone = all_said(mazes, 1, expected);
    char *together = all_said(mazes, 5, expected);
    assert_string_equal(alone, together);
    assert_says(alone, words);
    free(alone);
    free(together);
}

static void jobs_change_nothing(void **state)
{
    for (int i = 0; i < 300; i++)
        add_maze(*state, i % 100 ? 20 : 7, i % 100 == 0, true, i);
    assert_same_for_any_jobs(*state, GLV_VERDICT_CONSISTENT, "\"m299\":{\"ar\":[");
    add_maze(*state, 3, true, false, 900);
    add_maze(*state, 3, true, false, 700);
    add_maze(*state, 3, true, false, 800);
    assert_same_for_any_jobs(*state, GLV_VERDICT_VIOLATION, "\"counterexample\":{\"obj\":\"m301\"");
}

static void limits_give_unknown(void **state)
{
    add_maze(*state, HOPELESS, true, false, 0);
    add_maze(*state, HOPELESS, true, false, 0);
    add_maze(*state, 2, true, true, 0);
    glv_result *result = check(*state, (glv_check_options){.jobs = 2, .timeout = 0.1});
    assert_says(glv_result_text(result), "unknown at level gl: out of time");
    glv_result_free(result);
    result = check(*state, (glv_check_options){.jobs = 2, .max_memory = 2 << 20});
    assert_says(glv_result_text(result), "unknown at level gl: out of memory");
    assert_says(glv_result_text(result), "1 consistent, 2 undecided");
    glv_result_free(result);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {TEST(hard_objects_do_not_hold_back_a_violation),
                                       TEST(a_lone_object_is_searched_once), TEST(jobs_change_nothing),
                                       TEST(limits_give_unknown)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
