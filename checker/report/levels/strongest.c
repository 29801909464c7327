/* Finds the strongest isolation levels that a violating history meets. The levels are only partly ordered, so there may
 * be two. Each one that is named rests on a verified witness. */
#include "report/story.h"

enum { LEAST_STEPS = 2000000, STEPS_PER_EVENT = 200 };

/* The edges of a proof hold at every level, so it refutes any that forbids all its cycles. */
static bool refutes(const struct txn_proof *proof, enum level level)
{
    for (size_t i = 0; proof && i < proof->inferences.count; i++) {
        struct sublist edges = proof->inferences.at[i].parts;
        if (proof->inferences.at[i].rule == RULE_CYCLE &&
            !glv_cycle_is_forbidden(proof->dependencies.at + edges.first, edges.count, demands_of(level)))
            return false;
    }
    return proof != NULL;
}

/* Decides the level, and marks all others that this settles. */
static enum verdict decide(const struct story *story, enum level level, bool *settled)
{
    const struct trial *trial = story->trial;
    struct pool pool = pool_of(trial->budget);
    struct effort effort = effort_of(trial->budget, LEAST_STEPS + (uint64_t)STEPS_PER_EVENT * story->object->count);
    struct decision decision;
    glv_decide(story->object, level, trial->disabled, &effort, &pool, &decision);
    for (enum level other = level; other <= LEVEL_READ_COMMITTED; other++)
        settled[other] |= decision.verdict == VERDICT_CONSISTENT ? implies(demands_of(level), demands_of(other))
                                                                 : refutes(decision.proof, other);
    glv_pool_release(&pool);
    return decision.verdict;
}

void glv_hint_isolation(struct story *story, const struct txn_proof *proof)
{
    bool settled[LEVEL_READ_COMMITTED + 1] = {false}, undecided = false;
    const char *names[2] = {NULL, NULL};
    for (enum level level = LEVEL_STRICT_SERIALIZABLE; level <= LEVEL_READ_COMMITTED; level++) {
        if (settled[level] || refutes(proof, level) || implies(demands_of(level), demands_of(story->trial->level)))
            continue;
        enum verdict verdict = decide(story, level, settled);
        undecided |= verdict == VERDICT_UNKNOWN;
        if (verdict == VERDICT_CONSISTENT) {
            story->holds_at |= 1U << level;
            names[names[0] != NULL] = glv_level_names[level];
        }
    }
    if (names[1])
        glv_say(story, SAY_HINT, "The history holds at --level %s, and at --level %s", names[0], names[1]);
    else if (names[0])
        glv_say(story, SAY_HINT, "The history holds at --level %s", names[0]);
    if (names[0])
        glv_say_more(story, undecided ? "; some other level was not decided in the time that a hint may take."
                                      : ", and at nothing stronger.");
    else if (!undecided && story->trial->level != LEVEL_READ_COMMITTED)
        glv_say(story, SAY_HINT, "The history holds at no level, not even read-committed.");
}
