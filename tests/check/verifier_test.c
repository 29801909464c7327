/* The verifier against the predicates as they are stated, on witnesses and on orders that are a few moves from one. */
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static uint32_t draw(uint64_t *seed, uint32_t below)
{
    return (uint32_t)(hash_word(++*seed) % below);
}

static void move_one(uint32_t *ar, uint32_t count, uint64_t *seed)
{
    uint32_t at = draw(seed, count);
    int step = draw(seed, 2) ? 1 : -1;
    for (uint32_t left = 1 + draw(seed, 1U << draw(seed, 4)); left > 0 && at + step < count; left--, at += step) {
        uint32_t moved = ar[at];
        ar[at] = ar[at + step];
        ar[at + step] = moved;
    }
}

static enum predicate flaw_of(const struct object *object, enum level level, const struct witness *witness,
                              uint64_t *seed)
{
    struct budget budget = {.grain = draw(seed, 8), .spare_threads = draw(seed, 64) == 0};
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct flaw flaw;
    assert_true(glv_verify(object, level, witness, &effort, &flaw));
    assert_int_equal(atomic_load(&budget.used), 0);
    return flaw.predicate;
}

/* Counts the flaws. A move is kept if it does no harm, and now and then if it does. */
static void wander(const struct object *object, enum level level, struct witness witness, uint64_t *seed, long *flaws)
{
    uint32_t ar[SAMPLE_MAX], *kept = witness.ar;
    witness.ar = ar;
    for (int move = 0; move < 30 && witness.count; move++) {
        move_one(memcpy(ar, kept, witness.count * sizeof *ar), witness.count, seed);
        enum predicate flaw = flaw_of(object, level, &witness, seed);
        if ((flaw == PREDICATE_NONE) != is_execution(object, level, ar)) {
            object_print(object);
            fail_msg("at level %d, move %d: the verifier says %s", level, move, glv_predicate_name(flaw));
        }
        flaws[flaw]++;
        if (flaw == PREDICATE_NONE || (move > 20 && draw(seed, 4) == 0))
            memcpy(kept, ar, witness.count * sizeof *ar);
    }
    if (witness.count > 1) {
        ar[0] = draw(seed, 2) ? ar[1] : object->count;
        assert_int_equal(flaw_of(object, level, &witness, seed), PREDICATE_TOTAL_ORDER);
        witness.ar++;
        witness.count--;
        assert_int_equal(flaw_of(object, level, &witness, seed), PREDICATE_TOTAL_ORDER);
    }
}

static void it_accepts_exactly_the_executions(void **state)
{
    (void)state;
    static const char *const models[] = {"counter", "bag", "set", "queue", "stack", "priority-queue", "register"};
    static const enum level levels[] = {LEVEL_GL, LEVEL_SESSION, LEVEL_LITERAL, LEVEL_LITERAL, LEVEL_LINEARIZABLE};
    long flaws[PREDICATE_RVAL + 1] = {0};
    for (uint64_t round = 0, seed = 0; round < (uint64_t)scaled_rounds(2100); round++) {
        struct recipe recipe = {models[round % 7],
                                16,
                                3,
                                (int)(round % 3),
                                .weak = round % 4 ? 65 : 0,
                                .queries = 40,
                                .pending = 5,
                                .unknown = 15,
                                .coarse = 50,
                                .init = 25};
        enum level level = levels[round % 5];
        struct sample sample;
        sample_draw(&sample, &recipe, round);
        struct pool pool = pool_of(&sample.budget);
        struct effort effort = effort_of(&sample.budget, UNLIMITED);
        struct decision decision;
        glv_decide(&sample.object, level, 0, &effort, &pool, &decision);
        assert_true(decision.verdict == VERDICT_CONSISTENT || level == LEVEL_LINEARIZABLE);
        if (decision.verdict == VERDICT_CONSISTENT)
            wander(&sample.object, level, decision.witness, &seed, flaws);
        glv_pool_release(&pool);
        sample_release(&sample);
    }
    assert_true(flaws[PREDICATE_NONE] && flaws[PREDICATE_SESSION_ORDER] && flaws[PREDICATE_REAL_TIME] &&
                flaws[PREDICATE_VIS] && flaws[PREDICATE_RVAL]);
}

enum { SCRIPT_MAX = 600 };

/* A history that is written call by call, with the order of writing as its witness. */
struct script {
    struct event events[SCRIPT_MAX];
    uint32_t ar[SCRIPT_MAX], count;
};

/* The processes are 0 and 1. A result that is not null is checked. */
static void write_call(struct script *script, uint32_t proc, glv_kind kind, enum op method, atom ival, atom oval)
{
    int64_t now = 2 * (int64_t)script->count;
    script->events[script->count++] =
        (struct event){now, now + 1, ival, oval, proc, (uint16_t)method, (uint8_t)kind, oval ? EVENT_CHECKED : 0};
}

static enum predicate flaw_of_script(struct script *script, const struct model *model, size_t grain)
{
    struct budget budget = {.grain = grain};
    struct values values = values_of(&budget);
    struct event events[SCRIPT_MAX];
    uint32_t starts[3] = {0}, count = 0;
    for (uint32_t proc = 0; proc < 2; starts[++proc] = count) {
        for (uint32_t i = 0; i < script->count; i++) {
            if (script->events[i].proc == proc)
                events[script->ar[i] = count++] = script->events[i];
        }
    }
    struct object object = {model, &values, .events = events, .count = count, .sessions = 2, .session_start = starts};
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct flaw flaw;
    assert_true(glv_verify(&object, LEVEL_GL, &(struct witness){script->ar, .count = count}, &effort, &flaw));
    return flaw.predicate;
}

/* The witness does not say what the dequeue took, so the model picks. A view of many weak enqueues makes its table
 * grow, and so may change the pick. But one of the two elements is gone, whichever it is. */
static void a_call_goes_one_way_for_all_results(void **state)
{
    (void)state;
    for (int64_t round = 0; round < 64; round++) {
        struct script script = {.count = 0};
        atom pair[2] = {atom_of_small(round), atom_of_small(round + 1)};
        for (size_t i = 0; i < 2; i++)
            write_call(&script, 0, GLV_STRONG_UPDATE, OP_ADD, pair[i], ATOM_NULL);
        write_call(&script, 1, GLV_PULL, OP_NONE, ATOM_NULL, ATOM_NULL);
        for (int64_t i = 0; i < 30; i++)
            write_call(&script, 1, GLV_WEAK_UPDATE, OP_ADD, atom_of_small(100 + i), ATOM_NULL);
        write_call(&script, 1, GLV_WEAK_READ, OP_SIZE, ATOM_NULL, atom_of_small(32));
        write_call(&script, 0, GLV_STRONG_UPDATE, OP_TAKE, ATOM_NULL, ATOM_NULL);
        write_call(&script, 0, GLV_STRONG_READ, OP_CONTAINS, pair[0], ATOM_TRUE);
        while (script.count < 63)
            write_call(&script, 0, GLV_STRONG_UPDATE, OP_ADD, atom_of_small(99), ATOM_NULL);
        write_call(&script, 0, GLV_STRONG_READ, OP_CONTAINS, pair[1], ATOM_TRUE);
        assert_int_equal(flaw_of_script(&script, glv_model_named("unordered-queue"), 8), PREDICATE_RVAL);
    }
}

enum { BAG_VALUES = 200 };

/* The copies of each value, and last the size. */
struct bag {
    uint32_t copies[BAG_VALUES + 1];
};

/* The machine of docs/semantics.md. */
struct bag_machine {
    struct bag global, snapshots[2], locals[2];
};

static void write_bag_call(struct script *script, struct bag_machine *machine, glv_kind kind, uint64_t *seed)
{
    uint32_t proc = draw(seed, 2), value = draw(seed, BAG_VALUES);
    struct bag *local = &machine->locals[proc];
    if (kind == GLV_WEAK_UPDATE || kind == GLV_STRONG_UPDATE) {
        struct bag *changed = kind == GLV_WEAK_UPDATE ? local : &machine->global;
        changed->copies[value]++;
        changed->copies[BAG_VALUES]++;
        write_call(script, proc, kind, OP_ADD, atom_of_small(value), ATOM_NULL);
    } else if (kind == GLV_WEAK_READ || kind == GLV_STRONG_READ) {
        const struct bag *seen = kind == GLV_WEAK_READ ? &machine->snapshots[proc] : &machine->global;
        if (draw(seed, 4))
            write_call(script, proc, kind, OP_CONTAINS, atom_of_small(value),
                       atom_of_bool(seen->copies[value] + local->copies[value] > 0));
        else
            write_call(script, proc, kind, OP_SIZE, ATOM_NULL,
                       atom_of_small((int64_t)seen->copies[BAG_VALUES] + local->copies[BAG_VALUES]));
    } else {
        for (size_t i = 0; kind == GLV_MERGE && i <= BAG_VALUES; local->copies[i++] = 0)
            machine->global.copies[i] += local->copies[i];
        machine->snapshots[proc] = machine->global;
        write_call(script, proc, kind, OP_NONE, ATOM_NULL, ATOM_NULL);
    }
}

/* The samples above are too short for a focused bag to count a batch, or to take one back. */
static void every_result_of_a_long_bag_is_checked(void **state)
{
    (void)state;
    static const glv_kind calls[] = {GLV_WEAK_UPDATE, GLV_WEAK_UPDATE,   GLV_WEAK_UPDATE, GLV_WEAK_UPDATE,
                                     GLV_WEAK_UPDATE, GLV_STRONG_UPDATE, GLV_WEAK_READ,   GLV_STRONG_READ};
    const struct model *bag = glv_model_named("bag");
    for (uint64_t round = 0, seed = 0; round < 12; round++) {
        struct script script = {.count = 0};
        struct bag_machine machine = {0};
        while (script.count < SCRIPT_MAX) {
            glv_kind sync = draw(&seed, 2) ? GLV_PULL : GLV_MERGE;
            write_bag_call(&script, &machine, draw(&seed, 8U << round % 6) ? calls[draw(&seed, 8)] : sync, &seed);
        }
        size_t grain = round < 6 ? 0 : 8;
        assert_int_equal(flaw_of_script(&script, bag, grain), PREDICATE_NONE);
        for (struct event *event = script.events; event < script.events + script.count; event++) {
            atom right = event->oval;
            if (!is_checked(event))
                continue;
            event->oval =
                event->method == OP_SIZE ? atom_of_small(atom_small(right) + 1) : atom_of_bool(right == ATOM_FALSE);
            assert_int_equal(flaw_of_script(&script, bag, grain), PREDICATE_RVAL);
            event->oval = right;
        }
    }
}

static unsigned calls_made;

static enum fit count_call(struct state *state, const struct event *event, bool check)
{
    calls_made++;
    return glv_model_named("counter")->apply(state, event, check);
}

/* It might raise an error there, which would hide the flaw. */
static void a_users_model_is_not_called_against_real_time(void **state)
{
    (void)state;
    struct model model = *glv_model_named("counter");
    model.external = true;
    model.apply = count_call;
    struct script script = {.count = 0};
    for (uint32_t proc = 0; proc < 2; proc++)
        write_call(&script, proc, GLV_STRONG_UPDATE, OP_INC, ATOM_NULL, ATOM_NULL);
    assert_int_equal(flaw_of_script(&script, &model, 0), PREDICATE_NONE);
    assert_int_equal(calls_made, 2);
    script.events[0].stime = script.events[0].rtime = 10;
    assert_int_equal(flaw_of_script(&script, &model, 0), PREDICATE_REAL_TIME);
    assert_int_equal(calls_made, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_accepts_exactly_the_executions),
                                       cmocka_unit_test(a_call_goes_one_way_for_all_results),
                                       cmocka_unit_test(every_result_of_a_long_bag_is_checked),
                                       cmocka_unit_test(a_users_model_is_not_called_against_real_time)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
