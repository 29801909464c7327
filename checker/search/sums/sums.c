#include "search/sums/sums.h"

#include "search/sums/audit.h"

enum { WORTH_AN_EXCERPT = 32 };

static enum outcome search(struct attempt *attempt, struct audit *audit)
{
    if (audit->impossible.centre != NONE) {
        attempt->blame.culprit = audit->ledger->entries.at[audit->steps[audit->impossible.centre].entry].reason;
        glv_refute_excerpt(audit, audit->impossible, 0, &attempt->blame); /* for suspects */
        return OUTCOME_REFUTED;
    }
    audit->pace = glv_pace_for(attempt, audit->agenda.total);
    uint64_t suspect_steps = audit->agenda.total > WORTH_AN_EXCERPT ? audit->pace.least_refute_at : 0;
    return glv_descend_to_verdict(glv_descent_of(audit), attempt, suspect_steps);
}

enum outcome glv_open_audit(struct attempt *attempt, struct ledger *ledger, struct audit *audit)
{
    bool counter = attempt->object->model->id == MODEL_COUNTER;
    *ledger = (struct ledger){.carriers = NULL};
    *audit = (struct audit){ledger, attempt->effort, .pool = attempt->pool};
    enum outcome outcome = counter ? OUTCOME_FOUND : glv_check_growth(attempt);
    if (outcome == OUTCOME_FOUND)
        outcome = glv_fill_ledger(attempt, ledger);
    if (outcome == OUTCOME_FOUND && !counter)
        outcome = glv_add_memberships(attempt, ledger);
    return outcome == OUTCOME_FOUND ? glv_number_steps(audit, &attempt->blame) : outcome;
}

enum outcome glv_decide_by_sums(struct attempt *attempt)
{
    struct ledger ledger;
    struct audit audit;
    enum outcome outcome = glv_open_audit(attempt, &ledger, &audit);
    if (outcome == OUTCOME_FOUND)
        outcome = search(attempt, &audit);
    for (size_t i = 0; outcome == OUTCOME_FOUND && i < audit.trail.count; i++)
        attempt->order[attempt->ordered++] = ledger.entries.at[audit.steps[audit.trail.at[i]].entry].event;
    return outcome;
}
