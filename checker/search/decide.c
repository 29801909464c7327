/* Brings each level to the schedule, and each witness to the verifier. */
#include "search/decide.h"

#include "search/portfolio.h"

struct request {
    struct search search;
    const struct object *object;
    enum level level;
    technique_set disabled;
    struct pool *pool; /* for the witness */
    struct decision *decision;
    struct problem problem; /* the latest */
    enum outcome outcome;
};

/* At gl-literal, which does not ask for so or rb. */
static void append_the_rest(struct order *order, uint32_t count, struct arena *arena)
{
    bool *placed = ALLOC_ZEROED(arena, bool, count);
    for (uint32_t i = 0; i < order->count; i++)
        placed[order->events[i]] = true;
    for (uint32_t event = 0; event < count; event++) {
        if (!placed[event])
            order_append(order, event);
    }
}

/* At any level but linearizable. */
static void solve_one_level(void *context)
{
    struct request *request = context;
    SCRATCH(scratch, &request->search);
    SCRATCH(lasting, &request->search);
    struct object shown = *request->object;
    if (request->level == LEVEL_SESSION) { /* with all times equal, rb is empty and gl is gl-session */
        shown = glv_select(&scratch, request->object, NULL, 0);
        for (struct event *event = shown.events; event < shown.events + shown.count; event++) {
            event->stime = 0;
            event->rtime = is_pending(event) ? INT64_MAX : 0;
        }
    }
    struct witness *witness = &request->decision->witness;
    struct order order = {.events = witness->ar};
    request->problem =
        (struct problem){&shown,         &request->search, &scratch, request->disabled,         glv_solve,
                         request->level, request->object,  &lasting, .decider = TECHNIQUE_COUNT};
    enum outcome outcome = glv_solve(&request->problem, &order, &request->decision->conflict);
    glv_pool_adopt(request->pool, &lasting.pool);
    request->decision->proof = outcome == OUTCOME_REFUTED ? request->problem.proof : NULL;
    if (outcome == OUTCOME_WITNESS) {
        witness->choice_count = (uint32_t)order.choices.count;
        if (witness->choice_count)
            witness->choices = memcpy(granted(&scratch, NEW(request->pool, struct choice, order.choices.count)),
                                      order.choices.at, order.choices.count * sizeof(struct choice));
        if (shown.events == request->object->events) /* what the techniques have left is in the way now */
            glv_pool_release(&scratch.pool);
        if (request->level == LEVEL_LITERAL)
            append_the_rest(&order, shown.count, &scratch);
        else if (request->level != LEVEL_EVENTUAL && order.count < shown.count)
            glv_complete_order(&request->search, &shown, &order);
        witness->count = order.count;
        witness->seen = request->problem.seen;
        witness->seen_count = request->problem.seen_count;
    }
    request->outcome = outcome;
}

/* The dependency graph knows every level, and so does the one technique for `eventual`. False if the other techniques
 * are still to be tried. */
static bool solve_as_asked(struct request *request)
{
    technique_set disabled = request->disabled;
    if (is_plain_level(request->level))
        request->disabled |= ~TECHNIQUE_BIT(TECHNIQUE_DEPENDENCY_GRAPH);
    solve_one_level(request);
    request->disabled = disabled | TECHNIQUE_BIT(TECHNIQUE_DEPENDENCY_GRAPH);
    return request->outcome != OUTCOME_PASS || !is_plain_level(request->level);
}

/* A witness for a stronger level serves a weaker one, and is far easier to find. Its failure proves nothing. */
static void solve_levels(void *context)
{
    struct request *request = context;
    if ((is_transactional(request->object->model) || request->level == LEVEL_EVENTUAL) && solve_as_asked(request))
        return;
    enum level asked = plain_level(request->level);
    uint64_t steps = STRONGER_LEVEL_LEAST_STEPS + (uint64_t)STRONGER_LEVEL_STEPS * request->object->count;
    request->level = request->disabled & TECHNIQUE_BIT(TECHNIQUE_STRONGER_LEVEL) ? asked : LEVEL_GL;
    for (; request->level <= asked && request->outcome != OUTCOME_WITNESS; request->level++) {
        request->outcome = OUTCOME_PASS;
        glv_run_for(&request->search, request->level < asked ? steps : UNLIMITED, solve_one_level, request);
    }
}

/* Linearizability is gl with every call strong, and without pulls and merges. */
static void solve_as_strong(void *context)
{
    struct request *request = context;
    const struct object *whole = request->object;
    request->level = LEVEL_GL;
    if (glv_is_strong(whole)) {
        solve_one_level(request);
        return;
    }
    SCRATCH(scratch, &request->search);
    uint32_t *original = ALLOC(&scratch, uint32_t, whole->count), count = 0;
    for (uint32_t event = 0; event < whole->count; event++) {
        if (!is_sync(&whole->events[event]))
            original[count++] = event;
    }
    struct object strong = glv_select(&scratch, whole, original, count);
    for (struct event *event = strong.events; event < strong.events + count; event++) {
        if (is_weak(event))
            event->kind = event->kind == GLV_WEAK_UPDATE ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
    }
    request->object = &strong;
    if (count)
        solve_one_level(request);
    else
        request->outcome = OUTCOME_WITNESS;
    request->object = whole;
    request->decision->proof = NULL; /* it names the events of `strong` */
    struct witness *witness = &request->decision->witness;
    for (uint32_t i = 0; i < witness->count; i++)
        witness->ar[i] = original[witness->ar[i]];
    for (uint32_t i = 0; i < witness->choice_count; i++)
        witness->choices[i].event = original[witness->choices[i].event];
    if (request->outcome == OUTCOME_REFUTED)
        glv_map_conflict(&request->decision->conflict, original);
}

void glv_decide(const struct object *object, enum level level, technique_set disabled, struct effort *effort,
                struct pool *pool, struct decision *decision)
{
    int64_t start = glv_now();
    *decision = (struct decision){.verdict = VERDICT_UNKNOWN, .witness.ar = NEW(pool, uint32_t, object->count)};
    bool finished = decision->witness.ar && effort_spend(effort, 1);
    struct request request = {{*effort, .running = TECHNIQUE_COUNT}, object, level, disabled, pool, decision,
                              .problem.decider = TECHNIQUE_COUNT};
    finished = finished &&
               glv_run_guarded(&request.search, level == LEVEL_LINEARIZABLE ? solve_as_strong : solve_levels, &request);
    *effort = request.search.effort;
    decision->technique =
        request.problem.decider == TECHNIQUE_COUNT ? "none" : glv_technique_title(request.problem.decider);
    decision->reached = request.problem.reached;
    decision->search_time = glv_now() - start;

    if (finished && request.outcome == OUTCOME_WITNESS) {
        struct flaw flaw;
        finished = glv_verify(object, level, &decision->witness, effort, &flaw);
        decision->verdict = finished && flaw.predicate == PREDICATE_NONE ? VERDICT_CONSISTENT : VERDICT_UNKNOWN;
        decision->reached = object->count;
        decision->verify_time = glv_now() - start - decision->search_time;
    }
    if (!finished)
        decision->stop = effort->stop == STOP_NONE ? STOP_MEMORY : effort->stop;
    else if (request.outcome == OUTCOME_PASS)
        decision->stop = STOP_TECHNIQUES;
    else if (request.outcome == OUTCOME_REFUTED)
        decision->verdict = VERDICT_VIOLATION;
    if (decision->verdict != VERDICT_CONSISTENT) {
        glv_free(pool, decision->witness.ar);
        decision->witness = (struct witness){.count = 0};
    }
}
