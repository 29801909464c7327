/* The scanner of EDN entries takes over in a long file only. So each random file is read once in a way that
 * leaves it out, and again in small pieces on several threads, and the two must agree, also on what is wrong. */
#include "base/table.h"
#include "read/reading.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { PLAIN_CALLS = 520, ODD_CALLS = 150, ROUNDS = 150 };

static uint64_t seed;

static size_t below(size_t bound)
{
    return hash_word(seed += UINT64_C(0x9e3779b97f4a7c15)) % bound;
}

/* Mostly the first. */
static const char *pick(const char *const *choices, size_t count, bool odd)
{
    return choices[odd && !below(6) ? below(count) : 0];
}

#define PICK(choices, odd) pick(choices, sizeof(choices) / sizeof *(choices), odd)

static const char *const gaps[] = {" ", "  ", ", ", "\n", " ;} {\n", " #_ [1\n2] ", "\t", " ^:m "};
static const char *const openings[] = {"{", "{ ", "#jepsen.history.Op{", "#op\n{", "; {}\n{", "{\n", "#_{:a 1} {"};
static const char *const closings[] = {
    "}\n",
    " }\n",
    "} ",
    "},\n",
    "}\r\n\n",
    "}",
    ", :error \"}\n{\"}\n",
    ", :Time 1.5}\n ",
    " :a 1 :b [:c {:d #{}}] :e nil :g 0 :h 1 :i 2 :j 3 :k 4 :l 5 :m 6 :n 7 :o 8 :p 9}\n",
    ", \"key\" nil}\n",
    "}\n{:process :nemesis, :type :info, :f :cut, :value [{:a 1}\n{:b 2}]}\n"};
static const char *const values[] = {"7",
                                     "nil",
                                     "nils",
                                     "-3",
                                     "007",
                                     "12345678901234567",
                                     "1N",
                                     "2.5",
                                     "1/2",
                                     ":a",
                                     ":a-very-long-keyword/x?",
                                     "\"s\"",
                                     "[]",
                                     "[ 1]",
                                     "[1 ]",
                                     "[1,2]",
                                     "[[1][:b nil]]",
                                     "[1 \"x\"]",
                                     "#{2 1}",
                                     "(1 2)",
                                     "[[[[[[[[[[1]]]]]]]]]]",
                                     "[1\n2]",
                                     "true",
                                     "\\}",
                                     "[1:a]"};

static void add_entry(struct bytes *text, const char *type, const char *f, const char *value, bool odd)
{
    static const char *const commas[] = {", ", " ", "\n ", " ;\n"};
    const char *members[][2] = {{":type", type}, {":f", f}, {":value", value}, {":process", "3"}};
    size_t first = odd && !below(8) ? below(4) : 0;
    add_format(text, "%s", PICK(openings, odd));
    for (size_t i = 0; i < 4; i++)
        add_format(text, "%s%s%s%s", i ? PICK(commas, odd) : "", members[(first + i) % 4][0], PICK(gaps, odd),
                   members[(first + i) % 4][1]);
    add_format(text, "%s", PICK(closings, odd));
}

static void add_call(struct bytes *text, bool transactions, bool odd)
{
    static const char *const endings[] = {":ok", ":fail", ":info"};
    static const char *const lists[] = {"[1 2]", "[1 2 3 4 5 6 7 8 9]", "[2]", "[]", "nil", "[1 :a]"};
    const char *value = PICK(values, odd);
    struct bytes request = {0}, reply = {0};
    add_format(&request, transactions ? "[[:append 1 %s] [:r 2 nil]]" : "%s", value);
    add_format(&reply, transactions ? "[[:append 1 %s] [:r 2 %s]]" : "%s", value, PICK(lists, odd));
    add_entry(text, ":invoke", transactions ? ":txn" : ":write", request.at, odd);
    add_entry(text, PICK(endings, odd), transactions ? ":txn" : ":write", reply.at, odd);
    free(request.at);
    free(reply.at);
}

static void pieces_agree_with_the_whole(void **state)
{
    (void)state;
    int read = 0;
    for (int round = 0; round < ROUNDS; round++) {
        struct bytes text = {0};
        size_t plain = 0;
        add_format(&text, "%s", round % 5 ? "" : "[");
        for (int call = 0; call < PLAIN_CALLS + ODD_CALLS; call++) {
            plain = call == PLAIN_CALLS ? text.length : plain;
            add_call(&text, round % 2, call >= PLAIN_CALLS);
        }
        add_format(&text, "%s", round % 5 ? "" : "]");
        if (round % 3 == 0)
            text.at[plain + below(text.length - plain)] = "{}[]\";#: \n\\"[below(12)];
        /* A rule that renames a key keeps every entry on the general path. */
        struct outcome whole =
            outcome_of_bytes(text.at, text.length, (struct read_options){.rename = "unused=key"}, NULL);
        struct budget budget = {.spare_threads = 2};
        struct outcome pieces = outcome_of_bytes(text.at, text.length,
                                                 (struct read_options){.jobs = 3, .load = 200 + below(2000)}, &budget);
        if (whole.read != pieces.read || whole.fault.line != pieces.fault.line ||
            (whole.read && (strcmp(whole.summary, pieces.summary) != 0 || strcmp(whole.lines, pieces.lines) != 0)))
            fail_msg("round %d: line %d, %s; in pieces line %d, %s", round, (int)whole.fault.line, whole.fault.message,
                     (int)pieces.fault.line, pieces.fault.message);
        read += whole.read;
        forget(whole);
        forget(pieces);
        free(text.at);
    }
    assert_in_range(read, ROUNDS / 2, ROUNDS - 5);
}

/* Reads of one key share their items, and must not be changed by later ones. */
static void stored_steps_keep_their_values(void **state)
{
    (void)state;
    static const char *const reads[] = {"[1 2]", "[1]", "[1 3]", "[1 3 4 5 6 7 8 9 10]", "[1 2]", "[]"};
    struct bytes text = {0};
    for (size_t i = 0; i < sizeof reads / sizeof *reads; i++)
        add_format(&text,
                   "{:process 0 :type :invoke :f :txn :value [[:append 1 %zu] [:r 1 nil]]}\n"
                   "{:process 0 :type :ok :f :txn :value [[:append 1 %zu] [:r 1 %s]]}\n",
                   i, i == 5 ? 9 : i, reads[i]);
    struct outcome outcome = outcome_of_bytes(text.at, text.length, (struct read_options){0}, NULL);
    static const char *const expected[] = {
        "0],[\"r\",1,[1,2]]]",    "1],[\"r\",1,[1]]]",   "2],[\"r\",1,[1,3]]]",
        "[1,3,4,5,6,7,8,9,10]]]", "4],[\"r\",1,[1,2]]]", "5],[\"r\",1,null]])=[[\"append\",1,9],[\"r\",1,[]]]"};
    for (size_t i = 0; i < sizeof expected / sizeof *expected; i++)
        assert_non_null(strstr(outcome.summary, expected[i]));
    forget(outcome);
    free(text.at);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(pieces_agree_with_the_whole),
                                       cmocka_unit_test(stored_steps_keep_their_values)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
