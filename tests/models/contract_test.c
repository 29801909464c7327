/* Every built-in model keeps the promises of models/model.h, on the calls of random histories. */
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { ROUNDS = 300, CALLS = 7 };

static void assert_equal_states(const struct state *a, const struct state *b)
{
    assert_true(a->model->equal(a, b) && a->model->equal(b, a));
    assert_int_equal(a->model->hash(a), a->model->hash(b));
}

static bool fits(const struct state *state, const struct event *event)
{
    return state->model->apply(state->model->copy(state), event, true) == FIT_YES;
}

static void check_result(struct sample *sample, const struct state *state, struct event call)
{
    const struct model *model = state->model;
    call.oval = model->result(state, &call, &sample->values);
    if (has_flag(model, &call, METHOD_GUARDED))
        assert_int_equal(fits(state, &call), call.oval == ATOM_TRUE);
    else if (method_checks(glv_method_of(model, call.method), call.oval))
        assert_true(fits(state, &call));
}

/* `apply` must go one of the ways that `option` names. */
static void check_options(const struct state *state, const struct event *call, const struct state *after)
{
    const struct model *model = state->model;
    bool found = false;
    atom choice;
    for (uint32_t i = 0; model->option(state, call, i, &choice) == FIT_YES; i++) {
        struct state *chosen = model->copy(state);
        assert_int_equal(model->choose(chosen, call, choice), FIT_YES);
        found |= model->equal(chosen, after);
    }
    assert_true(found);
}

static struct state *state_after(struct sample *sample, struct state *state, struct event call)
{
    const struct model *model = state->model;
    struct state *after = model->copy(state);
    assert_equal_states(state, after);
    check_result(sample, state, call);
    assert_int_equal(model->apply(after, &call, false), FIT_YES);
    if (!has_flag(model, &call, METHOD_UPDATE))
        assert_equal_states(state, after);
    struct state *checked = model->copy(state);
    if (is_checked(&call) && model->apply(checked, &call, true) == FIT_YES)
        assert_equal_states(checked, after);
    if (model->mark) {
        struct state *undone = model->copy(state);
        model->mark(undone);
        model->apply(undone, &call, false);
        model->rollback(undone);
        assert_equal_states(state, undone);
    }
    call.flags = 0;
    if (has_options(model, &call))
        check_options(state, &call, after);
    return after;
}

static void check_alike(const struct object *object, const struct state *a, const struct state *b)
{
    assert_equal_states(a, b);
    for (const struct event *call = object->events; call < object->events + object->count; call++) {
        if (is_checked(call))
            assert_int_equal(fits(a, call), fits(b, call));
    }
}

/* Runs the calls forwards and backwards, and compares all the states on the way. Returns how many pairs differ. */
static int check_sample(struct sample *sample)
{
    const struct object *object = &sample->object;
    struct pool pool = pool_of(&sample->budget);
    struct state *states[2 * CALLS + 2];
    size_t count = 0;
    for (int backwards = 0; backwards < 2; backwards++) {
        states[count++] = object->model->create(object, &pool);
        for (uint32_t i = 0; i < object->count; i++) {
            struct event call = object->events[backwards ? object->count - 1 - i : i];
            if (is_sync(&call))
                continue;
            assert_null(glv_call_objection(object->values, glv_method_of(object->model, call.method), &call));
            states[count] = state_after(sample, states[count - 1], call);
            count++;
        }
    }
    int different = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (object->model->equal(states[i], states[j]))
                check_alike(object, states[i], states[j]);
            else
                different++;
        }
    }
    glv_pool_release(&pool);
    return different;
}

static void callbacks_agree(void **state)
{
    (void)state;
    for (const struct model *const *model = glv_models; *model; model++) {
        int different = 0;
        for (long seed = 0; seed < scaled_rounds(ROUNDS); seed++) {
            struct recipe recipe = {(*model)->name, CALLS,         3,          .values = (int)(seed % 4),
                                    .weak = 20,     .queries = 35, .init = 30, .nulls = 5,
                                    .broken = 30};
            struct sample sample;
            sample_draw(&sample, &recipe, (uint64_t)seed);
            assert_null(glv_init_objection(*model, &sample.values, sample.object.init));
            different += check_sample(&sample);
            sample_release(&sample);
        }
        assert_true(different > ROUNDS);
    }
}

/* history/methods.h keeps a set of them in one word. */
static void there_are_under_32(void **state)
{
    (void)state;
    size_t count = 0;
    while (glv_models[count])
        count++;
    assert_in_range(count, 1, 31);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(callbacks_agree), cmocka_unit_test(there_are_under_32)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
