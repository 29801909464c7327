/* cmocka, and short ways to write events. */
#ifndef GLV_TESTS_CHECK_TESTING_H
#define GLV_TESTS_CHECK_TESTING_H

#include <glv/check.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* A call that takes from `time` to `time + 1`. */
static inline glv_event at(int64_t time, int64_t proc, glv_kind kind, const char *type, glv_value ival, glv_value oval)
{
    return (glv_event){
        .proc = proc, .kind = kind, .type = type, .ival = ival, .oval = oval, .stime = time, .rtime = time + 1};
}

static inline glv_event sync_at(int64_t time, int64_t proc, glv_kind kind)
{
    return at(time, proc, kind, NULL, glv_null(), glv_null());
}

static inline glv_verdict verdict_of(const glv_event *events, size_t count, glv_check_options options)
{
    glv_result *result = glv_check_events(events, count, &options);
    glv_verdict verdict = glv_result_verdict(result);
    glv_result_free(result);
    return verdict;
}

static inline void assert_says(const char *text, const char *words)
{
    if (!text || !strstr(text, words))
        fail_msg("expected \"%s\" in: %s", words, text ? text : "NULL");
}

#endif
