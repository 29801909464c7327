/* Holds a technique, or the whole decision, to brute force. */

#include "support/brute.h"

#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

static void print_event(struct text *text, const struct object *object, const struct event *event)
{
    static const char *const kinds[] = {"", "wu", "wr", "su", "sr", "pull", "merge"};
    const struct method *method = is_sync(event) ? NULL : glv_method_of(object->model, event->method);
    glv_text_format(text, "{\"proc\":%" PRIu32 ",\"kind\":\"%s\"", event->proc, kinds[event->kind]);
    if (method) {
        glv_text_format(text, ",\"type\":\"%s\",\"ival\":", method->name);
        glv_text_atom(text, object->values, event->ival);
        glv_text_add(text, ",\"oval\":");
        glv_text_atom(text, object->values, event->oval);
        if (!is_checked(event) && !is_pending(event) && !is_refused(event) && method_checks(method, event->oval))
            glv_text_add(text, ",\"unknown\":true");
    }
    glv_text_format(text, ",\"stime\":%" PRId64 ",\"rtime\":", event->stime);
    if (is_pending(event))
        glv_text_add(text, "null}\n");
    else
        glv_text_format(text, "%" PRId64 "}\n", event->rtime);
}

void object_print(const struct object *object)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct text text = text_of(&pool);
    glv_text_format(&text,
                    "{\"format\":\"glv-trace\",\"version\":1,\"objects\":{\"default\":{\"model\":\"%s\",\"init\":",
                    object->model->name);
    glv_text_atom(&text, object->values, object->init);
    if (object->model->capacity)
        glv_text_format(&text, ",\"capacity\":%" PRIu32, object->model->capacity);
    glv_text_add(&text, "}}}\n");
    for (uint32_t i = 0; i < object->count; i++)
        print_event(&text, object, &object->events[i]);
    (void)fputs(text_string(&text), stderr);
    glv_pool_release(&pool);
}

static void require(bool holds, const struct object *object, enum level level, const char *otherwise)
{
    if (holds)
        return;
    object_print(object);
    fail_msg("at level %d, %s", level, otherwise);
}

static void check_conflict(const struct object *object, enum level level, const struct conflict *conflict)
{
    require(conflict->culprit < object->count, object, level, "the culprit is no event");
    if (!conflict->core_size)
        return;
    struct event events[SAMPLE_MAX];
    struct object rest = *object;
    rest.events = memcpy(events, object->events, object->count * sizeof *events);
    for (uint32_t i = 0; i < object->count; i++)
        events[i].flags &= (uint8_t)~EVENT_CHECKED;
    for (uint32_t i = 0; i < conflict->core_size; i++) {
        uint32_t suspect = conflict->core[i];
        require(suspect < object->count && is_checked(&object->events[suspect]), object, level,
                "the core has an event that is not checked");
        events[suspect].flags |= EVENT_CHECKED;
    }
    if (brute_force(&rest, level)) {
        object_print(object);
        require(false, &rest, level, "the core alone, as in the second trace, is no violation");
    }
}

struct trial_run {
    struct search search;
    decider *run;
    const struct object *object;
    struct answer answer;
};

static void run_and_verify(void *context)
{
    struct trial_run *trial = context;
    const struct object *object = trial->object;
    SCRATCH(scratch, &trial->search);
    struct problem problem = {object, &trial->search, &scratch, .solve = glv_solve, .timed = object};
    struct order order = {.events = ALLOC(&scratch, uint32_t, object->count)};
    trial->answer.outcome = trial->run(&problem, &order, &trial->answer.conflict);
    if (trial->answer.outcome != OUTCOME_WITNESS || glv_confirm_order(&problem, &order))
        return;
    for (uint32_t i = 0; i < order.count; i++)
        print_error("%" PRIu32 "%c", order.events[i], i + 1 < order.count ? ' ' : '\n');
    require(false, object, LEVEL_GL, "the verifier rejects that order");
}

struct answer run_technique(decider *run, const struct object *object, long fail_at)
{
    struct budget budget = {.fail_at = fail_at};
    struct trial_run trial = {{effort_of(&budget, UNLIMITED), .running = TECHNIQUE_COUNT}, run, .object = object};
    trial.answer.stopped = !glv_run_guarded(&trial.search, run_and_verify, &trial);
    assert_true(!trial.answer.stopped || atomic_load(&budget.out_of_memory));
    assert_int_equal(atomic_load(&budget.used), 0);
    return trial.answer;
}

long scaled_rounds(int rounds)
{
    const char *factor = getenv("GLV_ROUNDS"); // NOLINT(concurrency-mt-unsafe)
    if (!factor)
        factor = getenv("GLV_DEFAULT_ROUNDS"); // NOLINT(concurrency-mt-unsafe)
    double scaled = rounds * (factor ? strtod(factor, NULL) : 1);
    return (long)scaled + ((double)(long)scaled < scaled);
}

struct tally hold_technique_to_brute_force(decider *run, const struct recipe *recipe, int rounds)
{
    struct tally tally = {0};
    for (long seed = 0, end = scaled_rounds(rounds); seed < end; seed++) {
        struct sample sample;
        sample_draw(&sample, recipe, (uint64_t)seed);
        struct answer answer = run_technique(run, &sample.object, 0);
        enum outcome outcome = answer.outcome;
        require(!answer.stopped, &sample.object, LEVEL_GL, "the technique stopped");
        if (outcome == OUTCOME_WITNESS) {
            require(brute_force(&sample.object, LEVEL_GL), &sample.object, LEVEL_GL, "brute force finds no execution");
        } else if (outcome == OUTCOME_REFUTED) {
            require(!brute_force(&sample.object, LEVEL_GL), &sample.object, LEVEL_GL,
                    "a consistent history is refuted");
            check_conflict(&sample.object, LEVEL_GL, &answer.conflict);
        }
        tally.consistent += outcome == OUTCOME_WITNESS;
        tally.violations += outcome == OUTCOME_REFUTED;
        tally.passes += outcome == OUTCOME_PASS;
        sample_release(&sample);
    }
    return tally;
}

void hold_decision_to(bool consistent, const struct object *object, enum level level, technique_set disabled)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct decision decision;
    glv_decide(object, level, disabled, &effort, &pool, &decision);
    enum verdict expected = consistent ? VERDICT_CONSISTENT : VERDICT_VIOLATION;
    if (decision.verdict != expected)
        print_error("%s gives verdict %d with techniques %#" PRIx64 " off\n", decision.technique, decision.verdict,
                    disabled);
    require(decision.verdict == expected, object, level, "the verdict differs from brute force's");
    if (!consistent)
        check_conflict(object, level, &decision.conflict);
    glv_pool_release(&pool);
    assert_int_equal(atomic_load(&budget.used), 0);
}
