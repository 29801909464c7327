/* Fails each allocation in turn. The outcome is a stop, or else just what it would have been. */
#include "expect.h"

#include <glob.h>
#include <stdio.h>

static void fail_each_allocation(const void *bytes, size_t length, struct read_options options)
{
    struct outcome expected = outcome_of_bytes(bytes, length, options, NULL);
    long stops = 0;
    for (long number = 1, left = 0; left <= 0; number++) {
        struct budget budget = {.fail_at = number};
        struct outcome outcome = outcome_of_bytes(bytes, length, options, &budget);
        stops += outcome.fault.stop == STOP_MEMORY;
        if (outcome.fault.stop != STOP_MEMORY && !alike(outcome, expected))
            fail_msg("allocation %ld: %s", number, outcome.read ? outcome.summary : outcome.fault.message);
        left = atomic_load(&budget.fail_at);
        forget(outcome);
    }
    assert_true(stops > 3);
    forget(expected);
}

CASE(in_every_format)
{
    glob_t files;
    assert_int_equal(glob(GLV_SOURCE "/tests/read/{stored,seeds/*}/*", GLOB_BRACE, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        char text[4096];
        char rules[256];
        FILE *file = fopen(files.gl_pathv[i], "rb");
        assert_non_null(file);
        const char *rename = strstr(files.gl_pathv[i], "/seeds/rename/") ? fgets(rules, sizeof rules, file) : NULL;
        size_t length = fread(text, 1, sizeof text, file);
        fclose(file);
        struct bytes packed = {0};
        add_gzipped(&packed, text, length);
        fail_each_allocation(text, length, (struct read_options){.rename = rename});
        fail_each_allocation(text, length - 9, (struct read_options){.rename = rename, .init = "{\"x\":[\"y\"]}"});
        fail_each_allocation(packed.at, packed.length,
                             (struct read_options){.rename = rename, .load = 32, .shard = 1, .shards = 2});
        free(packed.at);
    }
    globfree(&files);
}

CASE(in_joined_files)
{
    static const char *const paths[] = {GLV_SOURCE "/tests/reported/files/sealed-a.jsonl",
                                        GLV_SOURCE "/tests/reported/files/sealed-b.jsonl"};
    struct outcome expected = outcome_of_joined(paths, COUNT(paths), PLAIN, NULL);
    assert_true(expected.read);
    for (long number = 1, left = 0; left <= 0; number++) {
        struct budget budget = {.fail_at = number};
        struct outcome outcome = outcome_of_joined(paths, COUNT(paths), PLAIN, &budget);
        assert_true(outcome.fault.stop == STOP_MEMORY || alike(outcome, expected));
        left = atomic_load(&budget.fail_at);
        forget(outcome);
    }
    forget(expected);
}

CASE(on_several_threads)
{
    struct bytes text = {0};
    for (int i = 200; i > 0; i--)
        add_format(&text, "{\"proc\":%d,\"obj\":%d,\"type\":\"%s\",\"ival\":[\"\\n%d\"],\"stime\":%d,\"rtime\":%d}\n",
                   i % 3, i % 2, i % 5 ? "add" : "size", i, i, i);
    fail_each_allocation(text.at, text.length, (struct read_options){.load = 512, .jobs = 3});
    free(text.at);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(in_every_format), cmocka_unit_test(in_joined_files),
                                       cmocka_unit_test(on_several_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
