#include "search/queue/queue.h"
#include "search/queue/parts.h"
#include "search/reorder/reorder.h"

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

enum outcome glv_decide_queue(struct attempt *attempt)
{
    struct ledger ledger;
    attempt->technique = "queue monitor";
    enum outcome outcome = glv_ledger_fill(&ledger, attempt);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    outcome = glv_queue_monitor(&ledger, attempt);
    /* The search is the better at unknown results, but it pays no heed to reads. */
    const atom *guess = NULL;
    if (outcome == OUTCOME_PASS && ledger.reads)
        outcome = repair(&ledger, attempt);
    if (outcome == OUTCOME_PASS)
        outcome = search(&ledger, attempt, &guess);
    if (outcome == OUTCOME_PASS && !ledger.reads)
        outcome = repair(&ledger, attempt);
    if (outcome != OUTCOME_PASS)
        return outcome;
    attempt->technique = "reordering";
    return glv_reorder_taking(attempt, guess);
}
