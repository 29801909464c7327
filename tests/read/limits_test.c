#include "expect.h"

#include "read/input.h"

#define JSON_START "{\"type\":\"write\",\"stime\":1,\"rtime\":2,\"ival\":"
#define EDN_START "{:process 0 :type :invoke :f :write :value "

static const char *const frames[][2] = {{JSON_START, "}"}, {EDN_START, "}"}, {"0 :invoke :write ", ""}};

CASE(nesting_is_limited)
{
    for (size_t form = 0; form < COUNT(frames); form++) {
        for (size_t depth = DEEPEST - 1; depth <= DEEPEST; depth++) {
            struct bytes text = {0};
            add_format(&text, "%s", frames[form][0]);
            add_repeated(&text, '[', depth);
            add_repeated(&text, ']', depth);
            add_format(&text, "%s", frames[form][1]);
            struct outcome outcome = outcome_of(text.at, PLAIN);
            if (depth == DEEPEST)
                assert_refusal(outcome, 1, "the limit of 512 levels");
            else
                assert_true(outcome.read);
            forget(outcome);
            free(text.at);
        }
    }
}

/* A gzip file that unpacks to `start` and then 4 GiB of one byte. */
static struct outcome outcome_of_bomb(const char *start, char filler, struct budget budget)
{
    struct bytes plain = {0};
    struct bytes member = {0};
    struct bytes bomb = {0};
    add_repeated(&plain, filler, 1 << 20);
    add_gzipped(&member, plain.at, plain.length);
    add_gzipped(&bomb, start, strlen(start));
    for (int i = 0; i < 4096; i++)
        add_bytes(&bomb, member.at, member.length);
    struct outcome outcome = outcome_of_bytes(bomb.at, bomb.length, PLAIN, &budget);
    free(plain.at);
    free(member.at);
    free(bomb.at);
    return outcome;
}

CASE(a_bomb_is_refused_in_little_memory)
{
    struct budget small = {.max_memory = 24 << 20};
    assert_refusal(outcome_of_bomb(JSON_START "\"", 'x', small), 1, "longer than the limit of 16 MiB");
    assert_refusal(outcome_of_bomb(EDN_START "\"", 'x', small), 1, "longer than the limit of 16 MiB");
    assert_refusal(outcome_of_bomb("", 'x', small), 1, "longer than the limit of 16 MiB");
    assert_refusal(outcome_of_bomb("", ' ', small), 1, "16 MiB of white space");
    assert_refusal(outcome_of_bomb("", '[', small), 1, "expected an event");
    assert_refusal(outcome_of_bomb(JSON_START, '[', small), 1, "the limit of 512 levels");
    assert_refusal(outcome_of_bomb(EDN_START, '^', small), 1, "the limit of 512 levels");
    assert_stop(outcome_of_bomb(JSON_START "\"", 'x', (struct budget){.max_memory = 1 << 20}), STOP_MEMORY);
    assert_stop(outcome_of_bomb("", ' ', (struct budget){.deadline = 1}), STOP_TIME);
    assert_stop(outcome_of_bomb("", ' ', (struct budget){.interrupted = true}), STOP_INTERRUPT);
}

CASE(the_longest_line_is_read)
{
    struct bytes text = {0};
    add_format(&text, JSON_START "1,\"note\":\"");
    add_repeated(&text, 'x', LONGEST_RECORD - text.length - 2);
    add_format(&text, "\"}");
    assert_summary(outcome_of_bytes(text.at, text.length, PLAIN, NULL), "'default' register: 0 su write(1)");
    text.length -= 2;
    add_format(&text, "x\"}");
    assert_refusal(outcome_of_bytes(text.at, text.length, PLAIN, NULL), 1, "longer than the limit");
    free(text.at);
}

/* Jansson would need over 200 bytes for each of these. */
CASE(jansson_is_not_given_more_than_it_can_hold)
{
    struct bytes text = {0};
    add_format(&text, JSON_START "[");
    for (int i = 0; i < 400000; i++)
        add_bytes(&text, "{},", 3);
    add_format(&text, "]}");
    struct budget budget = {.max_memory = 32 << 20};
    assert_refusal(outcome_of_bytes(text.at, text.length, PLAIN, &budget), 1, "invalid JSON");
    free(text.at);
}

CASE(methods_are_limited)
{
    struct bytes text = {0};
    for (int i = 0; i <= MOST_METHODS; i++)
        add_format(&text, "{'type':'m%d','stime':1,'rtime':2}\n", i);
    refused(text.at, PLAIN, MOST_METHODS + 1, "more than 4096 methods");
    free(text.at);
}

/* No file so long is read here: the builder is told that it has already seen nearly all of one. */
CASE(events_and_processes_are_limited)
{
    for (int processes = 0; processes < 2; processes++) {
        struct budget budget = {0};
        struct history history;
        struct fault fault;
        struct builder builder;
        glv_builder_start(&builder, &budget, &history, &fault);
        if (processes) {
            assert_true(RESERVE(&builder.scratch, builder.process_numbers.atoms, MOST_PROCESSES + 1));
            builder.process_numbers.atoms.count = MOST_PROCESSES - 1;
            assert_int_equal(glv_builder_process(&builder, &(glv_value){.type = GLV_INT}, 7), MOST_PROCESSES - 1);
        } else {
            history.event_count = MOST_EVENTS - 1;
            assert_true(glv_builder_add(&builder, &(struct call){.type = glv_string("read")}, 7));
        }
        assert_false(glv_builder_add(&builder, &(struct call){.proc = glv_int(1), .type = glv_string("read")}, 8));
        assert_int_equal(fault.line, 8);
        assert_non_null(
            strstr(fault.message, processes ? "more than 16777216 processes" : "more than 2000000000 events"));
        glv_builder_release(&builder);
        glv_history_release(&history);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nesting_is_limited),       cmocka_unit_test(a_bomb_is_refused_in_little_memory),
        cmocka_unit_test(the_longest_line_is_read), cmocka_unit_test(jansson_is_not_given_more_than_it_can_hold),
        cmocka_unit_test(methods_are_limited),      cmocka_unit_test(events_and_processes_are_limited),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
