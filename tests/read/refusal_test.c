/* Each bad trace with its line and its message. */
#include "expect.h"

#define GOOD "{'proc':0,'type':'inc','stime':1,'rtime':2}\n"
#define WITH(members) GOOD "{" members ",'stime':3,'rtime':4}\n"
#define TIMED(stime, rtime) "{'proc':0,'type':'inc','stime':" stime ",'rtime':" rtime "}\n"

static const struct {
    const char *text;
    uint64_t line;
    const char *words;
} cases[] = {
    {"", 1, "the file is empty"},
    {"\xef\xbb\xbf \n\n", 1, "the file is empty"},
    {"[]", 1, "no events"},
    {"{'format':'glv-trace'}", 1, "no events"},
    {"proc,type\n0,inc\n", 1, "expected a JSON event, an EDN map, a table"},

    {GOOD "{'proc':0,'ty", 2, "the last line is cut short"},
    {GOOD "{'proc':0,'oval':nu", 2, "the last line is cut short"},
    {GOOD "{'proc':0,'stime':1,'rtime':2\n", 2, "the last line is cut short"},
    {GOOD "{'proc':0,'ty\n" GOOD, 2, "the line ends in the middle of a value"},
    {GOOD "{'proc':0\n" GOOD GOOD, 2, "the line ends in the middle of a value"},
    {GOOD "{'proc':0,\n" GOOD GOOD, 2, "the line ends in the middle of a value"},
    {"{\n'proc':0,\n'type':inc\n}", 3, "invalid JSON"},
    {GOOD "panic: \x1b[31mred\n", 2, "but found: panic: \\u001b[31mred"},
    {"[" GOOD "," GOOD, 2, "two calls at once"},
    {"[" GOOD, 2, "the file is cut short"},
    {"[" GOOD ",]", 2, "expected an event"},
    {"{'events':[" GOOD "]", 2, "the file is cut short"},
    {"{'events':[],'events':[]}", 1, "'events' is repeated"},

    {WITH("'type':'inc','type':'dec'"), 2, "a key is repeated"},
    {WITH("'type':'inc','Type':'dec'"), 2, "'type' is repeated"},
    {WITH("'type':'inc','x':1,'x':2"), 2, "a key is repeated"},
    {WITH("'type':'inc','ival':9223372036854775808"), 2, "beyond the signed 64-bit range"},
    {WITH("'type':'inc','ival':NaN"), 2, "invalid JSON"},
    {WITH("'type':'inc','obj':'caf\xe9'"), 2, "another encoding than UTF-8"},
    {WITH("'type':'inc','kind':'weak_update'"), 2,
     "unknown kind 'weak_update'; use wu, wr, su, sr, pull or merge (did you mean 'wu'?)"},
    {WITH("'type':'inc','kind':'sw'"), 2, "unknown kind 'sw'"},
    {WITH("'type':'inc','kind':'sr'"), 2, "its kind must be su or wu"},
    {WITH("'type':'inc','kind':'wu'"), 2, "needs 'proc'"},
    {WITH("'type':'inc','kind':'merge','proc':0"), 2, "a merge has no method"},
    {WITH("'type':'pop','kind':'wu','proc':0,'obj':1"), 2, "no weak form"},
    {WITH("'type':'inc','ival':'1'"), 2, "'inc' with the argument '1'"},
    {WITH("'type':7"), 2, "'type' is 7"},
    {WITH("'method':'inc'"), 2, "no 'type'"},
    {WITH("'type':'inc','proc':[1]"), 2, "'proc' is [1]"},
    {WITH("'type':'inc','unknown':2"), 2, "true or false"},
    {WITH("'type':'inc','proc':'0'"), 0, "the process 0 is written both as a number and as '0'"},
    {GOOD "{'type':'inc','stime':1,'rtme':2}", 2, "try --rename rtme=rtime"},
    {"{'type':'inc','start_time':1,'end':2}", 1, "try --rename start_time=stime,end=rtime"},

    {TIMED("5", "4"), 1, "rtime 4 is before stime 5"},
    {TIMED("null", "4"), 1, "stime null is not a time"},
    {TIMED("1", "''"), 1, "rtime '' is not a time"},
    {TIMED("'2023-02-29T00:00:00Z'", "null"), 1, "is not a time"},
    {TIMED("'2024-03-01T10:00:00'", "null"), 1, "has no time zone"},
    {TIMED("'2024-03-01T10:00:00Z'", "'0001-01-01T00:00:00Z'"), 1, "never returned has a null rtime"},
    {GOOD TIMED("'2024-03-01T10:00:00Z'", "null"), 2, "some times are dates"},
    {TIMED("1152921504606846977", "null") TIMED("0.5", "0.6"), 2, "too large to compare with them exactly"},
    {TIMED("0", "10") TIMED("5", "15"), 2, "line 2 starts at 5, before the one at line 1 returns at 10"},
    {TIMED("5", "15") TIMED("0", "1") TIMED("2", "6"), 1, "line 1 starts at 5, before the one at line 3 returns at 6"},
    {TIMED("0", "null") TIMED("5", "15"), 2, "its call at line 1 never returned"},
    {TIMED("7", "8") TIMED("1", "2") TIMED("3", "null"), 1, "its call at line 3 never returned"},
    {TIMED("0", "9") WITH("'type':'inc'"), 2, "two calls at once"},
    {TIMED("0", "9") "{'proc':0,'obj':'b','type':'inc','stime':3,'rtime':4}", 2, "two calls at once"},

    {"{'objects':5,'format':'glv-trace','version':2}\n" GOOD, 1, "version 2 of the format"},
    {"{'format':'other'}\n" GOOD, 1, "the format is 'other'"},
    {"{'objects':{'default':'counter'}}\n" GOOD, 1, "'objects' must look like"},
    {"{'objects':{'default':{'model':'countr'}}}\n" GOOD, 1, "did you mean counter?"},
    {"{'objects':{'default':{'init':1,'Init':2}}}\n" GOOD, 1, "'init' is repeated"},
    {"{'version':1,'init':5}\n" GOOD, 1, "'init' belongs to an object"},
    {"{'version':1}\n" GOOD "{'version':1}\n", 3, "keep only one header"},
    {"{'sealed':true}\n" GOOD, 2, "the trace was cut short"},
    {"{'sealed':true}\n" GOOD "{'end':2}", 3, "counts 2 events, but it has 1"},
    {GOOD "{'end':1}\n" GOOD, 3, "goes on after"},
};

CASE(each_has_its_message)
{
    for (size_t i = 0; i < COUNT(cases); i++)
        refused(cases[i].text, PLAIN, cases[i].line, cases[i].words);
}

CASE(zero_bytes_are_damage)
{
    static const char *const starts[] = {"{\"version\":1}\n", "{\"a\":\n1", ";\n{:a ", ";\nx", "0 :invoke :inc 1\n"};
    for (size_t i = 0; i < COUNT(starts); i++) {
        struct bytes text = {0};
        add_format(&text, "%s", starts[i]);
        add_repeated(&text, 0, 100);
        assert_refusal(outcome_of_bytes(text.at, text.length, PLAIN, NULL), 2,
                       i == 3 ? "expected an entry" : "zero byte");
        free(text.at);
    }
}

CASE(a_sealed_trace_cut_anywhere_is_refused)
{
    char *text = with_quotes("{'format':'glv-trace','sealed':true}\n" GOOD TIMED("30", "400") "{'end':2}");
    for (size_t length = 0; length <= strlen(text); length++) {
        struct outcome outcome = outcome_of_bytes(text, length, PLAIN, NULL);
        assert_int_equal(outcome.read, length == strlen(text));
        forget(outcome);
    }
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_has_its_message),
        cmocka_unit_test(zero_bytes_are_damage),
        cmocka_unit_test(a_sealed_trace_cut_anywhere_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
