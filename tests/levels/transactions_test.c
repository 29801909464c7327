/* The search, the verifier and the proof checker for transactions, each held to brute force. */
#include "levels/workload.h"
#include "prove/prove.h"
#include "report/report.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include <cmocka.h>

#define EACH_LEVEL(level) for (enum level level = LEVEL_STRICT_SERIALIZABLE; level <= LEVEL_READ_COMMITTED; level++)

static struct workload workload;

static void require(bool holds, const struct loaded *loaded, enum level level, const char *what)
{
    if (holds)
        return;
    (void)fputs(loaded->text, stderr);
    fail_msg("%s at %s%s", what, glv_level_names[level], workload.initial ? ", with an initial state" : "");
}

static struct decision decide(struct loaded *loaded, enum level level, struct pool *pool)
{
    struct effort effort = effort_of(&loaded->budget, 200000000);
    struct decision decision;
    glv_decide(loaded->object, level, 0, &effort, pool, &decision);
    require(decision.verdict != VERDICT_UNKNOWN, loaded, level,
            decision.stop ? "undecided" : "the witness was rejected");
    return decision;
}

static bool refutes(struct loaded *loaded, enum level level, const struct txn_proof *proof)
{
    struct effort effort = effort_of(&loaded->budget, UNLIMITED);
    return glv_check_txn_proof(loaded->object, level, proof, &effort) == FIT_YES;
}

/* The results that an explanation names must be a violation by themselves. */
static void hold_explanation(struct loaded *loaded, enum level level, const struct decision *decision,
                             struct pool *pool)
{
    static struct workload forgetful;
    struct trial trial = {.history = &loaded->history, .level = level, .budget = &loaded->budget};
    const struct explanation *explanation = glv_explain(&trial, loaded->object, decision, pool);
    struct text text = text_of(pool);
    assert_non_null(explanation);
    glv_report_text(&trial, explanation, false, &text);
    glv_report_json(&trial, explanation, &text);
    forgetful = workload;
    for (int i = 0; i < workload.count; i++)
        forgetful.txns[i].unknown = true;
    for (uint32_t i = 0; i < explanation->observed_count; i++)
        forgetful.txns[explanation->observed[i]].unknown = false;
    require(!text.failed && !brute_isolation(&forgetful, level), loaded, level, "the observed results are consistent");
}

static void hold_to_brute_force(struct mix mix, int rounds)
{
    int violations = 0, cases = 0, total = 0;
    for (uint64_t round = 0; round < (uint64_t)scaled_rounds(rounds); round++) {
        uint64_t seed = round * 1000003 + (uint64_t)mix.txns;
        struct loaded loaded;
        draw_workload(&workload, &mix, &seed);
        load_workload(&loaded, &workload);
        struct pool pool = pool_of(&loaded.budget);
        EACH_LEVEL(level)
        {
            struct decision decision = decide(&loaded, level, &pool);
            bool consistent = decision.verdict == VERDICT_CONSISTENT, small = mix.txns < 10;
            require(!small || consistent == brute_isolation(&workload, level), &loaded, level, "brute force disagrees");
            require(consistent || glv_prove(loaded.object, level, &decision, &pool).proof, &loaded, level,
                    "not proved");
            if (!consistent && small && round % 7 + LEVEL_STRICT_SERIALIZABLE == level)
                hold_explanation(&loaded, level, &decision, &pool);
            total++;
            violations += !consistent;
            cases += decision.proof && decision.proof->cases.count;
        }
        glv_pool_release(&pool);
        unload(&loaded);
    }
    assert_in_range(violations, total / 10, total * 9 / 10);
    assert_true(cases > 0 || mix.txns > 10);
}

static void lists(void **state)
{
    (void)state;
    hold_to_brute_force((struct mix){true, 7, 3, .faults = 40}, 1500);
    hold_to_brute_force((struct mix){true, 6, 2, .values = 2, .faults = 40}, 1000);
}

static void registers(void **state)
{
    (void)state;
    hold_to_brute_force((struct mix){false, 7, 3, .faults = 40}, 1500);
    hold_to_brute_force((struct mix){false, 6, 2, .values = 3, .faults = 40}, 1000);
}

/* Too long for brute force; but each verdict has its witness or its proof. */
static void longer_histories(void **state)
{
    (void)state;
    hold_to_brute_force((struct mix){true, MOST_TXNS, MOST_KEYS, .faults = 20}, 60);
    hold_to_brute_force((struct mix){true, 30, 4, .values = 8, .faults = 20}, 60);
    hold_to_brute_force((struct mix){false, 60, MOST_KEYS, .faults = 20}, 100);
}

static struct txn_access draw_access(uint64_t *seed)
{
    int event = draw_below(seed, workload.count + 1);
    return (struct txn_access){event == workload.count ? NONE : (uint32_t)event,
                               (uint32_t)draw_below(seed, MOST_STEPS)};
}

static void forge_edge(struct dependency *edge, struct dependency *next, uint64_t *seed)
{
    int change = draw_below(seed, 4);
    if (change == 0)
        edge->kind = (enum dependency_kind)draw_below(seed, DEPENDENCY_REAL_TIME + 1);
    if (change == 1)
        edge->shown_by = draw_access(seed);
    if (change == 2)
        edge->from.step = draw_access(seed).step;
    if (change == 3)
        next->from.event = (edge->to = draw_access(seed)).event;
}

/* The proof is the test's own, so it may be changed. */
static void forge(struct txn_proof *proof, uint64_t *seed)
{
    struct inference *inference = &proof->inferences.at[draw_below(seed, (int)proof->inferences.count)];
    struct sublist *parts = &inference->parts, *assumed = &inference->assumptions;
    uint32_t part = (uint32_t)draw_below(seed, (int)parts->count + !parts->count);
    int change = draw_below(seed, 8);
    if (change == 0 && assumed->count) {
        assumed->first += (uint32_t)draw_below(seed, 2);
        assumed->count--;
    } else if (change == 1 && assumed->count) {
        struct assumption *assumption = &proof->assumptions.at[assumed->first];
        assumption->answer = draw_access(seed).event;
        assumption->about = draw_below(seed, 2) ? assumption->about : draw_access(seed);
        assumption->place = draw_below(seed, 2) ? assumption->place : draw_access(seed).step;
    } else if (change == 2 && parts->count) {
        parts->count--;
    } else if (change == 3) {
        proof->inferences.count = (size_t)(inference - proof->inferences.at) + 1;
    } else if (change == 4 || !parts->count) {
        *(draw_below(seed, 2) ? &inference->read : &inference->other) = draw_access(seed);
    } else if (inference->rule == RULE_CYCLE) {
        struct dependency *edges = proof->dependencies.at + parts->first;
        forge_edge(&edges[part], &edges[(part + 1) % parts->count], seed);
    } else {
        proof->cases.at[parts->first + part] = (uint32_t)draw_below(seed, (int)proof->inferences.count);
    }
}

/* Every read alone, and every cycle of two transactions with any steps, as far as chance gets. */
static void try_guesses(struct loaded *loaded, enum level level, uint64_t *seed)
{
    for (int guess = 0; guess < 40; guess++) {
        struct txn_access a = draw_access(seed), b = draw_access(seed);
        struct dependency edges[2] = {{(enum dependency_kind)draw_below(seed, 5), a, b, draw_access(seed)},
                                      {(enum dependency_kind)draw_below(seed, 5), b, a, b}};
        edges[1].from.step = draw_access(seed).step;
        struct inference inference = {guess % 4 ? RULE_CYCLE : RULE_IMPOSSIBLE_READ, a, guess % 8 ? b : NO_ACCESS,
                                      .parts = {0, 2}};
        struct txn_proof proof = {.inferences = {&inference, 1, 1}, .dependencies = {edges, 2, 2}};
        require(!refutes(loaded, level, &proof), loaded, level, "a guess refutes a consistent history");
    }
}

static void forge_witness(struct witness *witness, uint64_t *seed)
{
    uint32_t a = (uint32_t)draw_below(seed, (int)witness->count), b = (uint32_t)draw_below(seed, (int)witness->count);
    uint32_t event = witness->ar[a];
    if (witness->seen_count && draw_below(seed, 2)) {
        witness->seen[draw_below(seed, (int)witness->seen_count)] = draw_below(seed, (int)witness->count + 2) - 1;
    } else {
        witness->ar[a] = witness->ar[b];
        witness->ar[b] = event;
    }
}

/* Evidence that is nearly right is the most likely to slip through: that of a history which differs in one thing, or of
 * another level, as it is and then changed more and more. */
static void try_evidence(struct loaded *loaded, enum level level, bool consistent, struct decision *evidence,
                         uint64_t *seed)
{
    for (int changes = 0; changes < 4 && consistent && evidence->proof; changes++) {
        require(!refutes(loaded, level, evidence->proof), loaded, level, "a false proof was accepted");
        if (changes || !draw_below(seed, 4))
            forge((struct txn_proof *)evidence->proof, seed);
    }
    for (int changes = 0; changes < 4 && !consistent && evidence->verdict == VERDICT_CONSISTENT; changes++) {
        struct effort effort = effort_of(&loaded->budget, UNLIMITED);
        struct flaw flaw;
        assert_true(glv_verify(loaded->object, level, &evidence->witness, &effort, &flaw));
        require(flaw.predicate != PREDICATE_NONE, loaded, level, "a false witness was accepted");
        forge_witness(&evidence->witness, seed);
    }
}

static void untrusted_evidence(void **state)
{
    (void)state;
    for (uint64_t round = 0; round < (uint64_t)scaled_rounds(1600); round++) {
        static struct workload twin;
        uint64_t seed = round * 7919;
        struct mix mix = {round % 2, 6, 2, round % 4 < 2 ? 0 : 3, 30};
        struct loaded loaded, other;
        draw_workload(&workload, &mix, &seed);
        twin = workload;
        tamper(round % 8 < 4 ? &twin : &workload, &mix, &seed);
        load_workload(&loaded, &workload);
        load_workload(&other, &twin);
        struct pool pool = pool_of(&loaded.budget);
        EACH_LEVEL(level)
        {
            bool consistent = brute_isolation(&workload, level);
            enum level any = LEVEL_STRICT_SERIALIZABLE + (unsigned)draw_below(&seed, 7);
            struct decision evidence[] = {decide(&other, level, &pool), decide(&loaded, any, &pool)};
            try_evidence(&loaded, level, consistent, &evidence[0], &seed);
            try_evidence(&loaded, level, consistent, &evidence[1], &seed);
            if (consistent && level == any)
                try_guesses(&loaded, level, &seed);
        }
        glv_pool_release(&pool);
        unload(&loaded);
        unload(&other);
    }
}

/* Whichever allocation fails, the verdict is the right one or unknown, and nothing leaks. */
static void refused_memory(void **state)
{
    (void)state;
    for (uint64_t round = 0; round < 28; round++) {
        uint64_t seed = round;
        enum level level = LEVEL_STRICT_SERIALIZABLE + (unsigned)(round % 7);
        struct loaded loaded;
        draw_workload(&workload, &(struct mix){round % 2, 7, 2, round % 4 < 2 ? 0 : 3, 50}, &seed);
        load_workload(&loaded, &workload);
        bool consistent = brute_isolation(&workload, level);
        size_t used = atomic_load(&loaded.budget.used);
        for (long fail_at = 1; fail_at == 1 || atomic_exchange(&loaded.budget.out_of_memory, false); fail_at++) {
            struct pool pool = pool_of(&loaded.budget);
            struct effort effort = effort_of(&loaded.budget, UNLIMITED);
            struct trial trial = {.history = &loaded.history, .level = level, .budget = &loaded.budget};
            struct decision decision;
            atomic_store(&loaded.budget.fail_at, fail_at);
            glv_decide(loaded.object, level, 0, &effort, &pool, &decision);
            assert_true(decision.verdict == VERDICT_UNKNOWN ? decision.stop == STOP_MEMORY
                                                            : consistent == (decision.verdict == VERDICT_CONSISTENT));
            if (decision.proof && glv_prove(loaded.object, level, &decision, &pool).proof)
                glv_explain(&trial, loaded.object, &decision, &pool);
            glv_pool_release(&pool);
            assert_int_equal(atomic_load(&loaded.budget.used), used);
        }
        unload(&loaded);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(lists), cmocka_unit_test(registers),
                                       cmocka_unit_test(longer_histories), cmocka_unit_test(untrusted_evidence),
                                       cmocka_unit_test(refused_memory)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
