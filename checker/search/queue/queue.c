#include "search/queue/queue.h"
#include "search/pace.h"
#include "search/queue/parts.h"
#include "search/reorder/reorder.h"

/* What the search and repair get before reordering has its turn. They mostly need far less, or else far more. */
enum { HURRIED_STEPS = 1 << 22, HURRIED_STEPS_PER_EVENT = 400 };

static enum outcome search(const struct ledger *ledger, struct attempt *attempt, const atom **guess)
{
    /* Otherwise it would only find the monitor's answer again. */
    if (!ledger->repeats && !ledger->blind && ledger->pending.count == 0)
        return OUTCOME_PASS;
    attempt->technique = "queue search";
    return glv_queue_search(ledger, attempt, guess);
}

static enum outcome repair(const struct ledger *ledger, struct attempt *attempt)
{
    attempt->technique = "queue repair";
    return glv_queue_repair(ledger, NULL, attempt);
}

static enum outcome reorder(struct attempt *attempt, const atom *guess)
{
    attempt->technique = "reordering";
    return glv_reorder_taking(attempt, guess);
}

/* The search is the better at unknown results, but it pays no heed to reads. */
static enum outcome search_and_repair(const struct ledger *ledger, struct attempt *attempt, const atom **guess)
{
    enum outcome outcome = ledger->reads ? repair(ledger, attempt) : OUTCOME_PASS;
    if (outcome == OUTCOME_PASS)
        outcome = search(ledger, attempt, guess);
    return outcome == OUTCOME_PASS && !ledger->reads ? repair(ledger, attempt) : outcome;
}

enum outcome glv_decide_queue(struct attempt *attempt)
{
    struct ledger ledger;
    attempt->technique = "queue monitor";
    enum outcome outcome = glv_ledger_fill(&ledger, attempt);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    outcome = glv_queue_monitor(&ledger, attempt);
    if (outcome != OUTCOME_PASS)
        return outcome;

    const atom *guess = NULL;
    bool hurried = !ledger.blind && !ledger.weak_takes; /* otherwise reordering cannot do without a guess */
    uint64_t steps = HURRIED_STEPS + (uint64_t)HURRIED_STEPS_PER_EVENT * attempt->object->count;
    uint64_t limit = hurried ? glv_narrow_effort(attempt->effort, steps) : 0;
    outcome = search_and_repair(&ledger, attempt, &guess);
    bool cut_short = hurried && glv_restore_effort(attempt->effort, limit) && outcome == OUTCOME_STOPPED;
    if (outcome != OUTCOME_PASS && !cut_short)
        return outcome;
    outcome = reorder(attempt, guess);
    if (outcome != OUTCOME_PASS || !cut_short)
        return outcome;
    outcome = search_and_repair(&ledger, attempt, &guess);
    return outcome == OUTCOME_PASS && guess ? reorder(attempt, guess) : outcome;
}
