#include "search/descent.h"

enum { SLOW = 100 }; /* steps for each of the agenda's */

static struct fork *from_top(const struct descent *descent, size_t distance)
{
    return (void *)((char *)descent->frames + descent->tactics->frame_size * (descent->depth - 1 - distance));
}

void glv_fail_softly(struct descent *descent)
{
    from_top(descent, 0)->soft = true;
}

bool glv_has_failed_before(struct descent *descent, const struct standing *standing)
{
    enum failure failure = glv_memo_recall(descent->memo, descent->agenda, standing);
    if (failure == SOFT_FAILURE)
        glv_fail_softly(descent);
    return failure != NO_FAILURE;
}

static void pop(struct descent *descent)
{
    descent->depth--;
    descent->overtaken = descent->overtaken < descent->depth ? descent->overtaken : descent->depth;
}

/* A frame that was overtaken has not failed with the credit that it had. If it were remembered so, each pending call in
 * a row would take twice the credit of the one before. False if memory is refused. */
static bool pop_failed(struct descent *descent)
{
    const struct fork *fork = from_top(descent, 0);
    struct standing standing = descent->tactics->standing(fork);
    bool outdated = descent->depth <= descent->overtaken || fork->credit == ANY_CREDIT;
    standing.credit = !fork->soft ? ANY_CREDIT : outdated ? 0 : fork->credit;
    pop(descent);
    if (descent->depth)
        from_top(descent, 0)->soft |= fork->soft;
    return descent->remembers_on_entry || glv_memo_add(descent->memo, descent->agenda, &standing);
}

static bool is_at_floor(const struct descent *descent)
{
    return descent->depth == 1 || from_top(descent, 1)->target < descent->pace->floor;
}

static bool restart(struct descent *descent)
{
    while (!is_at_floor(descent))
        pop(descent);
    struct fork *fork = from_top(descent, 0);
    fork->credit = descent->pace->credit;
    pop(descent);
    return descent->tactics->reopen(descent->search, fork);
}

enum outcome glv_descend(struct descent *descent)
{
    struct pace *pace = descent->pace;
    enum outcome outcome = OUTCOME_PASS;
    if (!descent->depth)
        outcome = descent->tactics->enter_first(descent->search);
    else if (pace->restarts && !restart(descent))
        outcome = OUTCOME_STOPPED;
    pace->since = pace->effort->steps;
    while (outcome == OUTCOME_PASS && descent->depth && !descent->given_up && !pace_is_stalled(pace)) {
        outcome = descent->tactics->try_next(descent->search, from_top(descent, 0));
        if (outcome != OUTCOME_REFUTED)
            continue;
        if (from_top(descent, 0)->soft && is_at_floor(descent))
            return OUTCOME_PASS;
        outcome = pop_failed(descent) ? OUTCOME_PASS : OUTCOME_STOPPED;
    }
    return outcome == OUTCOME_PASS && !descent->depth && !descent->given_up ? OUTCOME_REFUTED : outcome;
}

/* Takes what a run of the descent ended with, and gives local refutation its turn. */
static enum outcome blame(struct descent *descent, struct attempt *attempt, enum outcome outcome,
                          uint64_t suspect_steps)
{
    attempt->blame.culprit = descent->tactics->culprit(descent->search);
    uint64_t steps = outcome == OUTCOME_PASS ? glv_pace_stall(descent->pace) : suspect_steps;
    if (!steps || (attempt->disabled & SHORTCUT_WINDOW))
        return outcome;
    enum outcome local = descent->tactics->refute_locally(descent->search, steps, &attempt->blame);
    return outcome == OUTCOME_PASS ? local : outcome;
}

enum outcome glv_descend_to_verdict(struct descent *descent, struct attempt *attempt, uint64_t suspect_steps)
{
    const struct effort *effort = attempt->effort;
    uint64_t turn = (descent->pace->least_refute_at + SLOW * (uint64_t)descent->agenda->total) >> descent->pace->haste;
    bool guesses = descent->tactics->guess && !(attempt->disabled & SHORTCUT_MEND);
    enum outcome outcome = OUTCOME_PASS;
    for (uint64_t since = effort->steps; outcome == OUTCOME_PASS;) {
        outcome = glv_descend(descent);
        if (descent->given_up)
            return outcome;
        glv_note_progress(attempt, descent->pace->furthest, descent->agenda->due);
        if (outcome == OUTCOME_FOUND || outcome == OUTCOME_STOPPED)
            return outcome;
        outcome = blame(descent, attempt, outcome, suspect_steps);
        if (outcome == OUTCOME_PASS && guesses && effort->steps - since >= turn) {
            outcome = descent->tactics->guess(descent->search, attempt, effort->steps - since);
            descent->guessed = outcome == OUTCOME_FOUND;
            since = effort->steps;
        }
    }
    return outcome;
}
