/* Level eventual, held to a decider that tries every subset of the updates for each query. */
#include "prove/prove.h"
#include "read/read.h"
#include "report/report.h"
#include "support/brute.h"

#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

enum { MOST_CALLS = 11, ELEMENTS = 4 };
enum kind { COUNTER, BAG, SET };

struct outcome_of_query {
    uint64_t number; /* a sum, a size or a truth */
    int copies[ELEMENTS];
};

struct run {
    enum kind kind;
    bool initial; /* a sum of 7, or element 0 */
    bool marked;
    int count;
    struct drawn {
        enum { UPDATE, ITEMS, NUMBER, CONTAINS } method;
        int64_t argument;
        int stime, rtime; /* INT32_MAX if pending */
        bool final;
        struct outcome_of_query result;
    } calls[MOST_CALLS];
};

static int below(uint64_t *seed, int bound)
{
    return (int)random_below(seed, (uint32_t)bound);
}

static bool is_query(const struct drawn *call)
{
    return call->method != UPDATE && call->rtime != INT32_MAX;
}

static struct outcome_of_query result_of(const struct run *run, const struct drawn *query, unsigned seen)
{
    struct outcome_of_query state = {run->initial ? 7 : 0, {run->initial}}, result = {0};
    for (int i = 0; i < run->count; i++) {
        if (run->calls[i].method != UPDATE || !(seen >> i & 1))
            continue;
        state.number += (uint64_t)run->calls[i].argument;
        if (run->kind != COUNTER && (run->kind == BAG || !state.copies[run->calls[i].argument]))
            state.copies[run->calls[i].argument]++;
    }
    for (int i = 0; run->kind != COUNTER && i < ELEMENTS; i++) {
        result.copies[i] = query->method == ITEMS ? state.copies[i] : 0;
        result.number += query->method == NUMBER ? (uint64_t)state.copies[i]
                                                 : query->method == CONTAINS && query->argument == i && state.copies[i];
    }
    result.number = run->kind == COUNTER ? state.number : result.number;
    return result;
}

static bool may_see(const struct run *run, const struct drawn *query, unsigned seen)
{
    bool final = query->final || !run->marked, fits = true;
    for (int i = 0; !run->marked && i < run->count; i++)
        final &= !is_query(&run->calls[i]) || run->calls[i].stime <= query->stime;
    struct outcome_of_query items = result_of(run, &(struct drawn){.method = ITEMS}, seen);
    for (int i = 0; i < run->count; i++) {
        const struct drawn *call = &run->calls[i];
        bool due = final && call->rtime < query->stime;
        if (call->method == UPDATE)
            fits &= seen >> i & 1 ? call->stime <= query->rtime : !due;
        for (int element = 0; run->kind == SET && due && element < ELEMENTS; element++) {
            bool shown = call->method == CONTAINS ? call->argument == element && call->result.number
                                                  : call->result.copies[element];
            fits &= !shown || items.copies[element];
        }
    }
    return fits;
}

static bool is_explained(const struct run *run, const struct drawn *query)
{
    unsigned updates = 0;
    for (int i = 0; i < run->count; i++)
        updates |= (unsigned)(run->calls[i].method == UPDATE) << i;
    for (unsigned seen = updates;; seen = (seen - 1) & updates) {
        struct outcome_of_query result = result_of(run, query, seen);
        if (!memcmp(&result, &query->result, sizeof result) && may_see(run, query, seen))
            return true;
        if (!seen)
            return false;
    }
}

static void draw_run(struct run *run, uint64_t *seed)
{
    static const int64_t amounts[][4] = {
        {1, 1, 2, 0}, {6, 10, 15, 6}, {-3, 5, 2, -8}, {1000, 1, 2000, 1000}, {INT64_MAX, INT64_MIN, INT64_MAX - 2, 3}};
    *run = (struct run){.kind = (enum kind)below(seed, 3), .count = 2 + below(seed, MOST_CALLS - 1)};
    run->initial = !below(seed, 4);
    int scale = below(seed, 5), marks = below(seed, 2);
    for (struct drawn *call = run->calls; call < run->calls + run->count; call++) {
        call->method = below(seed, 3) ? UPDATE : run->kind == COUNTER ? NUMBER : ITEMS + (unsigned)below(seed, 4) % 3;
        call->argument = run->kind == COUNTER ? amounts[scale][below(seed, 4)] : below(seed, ELEMENTS);
        call->stime = below(seed, 12);
        call->rtime = below(seed, 8) ? call->stime + below(seed, 4) : INT32_MAX;
        run->marked |= call->final = marks && call->method != UPDATE && below(seed, 2);
    }
    for (struct drawn *call = run->calls; call < run->calls + run->count; call++) {
        unsigned seen = 0;
        for (int i = 0; i < run->count; i++)
            seen |= (unsigned)(below(seed, 20) < (run->calls[i].rtime < call->stime    ? 17
                                                  : run->calls[i].stime <= call->rtime ? 10
                                                                                       : 1))
                    << i;
        call->result = is_query(call) ? result_of(run, call, seen) : call->result;
        call->result.number += call->method == NUMBER && !below(seed, 6) ? (uint64_t)below(seed, 5) - 2 : 0;
    }
}

static void print_call(FILE *file, const struct run *run, const struct drawn *call)
{
    static const char *const names[][4] = {{"inc", "", "value"}, {"add", "items", "size", "contains"}};
    (void)fprintf(file, "{\"type\":\"%s\",\"stime\":%d,\"final\":%s", names[run->kind != COUNTER][call->method],
                  call->stime, call->final ? "true" : "false");
    if (call->method == UPDATE || call->method == CONTAINS)
        (void)fprintf(file, ",\"ival\":%" PRId64, call->argument);
    if (call->method == NUMBER)
        (void)fprintf(file, ",\"oval\":%" PRId64, (int64_t)call->result.number);
    if (call->method == CONTAINS)
        (void)fprintf(file, ",\"oval\":%s", call->result.number ? "true" : "false");
    const char *separator = "";
    (void)fputs(call->method == ITEMS ? ",\"oval\":[" : "", file);
    for (int element = 0; element < ELEMENTS; element++) {
        for (int copy = 0; copy < call->result.copies[element]; copy++, separator = ",")
            (void)fprintf(file, "%s%d", separator, element);
    }
    (void)fputs(call->method == ITEMS ? "]" : "", file);
    (void)fprintf(file, call->rtime == INT32_MAX ? ",\"rtime\":null}\n" : ",\"rtime\":%d}\n", call->rtime);
}

/* Any order of the queries by their returns, with any counts, must be rejected. */
static void try_witness(const struct object *object, struct witness witness, const char *text, uint64_t *seed)
{
    struct budget budget = {0};
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct flaw flaw;
    int64_t seen[5 * MOST_CALLS];
    witness.seen = seen;
    for (uint32_t query = 0; query < witness.count; query++) {
        for (int64_t left = seen[witness.seen_count++] = below(seed, 3); left > 0; left--) {
            atom amount = object->events[below(seed, (int)object->count)].ival;
            seen[witness.seen_count++] = amount == ATOM_NULL ? 1 : atom_int(object->values, amount);
            seen[witness.seen_count++] = below(seed, 5) - 1;
        }
    }
    assert_true(glv_verify(object, LEVEL_EVENTUAL, &witness, &effort, &flaw));
    if (flaw.predicate == PREDICATE_NONE)
        fail_msg("%sa false witness was accepted", text);
}

static bool hold_run(const struct run *run, struct history *history, const char *text, uint64_t *seed)
{
    const struct object *object = history->objects;
    struct pool pool = pool_of(history->pool.budget);
    struct effort effort = effort_of(pool.budget, UNLIMITED);
    uint32_t queries[MOST_CALLS];
    struct witness witness = {.ar = queries};
    bool consistent = true;
    for (uint32_t i = 0; i < object->count; i++)
        consistent &= !is_query(&run->calls[i]) || is_explained(run, &run->calls[i]);
    struct decision decision;
    glv_decide(object, LEVEL_EVENTUAL, 0, &effort, &pool, &decision);
    if (decision.verdict != (consistent ? VERDICT_CONSISTENT : VERDICT_VIOLATION))
        fail_msg("%smodel %s, initial %d: the verdict is %d", text, object->model->name, run->initial,
                 decision.verdict);
    for (uint32_t i = 0; i < object->count; i++) {
        const struct drawn *call = &run->calls[object->ids[i]];
        if (glv_refutes_query(object, i, &effort) == FIT_YES && (!is_query(call) || is_explained(run, call)))
            fail_msg("%sa false proof was accepted", text);
        if (is_query(call))
            queries[witness.count++] = i;
    }
    if (!consistent) {
        struct trial trial = {.history = history, .level = LEVEL_EVENTUAL, .budget = pool.budget};
        assert_non_null(glv_prove(object, LEVEL_EVENTUAL, &decision, &pool).proof);
        assert_non_null(glv_explain(&trial, object, &decision, &pool));
        assert_true(SORT_BY(pool.budget, queries, witness.count, object->events, rtime));
        for (int attempt = 0; attempt < 8; attempt++)
            try_witness(object, witness, text, seed);
    }
    glv_pool_release(&pool);
    return consistent;
}

static void random_histories(void **state)
{
    (void)state;
    static const char *const models[] = {"counter", "bag", "set"};
    long rounds = scaled_rounds(12000), consistent = 0;
    for (uint64_t round = 0; round < (uint64_t)rounds; round++) {
        uint64_t seed = round << 20;
        struct run run;
        char *text;
        size_t length;
        draw_run(&run, &seed);
        FILE *file = open_memstream(&text, &length);
        for (int i = 0; i < run.count; i++)
            print_call(file, &run, &run.calls[i]);
        assert_int_equal(fclose(file), 0);
        struct read_options options = {glv_model_named(models[run.kind]), .init = !run.initial          ? NULL
                                                                                  : run.kind == COUNTER ? "7"
                                                                                                        : "[0]"};
        struct budget budget = {0};
        struct history history;
        struct fault fault;
        if (!glv_read_bytes(text, length, &options, &budget, &history, &fault))
            fail_msg("%s%s", text, fault.message);
        consistent += hold_run(&run, &history, text, &seed);
        glv_history_release(&history);
        free(text);
    }
    assert_in_range(consistent, rounds / 4, rounds * 9 / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_histories)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
