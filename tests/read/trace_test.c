/* The trace format: what it may look like, and what it means. */
#include "expect.h"

#define WRITE "{'proc':0,'type':'write','ival':1,'stime':1,'rtime':2}"
#define READ "{'proc':1,'type':'read','oval':1,'stime':3,'rtime':4}"
#define BOTH "'default' register: 0 su write(1) | 1 sr read()=1"

CASE(version_1_stays_readable)
{
    assert_summary(outcome_of_file(GLV_SOURCE "/tests/read/stored/version-1.jsonl", PLAIN, NULL),
                   "'hits' counter from 10: 0 wu inc(1) 1 merge | 2 sr value()=11 3 pull 4 wr value()\n"
                   "7 set: 5 su add({'name':'café','tags':[1,2.5,null]})=true 6 su add(-9223372036854775808)...\n"
                   "'default' register: 7 su write('x') | 8 su cas(['x','y'])=true");
}

CASE(layouts_agree_and_keep_their_lines)
{
    static const char *const layouts[][2] = {
        {WRITE "\n" READ "\n", "1 2"},
        {WRITE "\r\n\r\n  " READ, "1 3"},
        {WRITE READ, "1 1"},
        {"{'events':[{'name':'sent'}],'proc':0,'type':'write','ival':1,'stime':1,'rtime':2}\n" READ, "1 2"},
        {"\xef\xbb\xbf" WRITE "\n\xef\xbb\xbf" READ, "1 2"},
        {"[" WRITE "," READ "]", "1 1"},
        {"\n[\n" WRITE " ,\n\n" READ "\n]\n", "3 5"},
        {"[{'version':1,'sealed':true},\n" WRITE ",\n" READ ",\n{'end':2}]", "2 3"},
        {"{'name':{'events':[1]},\n'events':[" WRITE ",\n" READ "],'objects':{'default':{'model':'register'}}}", "2 3"},
        {"{'end':'2','Events' : [" WRITE "," READ "],'sealed':true}", "1 1"},
        {"{\n  'proc': 0,\n  'type': 'write',\n  'ival': 1,\n  'stime': 1,\n  'rtime': 2\n}\n" READ, "1 8"},
        {"{'RTime':2,'STIME':1,'IVal':1.0,'Type':'Write','Kind':'STRONGupdate','Pr\\u006fc':0}\n" READ, "1 2"},
        {"{'id':18446744073709551615,'end':[{}],'f':1,'type':'write','ival':1e0,'proc':0,'stime':1,'rtime':2}" READ,
         "1 1"},
    };
    for (size_t i = 0; i < COUNT(layouts); i++) {
        struct outcome outcome = outcome_of(layouts[i][0], PLAIN);
        assert_string_equal(outcome.read ? outcome.lines : outcome.fault.message, layouts[i][1]);
        assert_summary(outcome, BOTH);
    }
}

CASE(spellings_of_one_name_are_one_name)
{
    reads_as("{'proc':'é/😀','obj':'\\u00e9','type':'push','ival':{'a':1,'b':2},'stime':1,'rtime':2}"
             "{'proc':'\\u00E9\\/\\ud83d\\ude00','obj':'é','type':'POP','oval':{'b':2.0,'a':1},'stime':3,'rtime':4}",
             PLAIN, "'é' stack: 0 su push({'a':1,'b':2}) 1 su pop()={'a':1,'b':2}");
}

CASE(results_are_checked_as_the_semantics_say)
{
    reads_as("{'proc':0,'type':'enqueue','ival':1,'oval':true,'stime':1,'rtime':1}"
             "{'proc':0,'type':'dequeue','stime':1,'rtime':1}"
             "{'proc':0,'type':'dequeue','oval':1,'unknown':true,'stime':1,'rtime':1}"
             "{'proc':0,'type':'size','oval':1,'unknown':false,'stime':1,'rtime':1}"
             "{'proc':0,'type':'dequeue','oval':1,'stime':1,'rtime':null}",
             PLAIN,
             "'default' queue: 0 su enqueue(1) 1 su dequeue()=null 2 su dequeue() 3 sr size()=1 4 su dequeue()...");
}

CASE(sessions_follow_time_and_then_position)
{
    reads_as(
        "{'proc':0,'type':'inc','ival':5,'stime':7,'rtime':null}{'proc':0,'type':'inc','ival':4,'stime':5,'rtime':7}"
        "{'proc':0,'type':'inc','ival':2,'stime':5,'rtime':5}{'proc':0,'type':'inc','ival':3,'stime':5,'rtime':5}"
        "{'proc':0,'type':'inc','ival':1,'stime':-9,'rtime':5}",
        PLAIN, "'default' counter: 4 su inc(1) 2 su inc(2) 3 su inc(3) 1 su inc(4) 0 su inc(5)...");
}

CASE(times_keep_their_order_in_every_form)
{
    static const char *const ascending[][2] = {
        {"1152921504606846976", "1152921504606846977"},
        {"'-9223372036854775808'", "'9223372036854775806'"},
        {"'009'", "10"},
        {"-0.5", "-0.25"},
        {"2", "2.5"},
        {"1.5", "2"},
        {"'1.5'", "1e1"},
        {"1709287200.1234565", "1709287200.1234567"},
        {"'2024-03-01T10:00:00.000000001Z'", "'2024-03-01t10:00:00.000000002z'"},
        {"'2024-03-01T00:30:00+01:00'", "'2024-02-29T23:31:00Z'"},
        {"'1969-12-31 23:59:59.9-0000'", "'1969-12-31T19:00:00-05:00'"},
        {"'2016-12-31T23:59:60.5Z'", "'2017-01-01T00:00:00Z'"},
    };
    for (size_t i = 0; i < COUNT(ascending); i++) {
        struct bytes text = {0};
        for (int which = 1; which >= 0; which--)
            add_format(&text, "{'proc':0,'type':'inc','stime':%s,'rtime':%s}", ascending[i][which],
                       ascending[i][which]);
        reads_as(text.at, PLAIN, "'default' counter: 1 su inc() 0 su inc()");
        free(text.at);
    }
}

CASE(dates_agree_with_the_c_library)
{
    uint64_t seed = 0;
    for (int round = 0; round < 20000; round++) {
        int64_t time = (int64_t)hash_word(++seed) / 10 * 9;
        int64_t again;
        struct time_text date = glv_time_text(TIME_DATE, time);
        assert_null(glv_time_of_date(date.text, strlen(date.text), &again));
        assert_int_equal(again, time);
    }
    assert_string_equal(glv_time_text(TIME_DATE, 1709287200000000005).text, "2024-03-01T10:00:00.000000005Z");
    assert_string_equal(glv_time_text(TIME_DECIMAL, glv_time_of_real(-0.1)).text, "-0.1");
}

#define CALL(type, rest) "{'type':'" type "'," rest "'stime':1,'rtime':2}\n"
#define ADD CALL("add", "'ival':1,")

CASE(a_model_is_inferred_only_where_all_that_fit_agree)
{
    reads_as(CALL("enqueue", ""), PLAIN, "'default' queue: 0 su enqueue()");
    reads_as(CALL("inc", "'obj':1,") CALL("poll", "'obj':2,"), PLAIN,
             "1 counter: 0 su inc()\n2 priority-queue: 1 su poll()=null");
    reads_as(ADD CALL("remove", ""), PLAIN, "'default' set: 0 su add(1) | 1 su remove()");
    reads_as(ADD ADD CALL("contains", ""), PLAIN, "'default' bag: 0 su add(1) | 1 su add(1) | 2 sr contains()=null");
    reads_as(ADD CALL("size", ""), PLAIN, "'default' bag: 0 su add(1) | 1 sr size()=null");
    refused(ADD ADD CALL("size", ""), PLAIN, 1, "--model bag or set");
    refused(CALL("add", "'oval':false,"), PLAIN, 1, "probably --model set");
    refused(CALL("peek", ""), (struct read_options){.init = "[1,2]"}, 1, "--model queue, stack or priority-queue");
    refused(CALL("push", "") CALL("dequeue", ""), PLAIN, 2, "'dequeue' is a method of queue or unordered-queue");
    refused(CALL("enqeue", ""), PLAIN, 1, "did you mean enqueue?");
    refused(CALL("merge", ""), PLAIN, 1, "belong under 'kind'");
    refused(CALL("size", "") CALL("push", ""), AS("queue"), 2, "try --model stack");
}

CASE(options_come_before_the_header)
{
    static const char text[] = "{'objects':{'default':{'model':'set','init':[1]}}}\n" ADD;
    reads_as(text, PLAIN, "'default' set from [1]: 0 su add(1)");
    reads_as(text, AS("bag"), "'default' bag from [1]: 0 su add(1)");
    reads_as(text, AS("set", .init = "null"), "'default' set: 0 su add(1)");
    refused(text, AS("set", .init = "{x:1}"), 0, "--init {x:1} is not JSON");
    refused(text, AS("set", .init = "5"), 0, "--init 5 does not suit set");
    refused(text, AS("counter"), 1, "'init' [1] does not suit counter");
    reads_as("{'sealed':true}\n{'end':0}", PLAIN, "");
}

CASE(events_in_memory_follow_the_same_rules)
{
    glv_event events[] = {{1, GLV_MERGE, 0, NULL, NULL, glv_null(), glv_null(), 3, 4},
                          {2, 0, GLV_PENDING, "value", NULL, glv_null(), glv_int(9), 0, -1},
                          {1, GLV_WEAK_UPDATE, GLV_UNKNOWN, "inc", "default", glv_int(2), glv_int(7), 1, 2}};
    assert_summary(outcome_of_events(events, 3, NULL), "'default' counter: 2 wu inc(2) 0 merge | 1 sr value()...");
    assert_summary(outcome_of_events(NULL, 0, NULL), "");
    events[2].rtime = 4;
    assert_refusal(outcome_of_events(events, 3, NULL), 0, "event 0 starts at 3, before the one at event 2 returns");
    events[1].ival = glv_list(&events[1].ival, 1);
    assert_refusal(outcome_of_events(events, 3, NULL), 0, "nested deeper than 512 levels (event 1)");
    events[0].kind = (glv_kind)7;
    assert_refusal(outcome_of_events(events, 3, NULL), 0, "unknown kind 7 (event 0)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_stays_readable),
        cmocka_unit_test(layouts_agree_and_keep_their_lines),
        cmocka_unit_test(spellings_of_one_name_are_one_name),
        cmocka_unit_test(results_are_checked_as_the_semantics_say),
        cmocka_unit_test(sessions_follow_time_and_then_position),
        cmocka_unit_test(times_keep_their_order_in_every_form),
        cmocka_unit_test(dates_agree_with_the_c_library),
        cmocka_unit_test(a_model_is_inferred_only_where_all_that_fit_agree),
        cmocka_unit_test(options_come_before_the_header),
        cmocka_unit_test(events_in_memory_follow_the_same_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
