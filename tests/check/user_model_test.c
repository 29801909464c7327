/* Users' models, through the public API, against brute force. */
#include "check/result.h"
#include "support/brute.h"
#include "testing.h"
#include "user_models.h"
#include <stdlib.h>

static glv_result *check_sample(const struct sample *sample, const glv_model *model, enum level level)
{
    const struct object *object = &sample->object;
    glv_event events[SAMPLE_MAX];
    glv_value spare[SAMPLE_MAX][2][2];
    for (uint32_t i = 0; i < object->count; i++) {
        const struct event *event = &object->events[i];
        events[i] = (glv_event){.proc = event->proc,
                                .kind = event->kind,
                                .flags = is_pending(event) ? GLV_PENDING : (is_checked(event) ? 0 : GLV_UNKNOWN),
                                .type = is_sync(event) ? NULL : glv_method_of(object->model, event->method)->name,
                                .ival = glv_atom_value(object->values, event->ival, spare[i][0]),
                                .oval = glv_atom_value(object->values, event->oval, spare[i][1]),
                                .stime = event->stime,
                                .rtime = event->rtime};
    }
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct text init = text_of(&pool);
    glv_text_atom(&init, object->values, object->init);
    glv_check_options options = {.user_model = model, .level = (glv_level)level, .init = init.bytes};
    glv_result *result = glv_check_events(events, object->count, &options);
    glv_pool_release(&pool);
    return result;
}

/* A model that has a built-in twin is judged by the twin, which leaves the adapter out of the oracle. */
static void hold_to_brute_force(const glv_model *model, bool has_twin, enum level level, struct recipe recipe)
{
    long rounds = scaled_rounds(400);
    int verdicts[2] = {0};
    recipe.model = model->name;
    recipe.events = level == LEVEL_LITERAL ? 6 : 8;
    for (long seed = 0; seed < rounds; seed++) {
        struct sample sample;
        sample_draw(&sample, &recipe, (uint64_t)seed);
        glv_result *result = check_sample(&sample, model, level);
        if (result->failed)
            fail_msg("seed %ld: %s", seed, glv_result_text(result));
        bool exists = brute_force(has_twin ? &sample.object : result->history.objects, level);
        if (glv_result_verdict(result) != (exists ? GLV_VERDICT_CONSISTENT : GLV_VERDICT_VIOLATION)) {
            object_print(&sample.object);
            fail_msg("seed %ld: %s", seed, glv_result_text(result));
        }
        if (!exists && seed % 8 == 0) {
            assert_true(glv_result_observed(result, NULL) > 0);
            assert_null(strchr(glv_result_text(result), '\033'));
        }
        verdicts[exists]++;
        glv_result_free(result);
        sample_release(&sample);
    }
    assert_true(verdicts[false] > rounds / 40 && verdicts[true] > rounds / 40);
    assert_int_equal(live_stacks, 0);
}

static const struct recipe mixed = {.processes = 3,
                                    .values = 3,
                                    .weak = 50,
                                    .queries = 40,
                                    .pending = 8,
                                    .unknown = 8,
                                    .coarse = 30,
                                    .init = 25,
                                    .broken = 60};

static void plain_state_with_a_key(void **unused)
{
    (void)unused;
    struct recipe strong = mixed;
    strong.weak = 0;
    strong.queries = 15;
    for (enum level level = LEVEL_GL; level <= LEVEL_LINEARIZABLE; level++) {
        hold_to_brute_force(&keyed_set, true, level, mixed);
        hold_to_brute_force(&keyed_set, true, level, strong);
    }
}

static void state_on_the_heap(void **unused)
{
    (void)unused;
    for (enum level level = LEVEL_GL; level <= LEVEL_LINEARIZABLE; level++)
        hold_to_brute_force(&heap_stack, true, level, mixed);
}

static void own_merge(void **unused)
{
    (void)unused;
    struct recipe weak = mixed;
    weak.weak = 80;
    const enum level levels[] = {LEVEL_GL, LEVEL_SESSION, LEVEL_LINEARIZABLE};
    for (size_t i = 0; i < COUNT(levels); i++) {
        hold_to_brute_force(&three_way_counter, true, levels[i], weak);
        hold_to_brute_force(&jealous_counter, false, levels[i], weak);
    }
}

static void a_merge_sees_the_snapshot(void **unused)
{
    (void)unused;
    glv_event events[] = {
        at(0, 1, GLV_STRONG_UPDATE, "inc", glv_int(5), glv_null()),
        sync_at(2, 2, GLV_PULL),
        at(4, 2, GLV_WEAK_UPDATE, "inc", glv_int(1), glv_null()),
        at(4, 3, GLV_WEAK_UPDATE, "inc", glv_int(10), glv_null()),
        sync_at(6, 3, GLV_MERGE), /* dropped: its snapshot is still 0 */
        sync_at(8, 2, GLV_MERGE),
        at(10, 1, GLV_STRONG_READ, "value", glv_null(), glv_int(6)),
    };
    glv_check_options jealous = {.user_model = &jealous_counter};
    glv_check_options summing = {.user_model = &three_way_counter};
    assert_int_equal(verdict_of(events, COUNT(events), jealous), GLV_VERDICT_CONSISTENT);
    assert_int_equal(verdict_of(events, COUNT(events), summing), GLV_VERDICT_VIOLATION);
    events[6].oval = glv_int(16);
    assert_int_equal(verdict_of(events, COUNT(events), jealous), GLV_VERDICT_VIOLATION);
    assert_int_equal(verdict_of(events, COUNT(events), summing), GLV_VERDICT_CONSISTENT);
    summing.level = GLV_LEVEL_LITERAL;
    assert_int_equal(verdict_of(events, COUNT(events), summing), GLV_VERDICT_ERROR);
}

/* Searched whole, 40 concurrent adds are 2^40 states. */
static void a_key_splits_the_search(void **unused)
{
    (void)unused;
    glv_event events[41];
    for (int i = 0; i < 40; i++)
        events[i] = at(0, i, GLV_STRONG_UPDATE, "add", glv_int(i), glv_bool(true));
    events[40] = at(2, 40, GLV_STRONG_READ, "contains", glv_int(7), glv_bool(false));
    glv_check_options options = {.user_model = &keyed_set, .max_memory = 1 << 20};
    assert_int_equal(verdict_of(events, COUNT(events), options), GLV_VERDICT_VIOLATION);
}

static glv_value count_steps(void *state, glv_call *call)
{
    static int64_t steps;
    (void)state;
    (void)call;
    return glv_int(steps++);
}

static void an_impure_model_is_blamed(void **unused)
{
    (void)unused;
    const glv_method methods[] = {{"read", GLV_METHOD_QUERY}, {0}};
    const glv_model model = {.name = "impure", .methods = methods, .state_size = 1, .step = count_steps};
    glv_event event = at(0, 0, 0, "read", glv_null(), glv_int(0));
    glv_result *result = glv_check_events(&event, 1, &(glv_check_options){.user_model = &model});
    assert_int_equal(glv_result_verdict(result), GLV_VERDICT_UNKNOWN);
    assert_says(glv_result_text(result), "must be pure");
    glv_result_free(result);
}

static void assert_refused(glv_model model, const char *init, const char *words)
{
    glv_event event = at(0, 0, GLV_STRONG_READ, "size", glv_null(), glv_int(0));
    glv_result *result = glv_check_events(&event, 1, &(glv_check_options){.user_model = &model, .init = init});
    assert_int_equal(glv_result_verdict(result), GLV_VERDICT_ERROR);
    assert_says(glv_result_text(result), words);
    glv_result_free(result);
}

static const char *refuse_everything(const glv_call *call)
{
    (void)call;
    return "not \033today";
}

static void defects_are_errors(void **unused)
{
    (void)unused;
    glv_model models[8];
    for (size_t i = 0; i < COUNT(models); i++)
        models[i] = heap_stack;
    models[0].step = NULL;
    assert_refused(models[0], NULL, "a step");
    models[1].destroy = NULL;
    assert_refused(models[1], NULL, "all of copy, destroy, hash and equal");
    models[2].equal = NULL;
    assert_refused(models[2], NULL, "both hash and equal");
    models[3].reserved[7] = models;
    assert_refused(models[3], NULL, "does not know");
    models[4].methods = (const glv_method[]){{"size", 0}, {"Size", 0}, {0}};
    assert_refused(models[4], NULL, "same name");
    models[5].methods = (const glv_method[]){{"size", GLV_METHOD_VOID}, {0}};
    assert_refused(models[5], NULL, "GLV_METHOD_VOID needs");
    models[6].init = NULL;
    assert_refused(models[6], "[1]", "initial state: this model takes none");
    models[7].refuse_call = refuse_everything;
    assert_refused(models[7], NULL, "event 0: size: not \\u001btoday");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(plain_state_with_a_key),
                                       cmocka_unit_test(state_on_the_heap),
                                       cmocka_unit_test(own_merge),
                                       cmocka_unit_test(a_merge_sees_the_snapshot),
                                       cmocka_unit_test(a_key_splits_the_search),
                                       cmocka_unit_test(an_impure_model_is_blamed),
                                       cmocka_unit_test(defects_are_errors)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
