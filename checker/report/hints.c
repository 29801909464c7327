/* Where to look next. Each hint rests on an entry of the file or on a verdict. */
#include "report/anomaly/scene.h"
#include "report/describe.h"

enum { HINT_STEPS = 1000000, HINT_STEPS_PER_EVENT = 4, MAX_HINTED_CLAIMS = 64 };

/* Whether the failed call would have put the value in, had it happened. */
static bool would_supply(const struct object *object, const struct aside *aside, struct claim claim)
{
    const struct values *values = object->values;
    if (aside->what != ASIDE_FAILED_CALL || aside->object != object->name ||
        glv_atom_type(values, aside->method) != GLV_STRING)
        return false;
    const struct method *method =
        glv_method_named(object->model, glv_atom_string(values, aside->method), glv_atom_length(values, aside->method));
    if (!method)
        return false;
    struct event call = {.ival = aside->value, .method = method->code, .kind = GLV_STRONG_UPDATE};
    if (!(method->flags & METHOD_UPDATE) || glv_model_objection(object->model, values, method, &call))
        return false;
    struct claim supply;
    for (uint32_t cursor = 0; glv_next_supply(object, &call, &cursor, &supply);)
        if (supply.key == claim.key && supply.value == claim.value)
            return true;
    return false;
}

/* The last such call that began before `event` returned. One that the model itself would fail, a cas, is the usual
 * meaning of :fail, and counts only if nothing else supplies the value. */
static const struct aside *failed_source(const struct story *story, const struct event *event, struct claim claim)
{
    const struct history *history = story->trial->history;
    bool only_source = strcmp(story->anomaly, NEVER_WRITTEN) == 0 || strcmp(story->anomaly, FUTURE_READ) == 0;
    const struct aside *found = NULL;
    for (size_t i = 0; i < history->asides.count; i++) {
        const struct aside *aside = &history->asides.at[i];
        if (aside->stime <= event->rtime && (!found || aside->stime > found->stime) &&
            (only_source || aside->value == claim.value) && would_supply(story->object, aside, claim))
            found = aside;
    }
    return found;
}

/* Whether the observed results would stand, had the failed call been left open. */
static bool explains(const struct story *story, const struct aside *aside, struct events observed)
{
    const struct object *object = story->object;
    struct pool pool = pool_of(story->trial->budget);
    struct object wider = *object;
    wider.ids = NULL;
    wider.events = NEW(&pool, struct event, ++wider.count);
    wider.session_start = NEW(&pool, uint32_t, (size_t)++wider.sessions + 1);
    bool holds = false;
    if (wider.events && wider.session_start) {
        memcpy(wider.events, object->events, object->count * sizeof *object->events);
        memcpy(wider.session_start, object->session_start, wider.sessions * sizeof *wider.session_start);
        wider.session_start[wider.sessions] = wider.count;
        uint32_t proc = 0;
        for (uint32_t i = 0; i < object->count; i++)
            proc = object->events[i].proc >= proc ? object->events[i].proc + 1 : proc;
        const struct method *method = glv_method_named(object->model, glv_atom_string(object->values, aside->method),
                                                       glv_atom_length(object->values, aside->method));
        wider.events[object->count] = (struct event){aside->stime, INT64_MAX,    aside->value,      ATOM_NULL,
                                                     proc,         method->code, GLV_STRONG_UPDATE, EVENT_PENDING};
        struct prober prober = glv_prober(story->trial, &wider, 0);
        prober.allowance = prober.patience;
        holds = glv_probe(&prober, &(struct question){observed, NONE, ATOM_NONE}, NULL).verdict == VERDICT_CONSISTENT;
    }
    glv_pool_release(&pool);
    return holds;
}

static void hint_failed_call(struct story *story, struct events observed)
{
    const struct event *subject = &story->object->events[story->subject];
    struct claim claim;
    for (uint32_t cursor = 0; cursor < MAX_HINTED_CLAIMS && glv_next_claim(story->object, subject, &cursor, &claim);) {
        const struct aside *aside = failed_source(story, subject, claim);
        if (!aside)
            continue;
        if (!explains(story, aside, observed))
            return;
        glv_say(story, SAY_HINT,
                "The call on line %d would explain the %v, but it is marked :fail, which means that it never took "
                "effect. If the client could not know that, it should record :info.",
                (int64_t)aside->line, claim.value);
        return;
    }
}

static bool holds_at(const struct story *story, enum level level)
{
    const struct trial *trial = story->trial;
    if (glv_budget_poll(trial->budget) != STOP_NONE)
        return false;
    struct pool pool = pool_of(trial->budget);
    struct effort effort = effort_of(trial->budget, HINT_STEPS + (uint64_t)HINT_STEPS_PER_EVENT * story->object->count);
    struct decision decision;
    glv_decide(story->object, level, trial->disabled, &effort, &pool, &decision);
    glv_pool_release(&pool);
    return decision.verdict == VERDICT_CONSISTENT;
}

static bool has_weak_calls(const struct object *object)
{
    for (uint32_t i = 0; i < object->count; i++)
        if (is_weak(&object->events[i]))
            return true;
    return false;
}

static void hint_level(struct story *story)
{
    enum level level = story->trial->level;
    bool weak = has_weak_calls(story->object);
    if (level == LEVEL_LINEARIZABLE && weak && holds_at(story, LEVEL_GL))
        glv_say(story, SAY_HINT, "The object holds at level gl: this is the relaxation that weak calls allow.");
    else if (level != LEVEL_LINEARIZABLE && weak && holds_at(story, LEVEL_LINEARIZABLE))
        glv_say(story, SAY_HINT, "The object holds at level linearizable: its weak calls behave like strong ones.");
    else if (respects_time(level) && holds_at(story, LEVEL_SESSION))
        glv_say(story, SAY_HINT, "The object holds at level gl-session, which ignores real time%s",
                story->trial->history->jepsen ? ": it is sequentially consistent, as with a replica that lags."
                                              : ". If the processes do not share one clock, suspect the clocks.");
    else if (level != LEVEL_LITERAL && weak && !story->object->model->merge && holds_at(story, LEVEL_LITERAL))
        glv_say(story, SAY_HINT,
                "The object holds at level gl-literal, which ignores real time and most of program order.");
}

void glv_find_hints(struct story *story, struct events observed)
{
    if (story->object->model->id != MODEL_USER)
        hint_failed_call(story, observed);
    /* No order helps a value that has no source. */
    if (strcmp(story->anomaly, NEVER_WRITTEN) != 0)
        hint_level(story);
}
