/* CSV and TSV. */
#include "expect.h"

#define HEAD "type,ival,oval,stime,rtime\n"
#define WRITES(cell) HEAD "write," cell ",,0,1\n"

CASE(a_cell_is_json_or_else_a_string)
{
    static const char *const cells[][2] = {
        {"", ""},
        {"null", ""},
        {" -7 ", "-7"},
        {"2.50", "2.5"},
        {"true", "true"},
        {"007", "'007'"},
        {"1 2", "'1 2'"},
        {"18446744073709551615", "'18446744073709551615'"},
        {"'a,b'", "'a,b'"},
        {"'a\nb'", "'a\\nb'"},
        {"'''1'''", "'1'"},
        {"'[1,''a'']'", "[1,'a']"},
        {"[1,'a,]']", "[1,'a,]']"},
        {"{'a':1,'b':2}", "{'a':1,'b':2}"},
        {"'a\\'b'", "'a\\'b'"},
        {"'C:\\'", "'C:\\\\'"},
        {"[1", "'[1'"},
        {"caf\xe9", "'caf\xc3\xa9'"},
    };
    for (size_t i = 0; i < COUNT(cells); i++) {
        struct bytes text = {0};
        struct bytes summary = {0};
        add_format(&text, WRITES("%s"), cells[i][0]);
        add_format(&summary, "'default' register: 0 su write(%s)", cells[i][1]);
        reads_as(text.at, PLAIN, summary.at);
        free(text.at);
        free(summary.at);
    }
}

CASE(tables_as_people_save_them)
{
    static const char *const forms[][2] = {
        {HEAD "write,1,,0.5,\nread,,1,2,3\n", "2 3"},
        {"\xef\xbb\xbf"
         "Type;IVAL;oval;stime;rtime\r\nwrite;1;;0,5;\r\nread;;1;2;3",
         "2 3"},
        {"sep=;\nRun 7;;;;\n\ntype;ival;oval;stime;rtime;;\nwrite;1;;0;;;\n;;;;;;\nread;;1;2;3;;\n", "5 7"},
        {"type\tival\toval\tstime\trtime\rwrite\t1\t\t0,5\t\rread\t\t1\t1,125\t3\r", "2 3"},
        {"\ttype\tival\toval\tstime\trtime\n0\twrite\t1.0\t\t0\tNaN\n1\tread\t\t1.0\t2\t3.0\n", "2 3"},
        {"'','type','ival','oval','stime','rtime'\n'1','write','1','','0',NA\n'2','read','','1','2','3'\n", "2 3"},
        {"# type, ival, oval, stime, rtime\nwrite, 1, , 0, \\N\n# restart\nread, , 1, 2, 3\n", "2 4"},
        {"| type | ival | oval | stime | rtime |\n|---|:--|---|---|--:|\n| write | 1 | | 0 | |\n| read | | 1 | 2 | 3 |",
         "3 4"},
        {HEAD "write,1,,0,\n\xef\xbb\xbf" HEAD "read,,1,2,3\n", "2 4"},
        {HEAD "write,1,,2024-03-01 10:00:00,NaT\nread,,1,'2024-03-01 10:00:01,5',2024-03-01 10:00:02.5\n", "2 3"},
        {HEAD "write,1,,2024-03-01 10:00:00 UTC,\nread,,1,2024-03-01 11:00:01 +0100 CET,2024-03-01T10:00:02Z\n", "2 3"},
        {"index,process,type,f,value\n0,0,invoke,write,1\n1,nemesis,info,kill,\n2,1,invoke,read,\n3,1,ok,read,1\n",
         "2 4"},
        {"process\ttype\tf\tvalue\n0\t:invoke\t:write\t1\n1\t:invoke\t:read\tnil\n1\t:ok\t:read\t1\n", "2 3"},
    };
    for (size_t i = 0; i < COUNT(forms); i++) {
        struct outcome outcome = outcome_of(forms[i][0], PLAIN);
        assert_string_equal(outcome.read ? outcome.lines : outcome.fault.message, forms[i][1]);
        assert_summary(outcome, "'default' register: 0 su write(1)... | 1 sr read()=1");
    }
}

CASE(damage_is_named)
{
    refused(HEAD, PLAIN, 1, "no events");
    refused(WRITES("1") "write,1,,2\n", PLAIN, 3, "has 4 cells, but the header has 5; if it is cut short");
    refused(WRITES("a,b"), PLAIN, 2, "has 6 cells, but the header has 5; put a cell in double quotes");
    refused(WRITES("'a\nb'") "write,'a,,2,3\n", PLAIN, 4, "quotes of cell 2 are never closed");
    refused(WRITES("'a'b"), PLAIN, 2, "quotes of cell 2 end before");
    refused("type,ival,IVAL,stime,rtime\n", PLAIN, 1, "column 'IVAL' is repeated");
    refused("write,1,,0,1\n", PLAIN, 1, "above a table, put a row such as");
    refused(WRITES("1") "Total,1,,,\n", PLAIN, 3, "remove what is no call");
    refused(HEAD "write,1,,'1,000','2,000'\n", PLAIN, 2, "'1,000' is not a time");
    refused(HEAD "write,1,,3/1/2024 10:00,\n", PLAIN, 2, "is not a time");
    refused("type;stime;rtime\ninc;12,5;950\ninc;1.000;1.100\n", PLAIN, 3, "without thousands separators");
    refused(HEAD "write,1,,2024-03-01T10:00:00Z,\nwrite,1,,2024-03-01 10:00:00,\n", PLAIN, 3, "no time zone");
    refused("proc;type;stime;rtime\n0;inc;900;950\n0;inc;990;1.100\n", PLAIN, 3, "if it parts the thousands");
    refused("proc;type;stime;rtime\n0;inc;12,5;950\n0;inc;990;1.100\n", PLAIN, 3, "without thousands separators");
    refused("PK\3\4", PLAIN, 1, "save it as CSV");
}

/* As RFC 4180 has it. */
static void add_cell(struct bytes *table, const char *text, bool always_quoted)
{
    bool quoted = always_quoted || strpbrk(text, ",;|\t\"\n");
    add_repeated(table, '"', quoted);
    for (; *text; text++)
        add_repeated(table, *text, *text == '"' ? 2 : 1);
    add_repeated(table, '"', quoted);
}

CASE(a_table_reads_as_its_trace_does)
{
    static const char *const values[][2] = {{"", "null"},
                                            {"12", "12"},
                                            {"-0.5", "-0.5"},
                                            {"a;b|c", "\"a;b|c\""},
                                            {"\"3\"", "\"3\""},
                                            {"[1,[\"]\"]]", "[1,[\"]\"]]"},
                                            {"a\\\"b", "\"a\\\\\\\"b\""},
                                            {"x\n\ty", "\"x\\n\\ty\""},
                                            {"{\"k\":null}", "{\"k\":null}"}};
    static const char *const ends[] = {"\n", "\r\n", "\r"};
    for (uint64_t round = 0, seed = 1; round < 200; round++) {
        char separator = ",;\t|"[below(&seed, 4)];
        const char *end = ends[below(&seed, COUNT(ends))];
        struct bytes table = {0};
        struct bytes trace = {0};
        add_format(&table, "stime%crtime%ctype%cival%s", separator, separator, separator, end);
        for (uint32_t row = 0; row < 20; row++) {
            const char *const *value = values[below(&seed, COUNT(values))];
            add_format(&table, "%u%c%u%cwrite%c", row, separator, row + 2, separator, separator);
            add_cell(&table, value[0], round % 2);
            add_format(&table, "%s", end);
            add_format(&trace, "{\"stime\":%u,\"rtime\":%u,\"type\":\"write\",\"ival\":%s}\n", row, row + 2, value[1]);
        }
        struct outcome expected = outcome_of(trace.at, PLAIN);
        assert_true(expected.read);
        reads_as(table.at, PLAIN, expected.summary);
        forget(expected);
        free(table.at);
        free(trace.at);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cell_is_json_or_else_a_string),
        cmocka_unit_test(tables_as_people_save_them),
        cmocka_unit_test(damage_is_named),
        cmocka_unit_test(a_table_reads_as_its_trace_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
