/* Holds a technique, or the whole decision, to brute force. */
#include "search/weave.h"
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
        if (!is_checked(event) && !is_pending(event) && method_checks(method, event->oval))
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

static void check_blame(const struct object *object, enum level level, const struct blame *blame)
{
    require(blame->culprit < object->count, object, level, "the culprit is no event");
    if (!blame->suspect_count)
        return;
    struct event events[SAMPLE_MAX];
    struct object rest = *object;
    rest.events = memcpy(events, object->events, object->count * sizeof *events);
    for (uint32_t i = 0; i < object->count; i++)
        events[i].flags &= (uint8_t)~EVENT_CHECKED;
    for (uint32_t i = 0; i < blame->suspect_count; i++) {
        uint32_t suspect = blame->suspects[i];
        require(suspect < object->count && is_checked(&object->events[suspect]), object, level,
                "a suspect is no checked event");
        events[suspect].flags |= EVENT_CHECKED;
    }
    if (brute_force(&rest, level)) {
        object_print(object);
        require(false, &rest, level, "the suspects alone, as in the second trace, are no violation");
    }
}

static void check_order(struct attempt *attempt)
{
    const struct object *object = attempt->object;
    struct witness witness = {attempt->order, object->count, attempt->choices.at, (uint32_t)attempt->choices.count};
    struct flaw flaw;
    assert_true(glv_weave(object, attempt->order, attempt->ordered, attempt->effort->budget));
    assert_true(glv_verify(object, LEVEL_GL, &witness, attempt->effort, &flaw));
    for (uint32_t i = 0; flaw.predicate != PREDICATE_NONE && i < object->count; i++)
        print_error("%" PRIu32 "%c", witness.ar[i], i + 1 < object->count ? ' ' : '\n');
    require(flaw.predicate == PREDICATE_NONE, object, LEVEL_GL, glv_predicate_name(flaw.predicate));
}

long scaled_rounds(int rounds)
{
    const char *factor = getenv("GLV_ROUNDS"); // NOLINT(concurrency-mt-unsafe)
    return rounds * (factor ? strtol(factor, NULL, 10) : 1);
}

struct tally hold_technique_to_brute_force(technique *run, const struct recipe *recipe, int rounds)
{
    struct tally tally = {0};
    for (long seed = 0, end = scaled_rounds(rounds); seed < end; seed++) {
        struct sample sample;
        sample_draw(&sample, recipe, (uint64_t)seed);
        struct pool pool = pool_of(&sample.budget);
        struct effort effort = effort_of(&sample.budget, UNLIMITED);
        uint32_t order[SAMPLE_MAX];
        struct attempt attempt = {.object = &sample.object, .effort = &effort, .pool = &pool, .order = order};
        enum outcome outcome = run(&attempt);
        require(outcome != OUTCOME_STOPPED, &sample.object, LEVEL_GL, "the technique stopped");
        if (outcome == OUTCOME_FOUND) {
            check_order(&attempt);
            require(brute_force(&sample.object, LEVEL_GL), &sample.object, LEVEL_GL, "brute force finds no execution");
        } else if (outcome == OUTCOME_REFUTED) {
            require(!brute_force(&sample.object, LEVEL_GL), &sample.object, LEVEL_GL,
                    "a consistent history is refuted");
            check_blame(&sample.object, LEVEL_GL, &attempt.blame);
        }
        tally.consistent += outcome == OUTCOME_FOUND;
        tally.violations += outcome == OUTCOME_REFUTED;
        tally.passes += outcome == OUTCOME_PASS;
        glv_pool_release(&pool);
        sample_release(&sample);
    }
    return tally;
}

void hold_decision_to(bool consistent, const struct object *object, enum level level, unsigned disabled)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct effort effort = effort_of(&budget, UNLIMITED);
    struct decision decision;
    glv_decide(object, level, disabled, &effort, &pool, &decision);
    enum verdict expected = consistent ? VERDICT_CONSISTENT : VERDICT_VIOLATION;
    if (decision.verdict != expected)
        print_error("%s gives verdict %d with shortcuts %#x off\n", decision.technique, decision.verdict, disabled);
    require(decision.verdict == expected, object, level, "the verdict differs from brute force's");
    if (!consistent)
        check_blame(object, level, &decision.blame);
    glv_pool_release(&pool);
    assert_int_equal(atomic_load(&budget.used), 0);
}
