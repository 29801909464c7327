/* Brings each level to the techniques, and each witness to the verifier. */
#include "search/general/general.h"
#include "search/pace.h"
#include "search/techniques.h"
#include "search/weave.h"

/* Steps for each event that a stronger level gets before the level that was asked for has its turn. */
enum { STRONGER_STEPS = 2000, LEAST_STRONGER_STEPS = 2000000 };

struct case_file {
    unsigned disabled;
    struct effort *effort;
    struct pool *pool;
    struct decision *decision;
};

static void append_the_rest(const struct object *object, uint32_t *ar, uint32_t ordered, bool *placed)
{
    for (uint32_t i = 0; i < ordered; i++)
        placed[ar[i]] = true;
    for (uint32_t event = 0; event < object->count; event++) {
        if (!placed[event])
            ar[ordered++] = event;
    }
}

/* Turns the attempt's order into the decision's witness, having first released the attempt's memory. */
static bool complete(struct case_file *file, struct attempt *attempt, enum level level)
{
    const struct object *object = attempt->object;
    struct witness *witness = &file->decision->witness;
    witness->count = object->count;
    witness->choice_count = (uint32_t)attempt->choices.count;
    if (witness->choice_count) {
        witness->choices = NEW(file->pool, struct choice, witness->choice_count);
        if (!witness->choices)
            return false;
        memcpy(witness->choices, attempt->choices.at, witness->choice_count * sizeof(struct choice));
    }
    glv_pool_release(attempt->pool);
    if (level != LEVEL_LITERAL)
        return glv_weave(object, witness->ar, attempt->ordered, file->pool->budget);
    bool *placed = NEW_ZEROED(attempt->pool, bool, object->count);
    if (placed)
        append_the_rest(object, witness->ar, attempt->ordered, placed);
    return placed != NULL;
}

/* With all times equal, rb is empty and gl is gl-session. */
static bool flatten(struct pool *pool, const struct object *object, struct object *flat)
{
    if (!glv_object_select(pool, object, NULL, 0, flat))
        return false;
    for (struct event *event = flat->events; event < flat->events + flat->count; event++) {
        event->stime = 0;
        event->rtime = is_pending(event) ? INT64_MAX : 0;
    }
    return true;
}

static enum outcome search_one_level(struct case_file *file, const struct object *object, enum level level)
{
    struct decision *decision = file->decision;
    struct pool scratch = pool_of(file->pool->budget);
    struct pool disguise = pool_of(file->pool->budget);
    struct object shown = *object;
    struct attempt attempt = {&shown, file->disabled, file->effort, &scratch, .order = decision->witness.ar};
    enum outcome outcome =
        level != LEVEL_SESSION || flatten(&disguise, object, &shown) ? OUTCOME_PASS : OUTCOME_STOPPED;
    if (outcome == OUTCOME_PASS && level != LEVEL_LITERAL)
        outcome = glv_try_techniques(&attempt, &decision->technique);
    if (outcome == OUTCOME_PASS) {
        decision->technique = "general search";
        attempt.object = object; /* the times still suggest an order */
        outcome = glv_search_at(&attempt, level);
        attempt.object = &shown;
    }
    if (outcome == OUTCOME_FOUND && !complete(file, &attempt, level))
        outcome = OUTCOME_STOPPED;
    decision->blame = attempt.blame;
    decision->reached = attempt.reached;
    glv_pool_release(&scratch);
    glv_pool_release(&disguise);
    return outcome;
}

/* A witness for a stronger level serves a weaker one, and is far easier to find. Its failure proves nothing. */
static enum outcome search_levels(struct case_file *file, const struct object *object, enum level level)
{
    struct effort *effort = file->effort;
    for (enum level stronger = LEVEL_GL; stronger < level && !(file->disabled & SHORTCUT_STRONGER_LEVEL); stronger++) {
        uint64_t limit = glv_narrow_effort(effort, LEAST_STRONGER_STEPS + (uint64_t)STRONGER_STEPS * object->count);
        enum outcome outcome = search_one_level(file, object, stronger);
        bool cut_short = glv_restore_effort(effort, limit);
        if (outcome == OUTCOME_FOUND || (outcome == OUTCOME_STOPPED && !cut_short))
            return outcome;
    }
    return search_one_level(file, object, level);
}

static void renumber(struct decision *decision, enum outcome outcome, const uint32_t *original)
{
    struct witness *witness = &decision->witness;
    for (uint32_t i = 0; outcome == OUTCOME_FOUND && i < witness->count; i++)
        witness->ar[i] = original[witness->ar[i]];
    for (uint32_t i = 0; outcome == OUTCOME_FOUND && i < witness->choice_count; i++)
        witness->choices[i].event = original[witness->choices[i].event];
    if (outcome == OUTCOME_REFUTED)
        decision->blame.culprit = original[decision->blame.culprit];
    for (uint32_t i = 0; outcome == OUTCOME_REFUTED && i < decision->blame.suspect_count; i++)
        decision->blame.suspects[i] = original[decision->blame.suspects[i]];
}

static enum outcome search_as_strong(struct case_file *file, const struct object *object)
{
    uint32_t relaxed = 0;
    while (relaxed < object->count && !is_weak(&object->events[relaxed]) && !is_sync(&object->events[relaxed]))
        relaxed++;
    if (relaxed == object->count)
        return search_one_level(file, object, LEVEL_GL);
    struct pool pool = pool_of(file->pool->budget);
    uint32_t *kept = NEW(&pool, uint32_t, object->count);
    uint32_t count = 0;
    for (uint32_t event = 0; kept && event < object->count; event++) {
        if (!is_sync(&object->events[event]))
            kept[count++] = event;
    }
    struct object strong;
    enum outcome outcome = OUTCOME_STOPPED;
    if (kept && glv_object_select(&pool, object, kept, count, &strong)) {
        for (struct event *event = strong.events; event < strong.events + count; event++) {
            if (is_weak(event))
                event->kind = event->kind == GLV_WEAK_UPDATE ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
        }
        outcome = count ? search_one_level(file, &strong, LEVEL_GL) : OUTCOME_FOUND;
        renumber(file->decision, outcome, kept);
    }
    glv_pool_release(&pool);
    return outcome;
}

void glv_decide(const struct object *object, enum level level, unsigned disabled, struct effort *effort,
                struct pool *pool, struct decision *decision)
{
    struct case_file file = {disabled, effort, pool, decision};
    int64_t start = glv_now();
    *decision = (struct decision){.verdict = VERDICT_UNKNOWN, .technique = "none"};
    decision->witness.ar = NEW(pool, uint32_t, object->count);
    enum outcome outcome = OUTCOME_STOPPED;
    if (decision->witness.ar && effort_spend(effort, 1))
        outcome = level == LEVEL_LINEARIZABLE ? search_as_strong(&file, object) : search_levels(&file, object, level);
    decision->search_time = glv_now() - start;

    struct flaw flaw;
    if (outcome == OUTCOME_FOUND) {
        decision->reached = object->count;
        if (!glv_verify(object, level, &decision->witness, effort, &flaw))
            outcome = OUTCOME_STOPPED;
        else if (flaw.predicate == PREDICATE_NONE)
            decision->verdict = VERDICT_CONSISTENT;
        decision->verify_time = glv_now() - start - decision->search_time;
    }
    if (outcome == OUTCOME_REFUTED)
        decision->verdict = VERDICT_VIOLATION;
    if (outcome == OUTCOME_STOPPED)
        decision->stop = effort->stop == STOP_NONE ? STOP_MEMORY : effort->stop;
    if (decision->verdict != VERDICT_CONSISTENT) {
        glv_free(pool, decision->witness.ar);
        decision->witness = (struct witness){.count = 0};
    }
}
