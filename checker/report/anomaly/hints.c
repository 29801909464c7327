/* Where to look next. Each hint rests on an entry of the file or on a verdict. */
#include "history/fault.h"
#include "report/anomaly/context.h"
#include "report/describe.h"

enum { HINT_STEPS = 1000000, HINT_STEPS_PER_EVENT = 30, MAX_HINT_EVENTS = 200000, MAX_CLAIMS = 64 };

/* The failed call as one that was left open. False if it is no update of this object. */
static bool reopen(const struct object *object, const struct aside *aside, struct event *call)
{
    const struct values *values = object->values;
    if (aside->what != ASIDE_FAILED_CALL || aside->object != object->name ||
        glv_atom_type(values, aside->method) != GLV_STRING)
        return false;
    const struct method *method =
        glv_method_named(object->model, glv_atom_string(values, aside->method), glv_atom_length(values, aside->method));
    if (!method || !(method->flags & METHOD_UPDATE))
        return false;
    *call = (struct event){.stime = aside->stime,
                           .rtime = INT64_MAX,
                           .ival = aside->value,
                           .method = method->code,
                           .kind = GLV_STRONG_UPDATE,
                           .flags = EVENT_PENDING};
    return !glv_call_objection(values, method, call);
}

static bool supplies_what_is_shown(const struct object *object, const struct event *call, const struct event *subject)
{
    struct claim supply;
    struct claim claim;
    for (uint32_t i = 0; i < MAX_CLAIMS && glv_next_supply(object, call, &i, &supply);)
        for (uint32_t j = 0; j < MAX_CLAIMS && glv_next_claim(object, subject, &j, &claim);)
            if (supply.key == claim.key && supply.value == claim.value)
                return true;
    return false;
}

/* Many a failed call would explain a result by chance, so it must be the very thing that is missing. A cas that fails
 * is the usual meaning of :fail, and is suspected only if nothing else supplies the value. */
static bool is_plausible(const struct story *story, const struct event *call)
{
    const struct event *subject = &story->object->events[story->subject];
    if (returns_before(subject, call))
        return false;
    if (is_guarded(story->object->model, subject))
        return call->method != subject->method;
    bool sourceless = strcmp(story->anomaly, NEVER_WRITTEN) == 0 || strcmp(story->anomaly, FUTURE_READ) == 0;
    return (call->method != OP_CAS || sourceless) && supplies_what_is_shown(story->object, call, subject);
}

/* Whether the observed results would stand, had the failed call been left open. */
static bool explains(const struct story *story, struct event call, struct events observed)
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
        for (uint32_t i = 0; i < object->count; i++)
            call.proc = object->events[i].proc >= call.proc ? object->events[i].proc + 1 : call.proc;
        wider.events[object->count] = call;
        struct prober prober = glv_prober(story->trial, &wider, 0);
        prober.allowance = HINT_STEPS + (uint64_t)HINT_STEPS_PER_EVENT * wider.count;
        holds = glv_probe(&prober, &(struct question){observed, NONE, ATOM_NONE}, NULL).verdict == VERDICT_CONSISTENT;
    }
    glv_pool_release(&pool);
    return holds;
}

void glv_hint_failed_call(struct story *story, struct events observed)
{
    const struct history *history = story->trial->history;
    const struct aside *last = NULL;
    struct event suspect = {0};
    for (size_t i = 0; i < history->asides.count && !story->object->model->external; i++) {
        struct event call;
        if (reopen(story->object, &history->asides.at[i], &call) && (!last || call.stime > suspect.stime) &&
            is_plausible(story, &call)) {
            last = &history->asides.at[i];
            suspect = call;
        }
    }
    if (!last || !explains(story, suspect, observed))
        return;
    /* Unless files are joined, a time is a line, or the number of an entry where they share lines. */
    struct text place = text_of(story->pool);
    if (history->files)
        glv_text_add(&place, glv_quote_place(history, last->line).text);
    else
        glv_history_time(history, last->stime, &place);
    story->failed_call = last;
    glv_say(story, SAY_HINT,
            "The %s on %s would explain this, but it is marked :fail, which means that it never took "
            "effect. If the client could not know that, it should record :info.",
            glv_method_of(story->object->model, suspect.method)->name, text_string(&place));
}

static bool holds_at(const struct story *story, enum level level)
{
    const struct trial *trial = story->trial;
    if (story->object->count > MAX_HINT_EVENTS || glv_budget_poll(trial->budget) != STOP_NONE)
        return false;
    struct pool pool = pool_of(trial->budget);
    struct effort effort = effort_of(trial->budget, HINT_STEPS + (uint64_t)HINT_STEPS_PER_EVENT * story->object->count);
    struct decision decision;
    /* The stronger levels are known to fail, and must not use up the steps. */
    glv_decide(story->object, level, trial->disabled | TECHNIQUE_BIT(TECHNIQUE_STRONGER_LEVEL), &effort, &pool,
               &decision);
    glv_pool_release(&pool);
    return decision.verdict == VERDICT_CONSISTENT;
}

void glv_hint_level(struct story *story, bool other_start)
{
    /* No order helps a value that has no source. */
    if (strcmp(story->anomaly, NEVER_WRITTEN) == 0)
        return;
    enum level level = story->trial->level;
    bool weak = !story->plain;
    if (level == LEVEL_LINEARIZABLE && weak && holds_at(story, LEVEL_GL))
        glv_say(story, SAY_HINT, "The object holds at level gl: this is the relaxation that weak calls allow.");
    else if (level != LEVEL_LINEARIZABLE && weak && holds_at(story, LEVEL_LINEARIZABLE))
        glv_say(story, SAY_HINT, "The object holds at level linearizable: its weak calls behave like strong ones.");
    else if (!other_start && respects_time(level) && holds_at(story, LEVEL_SESSION))
        glv_say(story, SAY_HINT, "The object holds at level gl-session, which ignores real time%s",
                story->trial->history->jepsen ? ": it is sequentially consistent, as with a replica that lags."
                                              : ". If the processes do not share one clock, suspect the clocks.");
    else if (!other_start && level != LEVEL_LITERAL && weak && !story->object->model->merge &&
             holds_at(story, LEVEL_LITERAL))
        glv_say(story, SAY_HINT,
                "The object holds at level gl-literal, which ignores real time and most of program order.");
}

/* That level is decided in about linear time, so any size will do. */
void glv_hint_eventual(struct story *story)
{
    const struct trial *trial = story->trial;
    uint32_t unsuited;
    if (glv_level_objection(story->object, LEVEL_EVENTUAL, &unsuited))
        return;
    uint64_t size = story->object->count;
    for (uint32_t i = 0; i < story->object->count; i++)
        size += glv_atom_length(story->object->values, story->object->events[i].oval);
    struct pool pool = pool_of(trial->budget);
    struct effort effort = effort_of(trial->budget, HINT_STEPS + HINT_STEPS_PER_EVENT * size);
    struct decision decision;
    glv_decide(story->object, LEVEL_EVENTUAL, trial->disabled, &effort, &pool, &decision);
    glv_pool_release(&pool);
    if (decision.verdict != VERDICT_CONSISTENT)
        return;
    story->holds_at |= 1U << LEVEL_EVENTUAL;
    glv_say(story, SAY_HINT, "The object holds at --level eventual, where reads may be stale until the final one.");
}
