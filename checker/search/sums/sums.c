#include "search/sums/sums.h"

#include "search/pace.h"
#include "search/sums/audit.h"

enum { WORTH_AN_EXCERPT = 32 };

/* Where the audit got furthest, it could not take its target, or else not without passing the least demand left. */
static enum outcome refute_locally(const struct audit *audit, uint64_t steps, struct blame *blame)
{
    uint64_t start = audit->effort->steps;
    uint32_t other = audit->least_there == audit->pace.furthest ? NONE : audit->least_there;
    enum outcome outcome = OUTCOME_PASS;
    if (!steps)
        return outcome;
    if (other != NONE)
        outcome = glv_refute_excerpt(audit, (struct scope){other, 0, NONE, false}, steps / 4, blame);
    for (uint32_t reach = 0; outcome == OUTCOME_PASS && reach < audit->agenda.due; reach = 3 * reach + 2) {
        outcome =
            glv_refute_excerpt(audit, (struct scope){audit->pace.furthest, reach, other, false}, steps / 4, blame);
        if (outcome == OUTCOME_PASS && audit->agenda.total > audit->agenda.due)
            outcome =
                glv_refute_excerpt(audit, (struct scope){audit->pace.furthest, reach, other, true}, steps / 4, blame);
        if (audit->effort->steps - start > steps)
            break;
    }
    return outcome;
}

static uint32_t culprit(const struct audit *audit)
{
    bool free = !audit->steps[audit->pace.furthest].observer && audit->least_there != NONE;
    const struct entry *entry =
        &audit->ledger->entries.at[audit->steps[free ? audit->least_there : audit->pace.furthest].entry];
    return entry->reason == NONE ? entry->event : entry->reason;
}

static enum outcome search(struct attempt *attempt, struct audit *audit)
{
    if (audit->impossible.centre != NONE) {
        attempt->blame.culprit = audit->ledger->entries.at[audit->steps[audit->impossible.centre].entry].reason;
        glv_refute_excerpt(audit, audit->impossible, 0, &attempt->blame); /* for suspects */
        return OUTCOME_REFUTED;
    }
    bool excerpts = !(attempt->disabled & SHORTCUT_WINDOW);
    audit->pace = glv_pace_for(attempt, audit->agenda.total);
    enum outcome outcome = OUTCOME_PASS;
    while (outcome == OUTCOME_PASS) {
        outcome = glv_audit_run(audit);
        if (outcome == OUTCOME_FOUND || audit->too_wide)
            return outcome;
        glv_note_progress(attempt, audit->pace.furthest, audit->agenda.due);
        if (outcome == OUTCOME_STOPPED)
            return outcome;
        attempt->blame.culprit = culprit(audit);
        uint64_t steps = glv_pace_stall(&audit->pace);
        if (excerpts && outcome == OUTCOME_PASS)
            outcome = refute_locally(audit, steps, &attempt->blame);
        else if (excerpts && audit->agenda.total > WORTH_AN_EXCERPT)
            refute_locally(audit, audit->pace.least_refute_at, &attempt->blame); /* only for its suspects */
    }
    return outcome;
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
