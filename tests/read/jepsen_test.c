#include "expect.h"

#include <unistd.h>

#define OP(process, type, f, value) "{:process " #process ", :type :" #type ", :f :" #f ", :value " value "}\n"
#define DONE(process, f, invoked, returned) OP(process, invoke, f, invoked) OP(process, ok, f, returned)

CASE(all_forms_agree)
{
    static const char *const forms[][2] = {
        {DONE(0, cas, "[1 2]", "[1 2]") OP(1, invoke, write, "3"), "1 3"},
        {"; note\n(" DONE(0, cas, "(1, 2)", "(1 2)") "#_" OP(9, ok, x, "1") OP(1, invoke, write, "+3N") ") ; end",
         "2 5"},
        {"[#jepsen.history.Op{:index 0 :f :cas :type :invoke :value [1 2] :process 0}\r\n"
         "{:f :cas :type :ok :process 0} {:value 3 :f :write\n:type :invoke :process 1}]",
         "1 2"},
        {"[{'process':0,'type':'invoke','f':'cas','value':[1,2]},{'process':0,'type':'ok','f':'cas','value':[1,2]},\n"
         "{'process':'nemesis','type':'info','f':'x'},{'process':1,'type':':invoke','f':':write','value':3}]",
         "1 2"},
        {"0\t:invoke\t:cas\t[1 2]\n0\t:ok\t:cas\t[1 2]\n:nemesis\t:info\t:start\tCut {off\nn1\n1   :invoke :write  3\n"
         "1\t:info\t:write\t:timed-out\tno answer {\n 3 tries\n}\n",
         "1 5"},
        {"\x1b[1;32m0 :invoke :cas [1 2]\x1b[0m\n0 :ok :cas [1 2]\n\x1b[0m\n1 :invoke :write 3\x1b[m\x1b[0m", "1 4"},
        {"0 0 :invoke :cas [1 2]\r1 0 :ok :cas [1 2]\r2 1 :invoke :write 3", "1 1"},
        {"INFO  jepsen.core - Worker 0 starting\nINFO  jepsen.util - 0\t:invoke\t:cas\t[1 2]\n"
         "INFO [2017-03-30 20:09:46,390] jepsen worker 0 - jepsen.util 0\t:ok\t:cas\t[1 2]\n\tat clojure.core\n"
         "2024-03-01 10:00:00,000{GMT}\tINFO\t[jepsen worker 1] jepsen.print: 1\t:invoke\t:write\t3\n",
         "2 5"},
    };
    for (size_t i = 0; i < COUNT(forms); i++) {
        struct outcome outcome = outcome_of(forms[i][0], PLAIN);
        assert_string_equal(outcome.read ? outcome.lines : outcome.fault.message, forms[i][1]);
        assert_summary(outcome, "'default' register: 0 su cas([1,2])=true | 1 su write(3)...");
    }
}

CASE(edn_values_become_json_values)
{
    static const char *const values[][2] = {
        {"[nil true false :a/b c.d$e nile]", "[null,true,false,'a/b','c.d$e','nile']"},
        {"[-1 2N 1.5 2.0M 1e2 0x1f 1/3 99999999999999999999N]", "[-1,2,1.5,2,100,31,'1/3','99999999999999999999']"},
        {"[\\a \\] \\newline \\u00e9 \\' \\;]", "['a',']','\\n','é','\\'',';']"},
        {"'a\\'}\\\\\\u00e9\nb'", "'a\\'}\\\\é\\nb'"},
        {"[#{3 1 2} #{2 3 1} {:b 1, :a #{}}]", "[[1,2,3],[1,2,3],{'a':[],'b':1}]"},
        {"[#inst '2024' #a.B{:c 1} #:n{:d 2} ^:m [] #_ 1 #_#_ [2] 3 4 ; ]\n]",
         "['2024',{'#':'a.B','c':1},{'n/d':2},[],4]"},
        {"[#'\\d' #<A b #<C>> #object[D 0x10 'e']]", "['\\\\d','#<A b #<C>>',{'#':'object','value':['D',16,'e']}]"},
    };
    for (size_t i = 0; i < COUNT(values); i++) {
        struct bytes text = {0};
        struct bytes summary = {0};
        add_format(&text, "{:error %s :process 0 :type :invoke :f :write :value %s}", values[i][0], values[i][0]);
        add_format(&summary, "'default' register: 0 su write(%s)...", values[i][1]);
        reads_as(text.at, PLAIN, summary.at);
        free(text.at);
        free(summary.at);
    }
}

CASE(entries_pair_as_in_knossos)
{
    reads_as(DONE(0, write, "1", "2") OP(0, invoke, write, "3") OP(0, fail, write, "3") OP(0, invoke, write, "4")
                 OP(0, info, write, ":timeout") OP(0, invoke, write, "5") DONE(0, read, "7", "5"),
             PLAIN, "'default' register: 0 su write(2) 1 su write(4)... | 2 su write(5)... | 3 sr read()=5");
    reads_as(DONE(0, add, "2", "2") DONE(0, read, "nil", "2"), AS("counter"),
             "'default' counter: 0 su inc(2) 1 sr value()=2");
    reads_as(DONE(0, add, "2", "2") DONE(0, read, "nil", "#{2}") DONE(0, contains, "2", "true"), PLAIN,
             "'default' set: 0 su add(2) 1 sr items()=[2] 2 sr contains(2)=true");
    reads_as(DONE(0, dequeue, "nil", "nil") DONE(0, dequeue, "nil", "1"), AS("fifo-queue"),
             "'default' queue: 0 su dequeue()=null 1 su dequeue()=1");
    reads_as("{:process 0 :type :invoke :f :acquire} {:process 0 :type :ok :f :acquire}", PLAIN,
             "'default' mutex: 0 su acquire()=null");
    reads_as(OP(0, invoke, frob, "1") OP(0, fail, frob, "1"), PLAIN, "");
    reads_as("0\t:invoke\t:write\ttwo words\tand an error\n", PLAIN, "'default' register: 0 su write('two words')...");
}

CASE(nil_reads_are_skipped_and_counted)
{
    static const char nil_read[] = DONE(0, read, "nil", "nil");
    static const char txn[] = DONE(0, txn, "[[:read :x nil] [:read :y nil]]", "[[:read :x nil] [:read :y 1]]");
    struct outcome outcome = outcome_of(nil_read, AS("register"));
    assert_int_equal(outcome.skipped_reads, 1);
    assert_summary(outcome, "'default' register: 0 sr read()");
    reads_as(nil_read, AS("counter"), "'default' counter: 0 sr value()");
    reads_as(nil_read, AS("register", .strict_nil = true), "'default' register: 0 sr read()=null");
    reads_as(nil_read, AS("counter", .strict_nil = true), "'default' counter: 0 sr value()=0");
#define TXN "'default' multi-register: 0 su txn([['read','x',null],['read','y',1]])="
    outcome = outcome_of(txn, PLAIN);
    assert_int_equal(outcome.skipped_reads, 1);
    assert_summary(outcome, TXN "[['read','x'],['read','y',1]]");
    reads_as(txn, (struct read_options){.strict_nil = true}, TXN "[['read','x',null],['read','y',1]]");
}

CASE(keys_are_objects)
{
    static const char keyed[] = OP(0, invoke, write, "[:c 1]") OP(0, fail, write, "nil")
        DONE(0, write, "[:a 1]", "[:a 1]") DONE(0, read, "[2 nil]", "[2 5]");
    reads_as(keyed, (struct read_options){.independent = true},
             "'a' register: 0 su write(1)\n2 register: 1 sr read()=5");
    reads_as(keyed, (struct read_options){.independent = true, .shard = 3, .shards = 3}, "2 register: 1 sr read()=5");
    refused(keyed, AS("register"), 5, "use --independent");
    reads_as(DONE(0, put, "'v' :key 'k'", "'v' :key 'k'"), PLAIN, "'k' kv: 0 su put('v')");
    refused(DONE(0, read, "[1 nil]", "[2 5]"), AS("register", .independent = true), 2, "has another key");
    refused(OP(0, invoke, write, "5"), AS("register", .independent = true), 1, "must be [key value]");
    refused(OP(0, invoke, add, "[1 5]"), AS("counter"), 1, "use --independent");
}

CASE(asides_keep_their_place)
{
    static const char text[] =
        OP(3, invoke, write, "7") "{:process :nemesis :type :info :f :start}\n" OP(3, fail, write, "7");
    struct budget budget = {0};
    struct history history;
    struct fault fault;
    assert_true(glv_read_bytes(text, strlen(text), &PLAIN, &budget, &history, &fault));
    assert_true(history.jepsen && !history.event_count && history.asides.count == 2);
    const struct aside *note = &history.asides.at[0];
    const struct aside *failed = &history.asides.at[1];
    assert_true(note->what == ASIDE_ANNOTATION && note->line == 2 && note->stime == 1);
    assert_string_equal(glv_atom_string(&history.values, note->method), "start");
    assert_true(failed->what == ASIDE_FAILED_CALL && failed->line == 1 && failed->stime == 0 && failed->rtime == 2);
    assert_true(failed->process == atom_of_small(3) && failed->value == atom_of_small(7));
    struct text time = text_of(&history.pool);
    glv_history_time(&history, failed->rtime, &time);
    assert_string_equal(text_string(&time), "line 3");
    glv_history_release(&history);
}

#define WRITTEN DONE(0, write, "1", "1")

CASE(damage_is_named)
{
    refused(WRITTEN OP(0, ok, write, "1"), PLAIN, 3, "never invoked");
    refused(OP(0, invoke, write, "1") OP(0, ok, read, "1"), PLAIN, 2, "from line 1, but has another :f");
    refused(WRITTEN OP(0, okay, write, "1"), PLAIN, 3, "the :type is 'okay'");
    refused(WRITTEN "{:proc 0 :type :invoke :f :read}", PLAIN, 3, "no :process");
    refused(WRITTEN OP("1", invoke, read, "nil"), PLAIN, 3, "write a client");
    refused(DONE("a", write, "1", "1"), PLAIN, 1, "no :process is an integer");
    refused(WRITTEN "{:process 0 :process 1}", PLAIN, 3, ":process is repeated");
    refused(WRITTEN "{:process 0 :type}", PLAIN, 3, "has no value");
    refused(WRITTEN "; note\n{:process 0 :error 'a\n", PLAIN, 4, "the last entry is cut short");
    refused(WRITTEN "{:process 0\n" WRITTEN, PLAIN, 3, "not closed");
    refused(WRITTEN "{:process 0 :value [1}}", PLAIN, 3, "a bracket closes nothing");
    refused("[" WRITTEN, PLAIN, 3, "closing ] is missing");
    refused(DONE(0, add, "1", "1") DONE(0, read, "nil", "1"), PLAIN, 1, "probably --model counter");
    refused("0 :invoke :write 1\n0 :o", PLAIN, 2, "cut short");
    refused("0 :invoke :cas [1 2]\n0 :ok :cas [1\n1 :invoke :cas [1 2]]\n", PLAIN, 2, "the value is cut short");
    refused("0 :invoke :write 1\n0 :okay :write 1\n", PLAIN, 2, "the :type is");
    refused("0 :invoke :write 1\nwrite 1\n", PLAIN, 2, "but found: write 1");
}

/* Found by fuzzing: the line depended on where the window ended. */
CASE(the_edge_of_the_window_blames_nothing)
{
    for (int shift = 0; shift < 70; shift++) {
        struct bytes text = {0};
        add_format(&text, ";\n%*s{:f :st\n{:a 1}\n#_ {:b", shift, "");
        refused(text.at, PLAIN, 2, "cut short");
        text.length = 0;
        add_format(&text, ";\n%*sry }}\n{:process :nemesis, :type :info, :f :start}", shift, "");
        refused(text.at, PLAIN, 2, "expected an entry");
        free(text.at);
    }
}

CASE(the_corpus_gets_the_messages_it_asks_for)
{
#define AWKWARD(name, options) outcome_of_file(GLV_CORPUS "/awkward/" name, options, NULL)
    if (access(GLV_CORPUS "/awkward", R_OK) != 0)
        skip();
    assert_refusal(AWKWARD("orphan-completion.edn", AS("register")), 4, "never invoked");
    assert_refusal(AWKWARD("wrong-model.edn", AS("register")), 2,
                   ":enqueue (it has read, write, cas); try --model queue");
    assert_refusal(AWKWARD("keyed-values.edn", AS("register")), 8, "--independent");
    assert_refusal(AWKWARD("cut-short.jsonl", PLAIN), 2, "cut short");
    assert_refusal(AWKWARD("overlapping-process.jsonl", AS("counter")), 2,
                   "line 2 starts at 5, before the one at line 1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_forms_agree),
        cmocka_unit_test(edn_values_become_json_values),
        cmocka_unit_test(entries_pair_as_in_knossos),
        cmocka_unit_test(nil_reads_are_skipped_and_counted),
        cmocka_unit_test(keys_are_objects),
        cmocka_unit_test(asides_keep_their_place),
        cmocka_unit_test(damage_is_named),
        cmocka_unit_test(the_edge_of_the_window_blames_nothing),
        cmocka_unit_test(the_corpus_gets_the_messages_it_asks_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
