/* The scanner against Jansson, on what a fuzzer is slow to find. */
#include "agree.h"
#include "expect.h"

static size_t hold_as_value_and_argument(const char *value)
{
    struct bytes event = {0};
    add_format(&event, "{\"stime\":1,\"rtime\":2,\"ival\":%s}", value);
    hold_scanner_to_jansson(value, strlen(value));
    size_t taken = hold_scanner_to_jansson(event.at, event.length);
    free(event.at);
    return taken;
}

CASE(on_edge_cases)
{
    static const char *const good[] = {"0",
                                       "-0",
                                       "-0.0",
                                       "999999999999999",
                                       "9223372036854775807",
                                       "-9223372036854775808",
                                       "9007199254740993.0",
                                       "1e-400",
                                       "1E+308",
                                       "4.9e-324",
                                       "0e99999999999",
                                       "1709287200.1234567",
                                       "\"\\u0000\\ud83d\\ude00\\/\"",
                                       "\"\xf4\x8f\xbf\xbf\x7f\"",
                                       "\"0123456789abcdef\"",
                                       "[ ]",
                                       "{\"\":{ }}"};
    static const char *const bad[] = {"01",
                                      "-",
                                      "1.",
                                      ".5",
                                      "1e",
                                      "+1",
                                      "9223372036854775808",
                                      "-9223372036854775809",
                                      "18446744073709551617",
                                      "1e309",
                                      "nul",
                                      "nulll",
                                      "True",
                                      "\"\\ud83d\"",
                                      "\"\\ude00\"",
                                      "\"\\x\"",
                                      "\"\t\"",
                                      "\"\xc0\x80\"",
                                      "\"\xed\xa0\x80\"",
                                      "\"\xf4\x90\x80\x80\"",
                                      "[1,]",
                                      "[1 2]",
                                      "{\"a\":1,\"\\u0061\":2}",
                                      "{\"\\u0000\":1}",
                                      "{1:2}"};
    for (size_t i = 0; i < COUNT(good); i++)
        assert_int_equal(hold_as_value_and_argument(good[i]), 1);
    for (size_t i = 0; i < COUNT(bad); i++)
        assert_int_equal(hold_as_value_and_argument(bad[i]), 0);
}

static void add_digits(struct bytes *text, uint64_t *seed, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        add_repeated(text, (char)('0' + below(seed, 10)), 1);
}

CASE(on_decimals)
{
    for (uint64_t round = 0, seed = 0; round < 20000; round++) {
        struct bytes number = {0};
        add_format(&number, "%s%u", round % 5 ? "" : "-", 1 + below(&seed, 9));
        add_digits(&number, &seed, below(&seed, 17));
        add_format(&number, ".");
        add_digits(&number, &seed, 1 + below(&seed, round % 100 ? 10 : 1000));
        if (round % 7 == 0)
            add_format(&number, "e%d", (int)below(&seed, 600) - 330);
        assert_int_equal(hold_as_value_and_argument(number.at), 1);
        free(number.at);
    }
}

/* 2^53 + 1 lies halfway between two doubles, so the last digit decides, however far away it is. */
CASE(on_a_tie_that_a_far_digit_breaks)
{
    struct bytes number = {0};
    add_format(&number, "9007199254740993.");
    add_repeated(&number, '0', 2000);
    add_format(&number, "1");
    assert_int_equal(hold_as_value_and_argument(number.at), 1);
    free(number.at);
}

CASE(on_more_keys_than_it_remembers)
{
    struct bytes text = {0};
    for (int i = 0; i < 500; i++)
        add_format(&text, "{\"k%d\":%d,%*s\"rtime\":%d,\"stime\":1}\n", i % 150, i, i % 40, "", i);
    assert_int_equal(hold_scanner_to_jansson(text.at, text.length), 500);
    free(text.at);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_edge_cases),
        cmocka_unit_test(on_decimals),
        cmocka_unit_test(on_a_tie_that_a_far_digit_breaks),
        cmocka_unit_test(on_more_keys_than_it_remembers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
