/* The SAT solver, its theory of orders, and the search that uses them, each against brute force. */
#include "search/exact/clauses/formula.h"
#include "search/exact/exact.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { FREE = 6, NODES = 140, MOST_CLAUSES = 1024, MOST_LINKS = 8 };

static void with_search(search_work *work)
{
    struct budget budget = {.max_memory = 64 << 20};
    struct search search = {effort_of(&budget, UNLIMITED), .running = TECHNIQUE_COUNT};
    assert_true(glv_run_guarded(&search, work, &search));
}

/* Each clause has a literal that is true when all variables are, so there is a solution, although a hard one. */
static void solve_planted(void *search)
{
    enum { VARIABLES = 230 };
    uint64_t generator = 0, conflicts = 0;
    for (long round = 0; round < MAX(4, scaled_rounds(4)); round++) {
        SCRATCH(scratch, search);
        struct ordering ordering;
        glv_ordering_init(&ordering, &scratch, 0);
        for (int i = 0; i < VARIABLES; i++)
            glv_new_literal(&ordering.sat, random_below(&generator, 2));
        literal clauses[MOST_CLAUSES][3];
        for (int i = 0; i < MOST_CLAUSES; i++) {
            uint32_t first = random_below(&generator, VARIABLES);
            uint32_t signs = (uint32_t[]){3, 5, 6, 3, 5, 6, 1, 2, 4, 0}[random_below(&generator, 10)];
            for (uint32_t at = 0; at < 3; at++, first += 1 + random_below(&generator, VARIABLES / 2 - 1))
                clauses[i][at] = 2 * (1 + first % VARIABLES) + (signs >> at & 1);
            ADD_CLAUSE(&ordering.sat, clauses[i][0], clauses[i][1], clauses[i][2]);
        }
        assert_int_equal(glv_sat_solve(&ordering.sat, UNLIMITED), SATISFIABLE);
        for (int i = 0; i < MOST_CLAUSES; i++)
            assert_true(is_true(&ordering.sat, clauses[i][0]) || is_true(&ordering.sat, clauses[i][1]) ||
                        is_true(&ordering.sat, clauses[i][2]));
        conflicts = MAX(conflicts, ordering.sat.conflicts);
    }
    assert_true(conflicts > SAT_REDUCTION_CONFLICTS);
}

static void solve_pigeonhole(void *search)
{
    enum { HOLES = 7 };
    SCRATCH(scratch, search);
    struct ordering ordering;
    glv_ordering_init(&ordering, &scratch, 0);
    literal in[HOLES + 1][HOLES];
    for (int pigeon = 0; pigeon <= HOLES; pigeon++) {
        for (int hole = 0; hole < HOLES; hole++) {
            in[pigeon][hole] = glv_new_literal(&ordering.sat, false);
            for (int other = 0; other < pigeon; other++)
                ADD_CLAUSE(&ordering.sat, negated(in[pigeon][hole]), negated(in[other][hole]));
        }
        glv_add_clause(&ordering.sat, in[pigeon], HOLES);
    }
    assert_int_equal(glv_sat_solve(&ordering.sat, UNLIMITED), UNSATISFIABLE);
    assert_true(ordering.sat.conflicts > SAT_REDUCTION_CONFLICTS);
}

static void plain_clauses(void **state)
{
    (void)state;
    with_search(solve_planted);
    with_search(solve_pigeonhole);
}

/* Clauses of two links each, among a few nodes that lie in different words of a set. All other nodes come first. */
struct puzzle {
    struct causal_link links[MOST_LINKS][2];
    uint64_t threats[MOST_LINKS][2][(NODES + 63) / 64];
    uint32_t count;
};

static uint32_t free_node(uint32_t index)
{
    return 25 * index;
}

static bool is_solution(const struct puzzle *puzzle, const uint32_t *places)
{
    for (uint32_t i = 0; i < puzzle->count; i++) {
        bool either = false;
        for (const struct causal_link *link = puzzle->links[i]; link < puzzle->links[i] + 2; link++) {
            bool holds = places[link->from] < places[link->to];
            for (uint32_t at = 0; at < FREE; at++)
                holds &= !has_node(link->threats, free_node(at)) || places[free_node(at)] <= places[link->from] ||
                         places[free_node(at)] >= places[link->to];
            either |= holds;
        }
        if (!either)
            return false;
    }
    return true;
}

static bool has_solution(const struct puzzle *puzzle, uint32_t *places, uint32_t placed, unsigned used)
{
    if (placed == FREE)
        return is_solution(puzzle, places);
    bool found = false;
    for (uint32_t place = 0; place < FREE && !found; place++) {
        if (used >> place & 1)
            continue;
        places[free_node(placed)] = place;
        found = has_solution(puzzle, places, placed + 1, used | 1U << place);
    }
    return found;
}

static void pose(struct ordering *ordering, struct puzzle *puzzle, uint64_t *generator)
{
    for (uint32_t second = 0; second < NODES; second++) {
        for (uint32_t first = 0; first < second; first++) {
            bool first_free = first % free_node(1) == 0, second_free = second % free_node(1) == 0;
            if (first_free)
                (second_free ? glv_open_pair : glv_fix_pair)(ordering, second, first);
            else
                glv_fix_pair(ordering, first, second);
        }
    }
    for (uint32_t i = 0; i < puzzle->count; i++) {
        for (uint32_t side = 0; side < 2; side++) {
            uint32_t from = random_below(generator, FREE), to = (from + 1 + random_below(generator, FREE - 1)) % FREE;
            for (uint32_t at = 0; at < 2 * FREE; at++)
                add_node(puzzle->threats[i][side], free_node(random_below(generator, FREE)));
            puzzle->links[i][side] =
                (struct causal_link){glv_new_link(ordering, free_node(from), free_node(to), puzzle->threats[i][side]),
                                     (uint16_t)free_node(from), (uint16_t)free_node(to), puzzle->threats[i][side]};
        }
        ADD_CLAUSE(&ordering->sat, puzzle->links[i][0].holds, puzzle->links[i][1].holds);
    }
}

static void solve_puzzles(void *search)
{
    uint64_t generator = 0;
    long rounds = scaled_rounds(400), solved = 0;
    for (long round = 0; round < rounds; round++) {
        SCRATCH(scratch, search);
        struct ordering ordering;
        struct puzzle puzzle = {.count = MOST_LINKS - random_below(&generator, 3)};
        glv_ordering_init(&ordering, &scratch, NODES);
        pose(&ordering, &puzzle, &generator);
        uint32_t places[NODES];
        bool solvable = has_solution(&puzzle, places, 0, 0);
        assert_int_equal(glv_sat_solve(&ordering.sat, UNLIMITED), solvable ? SATISFIABLE : UNSATISFIABLE);
        for (uint32_t node = 0; node < NODES; node++)
            places[node] = glv_place_of(&ordering, node);
        assert_true(!solvable || is_solution(&puzzle, places));
        solved += solvable;
    }
    assert_in_range(solved, rounds / 10, rounds - rounds / 10);
}

static void orders_with_links(void **state)
{
    (void)state;
    with_search(solve_puzzles);
}

static enum outcome clauses_alone(struct problem *problem, struct order *order, struct conflict *conflict)
{
    return glv_search_by_clauses(problem, &(struct alternation){1000000, .arena = problem->arena}, &(void *){NULL},
                                 order, conflict);
}

/* It may pass only where there is nothing to search for. */
static enum outcome clauses_decide(struct problem *problem, struct order *order, struct conflict *conflict)
{
    enum outcome outcome = clauses_alone(problem, order, conflict);
    struct folded folded;
    assert_true(outcome != OUTCOME_PASS || glv_fold(&folded, problem->object, LEVEL_GL, problem->arena, conflict) ||
                !folded.required);
    return outcome;
}

/* A short history is one stretch from its initial state, so the test cuts out the others. */
static bool try_every_stretch(struct problem *problem, struct conflict *conflict)
{
    struct folded folded;
    if (glv_fold(&folded, problem->object, LEVEL_GL, problem->arena, conflict))
        return false;
    struct frontier frontier = glv_frontier(problem->arena, folded.intervals, folded.required, folded.total, true);
    for (uint32_t first = folded.required; first-- > 1;) {
        for (uint32_t last = first + first % 2; last < folded.required; last += 2) {
            if (glv_refute_stretch(&folded, &frontier, first, last, 1000000, conflict))
                return true;
        }
    }
    return false;
}

REFUTER_AS(every_stretch, try_every_stretch)

static struct recipe variant_of(const char *model, int variant)
{
    return (struct recipe){model,
                           10,
                           3 + 2 * (variant & 1),
                           2 + (variant & 1),
                           .weak = variant & 2 ? 30 : 0,
                           .queries = 40,
                           .pending = variant & 4 ? 25 : 0,
                           .unknown = variant & 4 ? 10 : 0,
                           .coarse = 50,
                           .init = 30,
                           .broken = 60,
                           .nulls = 5};
}

static const char *const few_states[] = {"register", "kv", "mutex", "multi-register", "set"};

static void whole_histories(void **state)
{
    (void)state;
    for (size_t model = 0; model < sizeof few_states / sizeof *few_states; model++) {
        for (int variant = 0; variant < 8; variant++) {
            struct recipe recipe = variant_of(few_states[model], variant);
            struct tally tally = hold_technique_to_brute_force(clauses_decide, &recipe, 150);
            assert_true(tally.consistent > 0 && tally.violations > 0);
        }
    }
    for (const struct model *const *model = glv_models; *model; model++) {
        struct recipe recipe = variant_of((*model)->name, 7);
        struct tally tally = hold_technique_to_brute_force(clauses_alone, &recipe, 10);
        assert_int_equal(tally.consistent + tally.violations + tally.passes, scaled_rounds(10));
    }
}

static void stretches_from_any_state(void **state)
{
    (void)state;
    for (size_t model = 0; model < sizeof few_states / sizeof *few_states; model++) {
        int violations = 0;
        for (int variant = 0; variant < 8; variant++) {
            struct recipe recipe = variant_of(few_states[model], variant);
            violations += hold_technique_to_brute_force(every_stretch, &recipe, 80).violations;
        }
        assert_true(violations > 0 || !strcmp(few_states[model], "set")); /* no call tells all of a set */
    }
}

static void a_model_with_its_own_merge(void **state)
{
    (void)state;
    struct model merging = *glv_model_named("register");
    merging.shape = SHAPE_OPAQUE;
    merging.merge = merge_if_first;
    struct recipe recipe = variant_of("register", 6);
    recipe.own = &merging;
    struct tally tally = hold_technique_to_brute_force(clauses_alone, &recipe, 200);
    assert_true(tally.consistent > 0 && tally.violations > 0);
    hold_technique_to_brute_force(every_stretch, &recipe, 40);
}

/* Two keys with values of one hash. A write to the first key is no threat to a read of the second. */
static void keys_and_values_that_hash_alike(void **state)
{
    (void)state;
    const atom first = atom_of_small(0), second = atom_of_small(1), value = atom_of_small(1);
    const atom twin = atom_of_small(INT64_C(2960836687051489902));
    assert_int_equal(hash_more(first, value), hash_more(second, twin));
    struct sample sample;
    sample_draw(&sample, &(struct recipe){"multi-register", 1, .processes = 1}, 0);
    atom read = glv_intern(&sample.values, glv_string("r")), write = glv_intern(&sample.values, glv_string("w"));
    const atom steps[][3] = {{write, first, value},
                             {read, first, value},
                             {write, second, twin},
                             {write, first, ATOM_NULL},
                             {read, second, twin}};
    sample.object.count = sample.session_start[1] = sizeof steps / sizeof *steps;
    for (uint32_t i = 0; i < sample.object.count; i++) {
        atom txn = glv_intern_list(&sample.values, &(atom){glv_intern_list(&sample.values, steps[i], 3)}, 1);
        sample.events[i] =
            (struct event){i, i, txn, txn, .method = OP_TXN, .kind = GLV_STRONG_UPDATE, .flags = EVENT_CHECKED};
    }
    assert_int_equal(run_technique(clauses_alone, &sample.object, 0).outcome, OUTCOME_WITNESS);
    sample_release(&sample);
}

/* Ten elements are each added and removed, all at once. Written out, the clauses for their 1,024 states would take more
 * memory than with_search() allows. */
static void encode_large_set(void *search)
{
    enum { CALLS = 20 };
    struct sample sample;
    sample_draw(&sample, &(struct recipe){"set", 1, .processes = 1}, 0);
    for (uint32_t i = 0; i < CALLS; i++) {
        sample.events[i] = (struct event){.rtime = 1,
                                          .ival = atom_of_small(i / 2),
                                          .oval = ATOM_TRUE,
                                          .proc = i,
                                          .kind = GLV_STRONG_UPDATE,
                                          .method = i % 2 ? OP_REMOVE : OP_ADD,
                                          .flags = EVENT_CHECKED};
        sample.session_start[i + 1] = i + 1;
    }
    sample.object.count = sample.object.sessions = CALLS;
    SCRATCH(scratch, search);
    struct folded folded;
    assert_false(glv_fold(&folded, &sample.object, LEVEL_GL, &scratch, &(struct conflict){0}));
    struct frontier frontier = glv_frontier(&scratch, folded.intervals, folded.required, folded.total, true);
    struct formula formula = {&folded, &frontier, &scratch, .last = CALLS - 1, .state = folded.initial};
    glv_list_started(&formula, 0);
    assert_false(glv_encode(&formula));
    assert_true(is_too_large(&formula));
    sample_release(&sample);
}

static void a_formula_that_is_too_large(void **state)
{
    (void)state;
    with_search(encode_large_set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_clauses),
        cmocka_unit_test(orders_with_links),
        cmocka_unit_test(whole_histories),
        cmocka_unit_test(stretches_from_any_state),
        cmocka_unit_test(a_model_with_its_own_merge),
        cmocka_unit_test(keys_and_values_that_hash_alike),
        cmocka_unit_test(a_formula_that_is_too_large),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
