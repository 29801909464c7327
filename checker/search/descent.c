#include "search/descent.h"

static struct fork *from_top(const struct descent *descent, size_t distance)
{
    return (void *)((char *)descent->frames + descent->tactics->frame_size * (descent->depth - 1 - distance));
}

bool glv_has_failed_before(struct descent *descent, const struct standing *standing)
{
    enum failure failure = glv_memo_recall(descent->memo, descent->agenda, standing);
    if (failure == SOFT_FAILURE)
        from_top(descent, 0)->soft = true;
    return failure != NO_FAILURE;
}

/* False if memory is refused. */
static bool pop_failed(struct descent *descent)
{
    const struct fork *fork = from_top(descent, 0);
    struct standing standing = descent->tactics->standing(fork);
    standing.credit = credit_of_failure(fork->soft, fork->credit);
    if (--descent->depth)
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
        descent->depth--;
    struct fork *fork = from_top(descent, 0);
    fork->credit = descent->pace->credit;
    descent->depth--;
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

enum outcome glv_descend_to_verdict(struct descent *descent, struct attempt *attempt, uint64_t suspect_steps)
{
    const struct tactics *tactics = descent->tactics;
    enum outcome outcome = OUTCOME_PASS;
    while (outcome == OUTCOME_PASS) {
        outcome = glv_descend(descent);
        if (descent->given_up)
            return outcome;
        glv_note_progress(attempt, descent->pace->furthest, descent->agenda->due);
        if (outcome == OUTCOME_FOUND || outcome == OUTCOME_STOPPED)
            return outcome;
        attempt->blame.culprit = tactics->culprit(descent->search);
        uint64_t steps = outcome == OUTCOME_PASS ? glv_pace_stall(descent->pace) : suspect_steps;
        if (!steps || (attempt->disabled & SHORTCUT_WINDOW))
            continue;
        enum outcome local = tactics->refute_locally(descent->search, steps, &attempt->blame);
        outcome = outcome == OUTCOME_PASS ? local : outcome;
    }
    return outcome;
}
