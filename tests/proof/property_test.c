/* The proof checker against brute force. No proof, real, mutated or random, may refute a consistent history. */
#include "check/result.h"
#include "support/brute.h"

#include <glob.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include <cmocka.h>

enum { MAX_SETS = 3, MAX_REFERENCES = 4, RANDOM_PROOFS = 60, MUTANTS = 12 };

/* The steps of which each must be seen to refute something, lest the test pass because none applies. */
enum step {
    VIEW,
    FORGET,
    CUT_START,
    CUT_END,
    PROJECT,
    ABSTRACT,
    COUNT_ONE,
    COUNT_TWO,
    BALANCE,
    OVERTAKE,
    STACK_CUT,
    STEPS
};

struct draft {
    struct proof proof;
    uint32_t remembered[SAMPLE_MAX];
    struct references sets[MAX_SETS];
    struct reference references[MAX_SETS][MAX_REFERENCES];
};

static uint64_t seed;
static long refutations[STEPS];

static uint32_t below(uint32_t bound)
{
    return bound ? (uint32_t)(hash_word(++seed) % bound) : 0;
}

/* Mostly a value that is there, and not null. */
static struct reference random_reference(const struct object *object)
{
    for (;;) {
        struct reference reference = {
            below(12) ? below(2) : IN_INIT, below(object->count), below(3), {below(3), below(3)}};
        atom value = glv_value_at(object, reference);
        if (value == ATOM_NONE ? !below(300) : !below(value == ATOM_NULL ? 8 : 1))
            return reference;
    }
}

static void draw_set(const struct object *object, struct draft *draft, uint32_t index)
{
    bool keyed = object->model->shape == SHAPE_CELLS && below(8);
    draft->sets[index] =
        (struct references){draft->references[index], below(2) ? 1U + keyed : below(MAX_REFERENCES + 1)};
    for (uint32_t i = 0; i < MAX_REFERENCES; i++) {
        struct reference step = {below(2), below(object->count), 2, {below(2), i ? 2 : 1}};
        draft->references[index][i] =
            keyed && glv_value_at(object, step) != ATOM_NONE ? step : random_reference(object);
    }
}

static uint32_t event_or_none(const struct object *object)
{
    return below(2) ? NONE : below(object->count + !below(50));
}

enum { PARTS = 6 };

static void draw_part(const struct object *object, struct draft *draft, uint32_t part)
{
    struct proof *proof = &draft->proof;
    if (part == 0) {
        proof->forgets = !below(5);
        proof->remembered_count = 0;
        for (uint32_t event = 0; event < object->count; event++) {
            if (below(4))
                draft->remembered[proof->remembered_count++] = event;
        }
    } else if (part == 1) {
        proof->from = event_or_none(object);
    } else if (part == 2) {
        proof->to = event_or_none(object);
    } else if (part == 3) {
        proof->projection = below(2) ? PROJECT_FEATURES : below(3) && object->model->takes ? PROJECT_VALUES : below(3);
        proof->set_count = proof->projection == PROJECT_VALUES ? 1 : 1 + below(MAX_SETS);
        for (uint32_t i = 0; i < MAX_SETS; i++)
            draw_set(object, draft, i);
    } else if (part == 4) {
        proof->ending = proof->projection == PROJECT_FEATURES ? below(END_QUERY) : END_EXHAUST;
    } else {
        proof->first = event_or_none(object);
        proof->second = below(object->count);
    }
}

/* Few random proofs would meet this step's conditions: one added value ahead, and a take's value behind. */
static void draw_overtaking(const struct object *object, struct draft *draft)
{
    uint32_t add = below(object->count), take = below(object->count);
    for (int tries = 0; tries < 20; tries++) {
        add = object->events[add].method == OP_ADD ? add : below(object->count);
        take = object->events[take].method == OP_TAKE ? take : below(object->count);
    }
    draft->references[0][0] = (struct reference){IN_IVAL, add, 0, {0}};
    draft->references[1][0] = (struct reference){IN_OVAL, take, 0, {0}};
    draft->sets[0].count = 1 + !below(4);
    draft->sets[1].count = 1;
    draft->proof.projection = PROJECT_FEATURES;
    draft->proof.set_count = 2;
    draft->proof.ending = END_OVERTAKE;
    draft->proof.from = draft->proof.to = NONE;
    draft->proof.first = below(3) ? add : draft->proof.first;
    draft->proof.second = below(3) ? take : draft->proof.second;
}

/* Likewise: a counter's being at one of its results. */
static void draw_balance(const struct object *object, struct draft *draft)
{
    draft->references[0][0] = (struct reference){IN_OVAL, below(object->count), 0, {0}};
    draft->sets[0].count = 1;
    draft->proof.projection = PROJECT_FEATURES;
    draft->proof.set_count = 1;
    draft->proof.ending = END_BALANCE;
}

static void draw(const struct object *object, struct draft *draft)
{
    draft->proof = plain_proof();
    draft->proof.remembered = draft->remembered;
    draft->proof.sets = draft->sets;
    for (uint32_t part = 0; part < PARTS; part++)
        draw_part(object, draft, part);
    if (object->model->takes && !below(object->model->takes == TAKES_OLDEST ? 3 : 20))
        draw_overtaking(object, draft);
    if (object->model->shape == SHAPE_SUM && !below(3))
        draw_balance(object, draft);
    if (object->model->relaxations && below(2))
        draft->proof.views[0] = 1 + below(object->model->relaxations + !below(20));
}

static bool refutes(const struct object *object, enum level level, const struct proof *proof)
{
    struct budget budget = {0};
    struct effort effort = effort_of(&budget, UNLIMITED);
    enum proof_outcome outcome = glv_check_proof(object, level, proof, &effort);
    assert_int_not_equal(outcome, PROOF_STOPPED);
    assert_int_equal(atomic_load(&budget.used), 0);
    return outcome == PROOF_REFUTES;
}

static void must_not_refute(const struct object *object, enum level level, const struct proof *proof)
{
    if (!refutes(object, level, proof))
        return;
    object_print(object);
    for (uint32_t i = 0; i < proof->set_count; i++) {
        for (const struct reference *at = proof->sets[i].at; at < proof->sets[i].at + proof->sets[i].count; at++)
            print_error("set %u: root %d of event %u, depth %u: %u %u\n", i, at->root, at->event, at->depth,
                        at->path[0], at->path[1]);
    }
    fail_msg("refuted at level %d: view %u, forgets %d, cut %d..%d, projection %d, ending %d on %d and %d", level,
             proof->views[0], proof->forgets, (int)proof->from, (int)proof->to, proof->projection, proof->ending,
             (int)proof->first, (int)proof->second);
}

static void tally(const struct proof *proof)
{
    refutations[VIEW] += proof->views[0] != 0;
    refutations[FORGET] += proof->forgets;
    refutations[CUT_START] += proof->from != NONE;
    refutations[CUT_END] += proof->to != NONE;
    refutations[PROJECT] += proof->projection == PROJECT_VALUES;
    refutations[ABSTRACT] += proof->projection == PROJECT_FEATURES;
    refutations[COUNT_ONE] += proof->ending == END_COUNT && proof->first == NONE;
    refutations[COUNT_TWO] += proof->ending == END_COUNT && proof->first != NONE;
    refutations[BALANCE] += proof->ending == END_BALANCE;
    refutations[OVERTAKE] += proof->ending == END_OVERTAKE;
    refutations[STACK_CUT] += proof->projection == PROJECT_VALUES && proof->from != NONE;
}

/* Forgets one result, or lets one call start earlier or return later, as far as its session allows. */
static void loosen(struct object *object)
{
    struct event *event = &object->events[below(object->count)];
    bool first = event == object->events || event[-1].proc != event->proc;
    bool last = event == object->events + object->count - 1 || event[1].proc != event->proc;
    uint32_t way = below(3);
    int64_t by = 1 + below(4);
    if (way == 0)
        event->flags &= (uint8_t)~EVENT_CHECKED;
    else if (way == 1)
        event->stime = first || event->stime - by >= event[-1].rtime ? event->stime - by : event[-1].rtime;
    else if (!is_pending(event))
        event->rtime = last || event->rtime + by <= event[1].stime ? event->rtime + by : event[1].stime;
}

static const struct proof *find_proof(const struct object *object, enum level level, struct pool *pool)
{
    struct decision decision = {.verdict = VERDICT_VIOLATION};
    decision.conflict.culprit = below(object->count);
    return glv_prove(object, level, &decision, pool).proof;
}

/* Collects proofs of a violation, and loosens it until it is barely consistent. There they are closest to working. */
static void hold_violation(struct object *object, enum level level, struct pool *pool)
{
    struct draft drafts[MUTANTS];
    uint32_t count = 0;
    assert_non_null(find_proof(object, level, pool));
    for (int i = 0; i < RANDOM_PROOFS && count < MUTANTS; i++) {
        draw(object, &drafts[count]);
        if (refutes(object, level, &drafts[count].proof))
            tally(&drafts[count++].proof);
    }
    struct proof plain = plain_proof();
    while (refutes(object, level, &plain))
        loosen(object);
    assert_true(brute_force(object, level));
    for (uint32_t i = 0; i < count; i++) {
        for (int mutation = 0; mutation < 4; mutation++) {
            must_not_refute(object, level, &drafts[i].proof);
            draw_part(object, &drafts[i], below(PARTS));
        }
    }
}

static void hold_sample(struct object *object, enum level level, struct pool *pool, bool with_finder)
{
    struct proof plain = plain_proof();
    if (brute_force(object, level))
        must_not_refute(object, level, &plain);
    else
        hold_violation(object, level, pool);
    for (int i = 0; i < RANDOM_PROOFS; i++) {
        struct draft draft;
        draw(object, &draft);
        must_not_refute(object, level, &draft.proof);
    }
    if (with_finder)
        assert_null(find_proof(object, level, pool));
}

/* The calls are those of the built-in model with the same name. */
static void hold_model(const struct model *model, enum level level, int events, int rounds)
{
    for (long round = 0, end = scaled_rounds(rounds); round < end; round++) {
        seed = hash_word((uint64_t)round);
        struct recipe recipe = {.model = model->name,
                                .events = events,
                                .processes = 2 + (int)below(4),
                                .values = (int)below(4),
                                .weak = (int[]){0, 0, 40, 75}[below(4)],
                                .queries = (int[]){0, 25, 50}[below(3)],
                                .pending = (int[]){0, 10, 10, 35}[below(4)],
                                .unknown = below(2) ? 15 : 0,
                                .nulls = below(4) ? 0 : 15,
                                .reach = (int)below(4),
                                .coarse = 30,
                                .init = 25,
                                .broken = 75,
                                .wide = model->takes_many};
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)round);
        sample.object.model = model;
        struct pool pool = pool_of(&sample.budget);
        if (sample.object.count)
            hold_sample(&sample.object, level, &pool, round % 16 == 0);
        glv_pool_release(&pool);
        sample_release(&sample);
    }
}

/* The step balance needs the results of nearly all updates, which samples seldom have. These counters go by ones, and
 * their results lie next to 0, or next to where the sum wraps. */
static void hold_counters(enum level level, int events, int rounds)
{
    for (long round = 0, end = scaled_rounds(rounds); round < end; round++) {
        seed = hash_word((uint64_t)round);
        struct sample sample;
        sample_draw(&sample, &(struct recipe){"counter", events, 4, .weak = below(2) ? 40 : 0, .pending = 10},
                    (uint64_t)round);
        uint64_t middle = below(2) ? INT64_MAX : 0;
        sample.object.init = glv_intern_int(&sample.values, (int64_t)middle);
        for (struct event *event = sample.events; event < sample.events + sample.object.count; event++) {
            event->ival = is_update(event) ? atom_of_small(1) : event->ival;
            if (is_sync(event) || is_pending(event))
                continue;
            event->oval = glv_intern_int(&sample.values, (int64_t)(middle + below(3) - 1));
            event->flags |= EVENT_CHECKED;
        }
        struct pool pool = pool_of(&sample.budget);
        if (sample.object.count)
            hold_sample(&sample.object, level, &pool, false);
        glv_pool_release(&pool);
        sample_release(&sample);
    }
}

static void hold_level(enum level level, int events, int rounds)
{
    for (const struct model *const *model = glv_models; *model; model++)
        hold_model(*model, level, events, rounds);
    hold_model(widest(glv_model_named("queue")), level, events - 1, rounds);
    hold_counters(level, MIN(events, 8), rounds);
}

static void gl(void **state)
{
    (void)state;
    hold_level(LEVEL_GL, 10, 300);
    hold_model(glv_model_named("queue"), LEVEL_GL, 9, 1000);
    hold_model(glv_model_named("stack"), LEVEL_GL, 9, 500);
    for (enum step step = 0; step < STEPS; step++)
        assert_in_range(refutations[step], 10, INT32_MAX);
}

static void linearizable(void **state)
{
    (void)state;
    hold_level(LEVEL_LINEARIZABLE, 9, 100);
}

static void gl_session(void **state)
{
    (void)state;
    hold_level(LEVEL_SESSION, 8, 150);
}

static void gl_literal(void **state)
{
    (void)state;
    hold_level(LEVEL_LITERAL, 6, 200);
}

static void users_models(void **state)
{
    (void)state;
    struct model keyed = *glv_model_named("set"), merging = *glv_model_named("counter");
    keyed.shape = merging.shape = SHAPE_OPAQUE;
    merging.merge = merge_if_first;
    long projected = refutations[PROJECT];
    hold_model(&keyed, LEVEL_GL, 9, 400);
    hold_model(&keyed, LEVEL_LITERAL, 6, 100);
    assert_in_range(refutations[PROJECT] - projected, 10, INT32_MAX);
    hold_model(&merging, LEVEL_GL, 9, 600);
    hold_model(&merging, LEVEL_SESSION, 8, 200);
}

/* Consistent histories that meet a side condition which random ones seldom do. */
static void corners(void **state)
{
    (void)state;
    glob_t files;
    assert_int_equal(glob(GLV_SOURCE "/tests/proof/corners/*.jsonl", 0, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        enum level level = strstr(files.gl_pathv[i], "/literal-") ? LEVEL_LITERAL : LEVEL_GL;
        glv_result *result = glv_result_new(NULL, files.gl_pathv[i]);
        glv_result_read(result);
        assert_false(result->failed);
        assert_true(brute_force(result->history.objects, level));
        for (int proofs = 0; proofs < 100 * RANDOM_PROOFS; proofs++) {
            struct draft draft;
            draw(result->history.objects, &draft);
            must_not_refute(result->history.objects, level, &draft.proof);
        }
        glv_result_free(result);
    }
    globfree(&files);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(corners),    cmocka_unit_test(gl),         cmocka_unit_test(linearizable),
        cmocka_unit_test(gl_session), cmocka_unit_test(gl_literal), cmocka_unit_test(users_models),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
