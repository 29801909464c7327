#include "search/queue/queue.h"
#include "search/queue/parts.h"

enum outcome glv_decide_queue(struct attempt *attempt)
{
    struct ledger ledger;
    attempt->technique = "queue monitor";
    enum outcome outcome = glv_ledger_fill(&ledger, attempt);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    outcome = glv_queue_monitor(&ledger, attempt);
    /* Otherwise the search would only find the monitor's answer again. */
    if (outcome == OUTCOME_PASS && (ledger.repeats || ledger.blind || ledger.pending.count > 0)) {
        attempt->technique = "queue search";
        outcome = glv_queue_search(&ledger, attempt);
    }
    if (outcome == OUTCOME_PASS) {
        attempt->technique = "queue repair";
        outcome = glv_queue_repair(&ledger, NULL, attempt);
    }
    return outcome;
}
