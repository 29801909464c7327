/* Distinct values where the monitor cannot go: ties that link the two ends of the queue, weak dequeues, and reads.
 *
 * It keeps a complete order of the events that matter, and mends it. A result that the order gets wrong yields a
 * demand: a few edges, one of which every valid order has (rules.c). One that makes no cycle is pushed on a stack of
 * bonds and the order is shifted to obey it (ordering.c). If the other edges all make cycles, the bond is forced, and
 * the bonds on those cycles are its reasons; if not, it is a guess.
 *
 * When every edge makes a cycle, the bonds on those cycles cannot all stand. Forced ones are replaced by their reasons
 * until the newest is a guess, which is then reversed, forced by the rest. If no guess is left, that is a proof. This
 * is conflict-directed backjumping, and it ends because each reversal turns a guess into a forced bond and keeps all
 * that are older. Popping a bond moves nothing, so the work done elsewhere in the history is not lost.
 *
 * Pending dequeues do nothing until a proof turns up that rests on that. The earliest is then given an item that was
 * in the way, and the work goes on; but from there on only a proof with checked suspects counts. */
#include "search/queue/ordering.h"
#include "search/queue/parts.h"

/* Backjumping can take exponential time, and then another technique may do better. */
enum { BASE_STEPS = 1 << 22, STEPS_PER_NODE = 1 << 13 };
/* With repeated values it can prove nothing, and the guess that it starts from may be what is wrong. */
enum { STEPS_PER_GUESSED_NODE = 128 };

/* A reason is a bond's number, or an event with this bit, or EVERY_RESULT. */
#define RESULT UINT32_C(0x80000000)
#define EVERY_RESULT UINT32_MAX

struct repair {
    struct attempt *attempt;
    struct pool *pool;
    struct facts facts;
    struct ordering ordering;
    struct demand demand;
    VECTOR(uint32_t) reasons; /* of all bonds, in their order */
    /* The conflict that is being worked out: bonds, which are marked as blamed, and the results that it rests on. */
    VECTOR(uint32_t) conflict;
    struct blame results;
    bool every_result;
    uint32_t lingering; /* an item that the next pending dequeue could take out of its way, or NONE */

    uint32_t pending_used;
    bool failed; /* memory was refused */
};

static void blame(struct repair *repair, uint32_t reason)
{
    if (reason & RESULT) {
        repair->every_result =
            repair->every_result || reason == EVERY_RESULT || !add_suspect(&repair->results, reason & ~RESULT);
    } else if (!repair->ordering.bonds.at[reason].blamed) {
        repair->ordering.bonds.at[reason].blamed = true;
        repair->failed |= !PUSH(repair->pool, repair->conflict, reason);
    }
}

static void add_reason(struct repair *repair, uint32_t reason)
{
    repair->failed |= !PUSH(repair->pool, repair->reasons, reason);
}

static void forget_conflict(struct repair *repair)
{
    repair->conflict.count = repair->results.suspect_count = 0;
    repair->every_result = false;
    repair->lingering = NONE;
}

/* One that nothing else removes is the likeliest to be a pending dequeue's. */
static void blame_item(struct repair *repair, uint32_t item)
{
    if (item != NONE && (repair->lingering == NONE || repair->facts.lives[repair->lingering].removals != NONE))
        repair->lingering = item;
}

/* Ends the conflict. If the bond is forced, what is left of the conflict forces it. */
static void push(struct repair *repair, struct edge edge, bool forced)
{
    struct ordering *ordering = &repair->ordering;
    struct bond bond = {
        .edge = edge, .reasons = (uint32_t)repair->reasons.count, .lingering = repair->lingering, .forced = forced};
    for (size_t i = 0; i < repair->conflict.count; i++) {
        if (repair->conflict.at[i] >= ordering->bonds.count)
            continue;
        ordering->bonds.at[repair->conflict.at[i]].blamed = false;
        if (forced)
            add_reason(repair, repair->conflict.at[i]);
    }
    if (forced && repair->every_result)
        add_reason(repair, EVERY_RESULT);
    for (uint32_t i = 0; forced && !repair->every_result && i < repair->results.suspect_count; i++)
        add_reason(repair, repair->results.suspects[i] | RESULT);
    ordering->steps += repair->conflict.count;
    forget_conflict(repair);
    repair->failed |= !glv_ordering_push(ordering, repair->pool, bond);
}

/* False if there is no guess to reverse. */
static bool backjump(struct repair *repair)
{
    struct ordering *ordering = &repair->ordering;
    while (ordering->bonds.count > 0) {
        struct bond bond = ordering->bonds.at[ordering->bonds.count - 1];
        for (size_t i = bond.reasons; bond.blamed && i < repair->reasons.count; i++)
            blame(repair, repair->reasons.at[i]);
        if (bond.blamed && bond.forced)
            blame_item(repair, bond.lingering);
        repair->reasons.count = bond.reasons;
        glv_ordering_pop(ordering);
        if (bond.blamed && !bond.forced) {
            push(repair, (struct edge){bond.edge.to, bond.edge.from}, true);
            return true;
        }
    }
    return false;
}

static uint32_t asker_of(const struct repair *repair)
{
    return repair->facts.sights.at[repair->demand.sight].asker;
}

static void note_lingering(struct repair *repair)
{
    const struct facts *facts = &repair->facts;
    const struct ledger *ledger = facts->ledger;
    int64_t deadline = facts->nodes.at[facts->sights.at[repair->demand.sight].node].rtime;
    if (repair->pending_used == ledger->pending.count ||
        ledger->events[ledger->pending.at[repair->pending_used]].stime > deadline)
        return;
    uint32_t item = glv_rules_lingering(facts, &repair->ordering.lineup, &repair->demand);
    if (item == NONE)
        return;
    for (uint32_t at = facts->lives[item].sights; at != NONE; at = facts->sights.at[at].next_of_item)
        if (facts->sights.at[at].what != SEES_ABSENT && facts->nodes.at[facts->sights.at[at].node].stime > deadline)
            return;
    blame_item(repair, item);
}

/* For when no bond is left. False if no pending dequeue can help. */
static bool use_pending(struct repair *repair)
{
    if (repair->lingering == NONE)
        return false;
    struct facts *facts = &repair->facts;
    struct lineup *lineup = &repair->ordering.lineup;
    uint32_t node = glv_facts_node(facts, facts->ledger->pending.at[repair->pending_used++]);
    repair->failed |= !glv_facts_take(facts, node, repair->lingering);
    forget_conflict(repair);
    glv_ordering_doubt(&repair->ordering, node);
    for (size_t place = lineup->places[node]; judges_sizes(facts) && place < facts->nodes.count; place++) {
        glv_size_update(facts, lineup, lineup->nodes[place]);
        repair->ordering.steps++;
    }
    return true;
}

/* False if the demand cannot be met. */
static bool meet_demand(struct repair *repair)
{
    struct ordering *ordering = &repair->ordering;
    const struct demand *demand = &repair->demand;
    const struct edge *choice = NULL;
    blame(repair, asker_of(repair) | RESULT);
    if (demand->witness == ANY)
        note_lingering(repair);
    if (demand->witness != NONE)
        blame(repair, demand->witness == ANY ? EVERY_RESULT : demand->witness | RESULT);
    for (size_t i = 0; i < demand->edges.count; i++) {
        uint32_t bond;
        if (glv_ordering_allows(ordering, demand->edges.at[i], &bond)) {
            if (choice) {
                push(repair, *choice, false);
                return true;
            }
            choice = &demand->edges.at[i];
        }
        for (; bond != NONE; bond = ordering->traces[ordering->bonds.at[bond].edge.from].bond)
            blame(repair, bond);
    }
    if (!choice)
        return backjump(repair) || use_pending(repair);
    push(repair, *choice, true);
    return true;
}

static enum outcome refute(struct repair *repair, uint32_t node)
{
    struct attempt *attempt = repair->attempt;
    attempt->blame = repair->every_result ? (struct blame){0} : repair->results;
    attempt->blame.culprit = asker_of(repair);
    attempt->reached = repair->ordering.lineup.places[node];
    return OUTCOME_REFUTED;
}

/* Goes through the nodes in order, and back to any that a shift puts in doubt. OUTCOME_FOUND once no doubt is left. */
static enum outcome sweep(struct repair *repair, uint64_t limit, bool *mended)
{
    struct ordering *ordering = &repair->ordering;
    struct effort *effort = repair->attempt->effort;
    for (size_t place = ordering->facts->nodes.count; place-- > 0;)
        glv_ordering_doubt(ordering, ordering->lineup.nodes[place]);
    while (ordering->doubt_count > 0) {
        uint32_t node = ordering->doubts[ordering->doubt_count - 1];
        bool holds = glv_rules_hold(ordering->facts, &ordering->lineup, node, &repair->demand);
        if (holds) {
            ordering->doubted[node] = false;
            ordering->doubt_count--;
        }
        *mended |= !holds;
        bool met = holds || repair->demand.failed || meet_demand(repair);
        if (repair->failed || repair->demand.failed || !effort_spend(effort, ordering->steps + repair->demand.steps))
            return OUTCOME_STOPPED;
        ordering->steps = repair->demand.steps = 0;
        if (!met)
            return refute(repair, node);
        if (effort->steps > limit)
            return OUTCOME_PASS;
    }
    return OUTCOME_FOUND;
}

static enum outcome mend(struct repair *repair)
{
    const struct facts *facts = &repair->facts;
    struct attempt *attempt = repair->attempt;
    if (!glv_ordering_create(&repair->ordering, facts, repair->pool) ||
        !glv_draft(facts, &repair->ordering.lineup, attempt))
        return OUTCOME_STOPPED;
    uint64_t limit =
        attempt->effort->steps + (facts->ledger->repeats ? STEPS_PER_GUESSED_NODE * facts->nodes.count
                                                         : BASE_STEPS + STEPS_PER_NODE * facts->nodes.count);
    /* Doubt does not follow every long look back past unchecked dequeues, so only a sweep that mends nothing counts. */
    for (bool mended = true; mended;) {
        mended = false;
        enum outcome outcome = sweep(repair, limit, &mended);
        if (outcome != OUTCOME_FOUND)
            return outcome;
    }
    if (facts->sizes && !judges_sizes(facts))
        return OUTCOME_PASS;
    for (size_t place = 1; place < facts->nodes.count; place++) {
        const struct node *node = &facts->nodes.at[repair->ordering.lineup.nodes[place]];
        const struct event *event = &facts->ledger->events[node->event];
        /* An idle pending dequeue is left out, so that it comes last. */
        if (event->method != OP_TAKE || node->sights != NONE)
            attempt->order[attempt->ordered++] = node->event;
    }
    return OUTCOME_FOUND;
}

/* Whether a refutation holds whatever the unchecked and pending dequeues took. */
static bool rests_on_results(const struct ledger *ledger, const struct blame *blame)
{
    bool checked = blame->suspect_count > 0 && !ledger->repeats;
    for (uint32_t i = 0; i < blame->suspect_count; i++)
        checked &= is_checked(&ledger->events[blame->suspects[i]]);
    return checked;
}

enum outcome glv_queue_repair(const struct ledger *ledger, const uint32_t *takings, struct attempt *attempt)
{
    if (ledger->repeats && (!takings || ledger->reads || ledger->weak_takes))
        return OUTCOME_PASS;
    struct pool scratch = pool_of(attempt->pool->budget);
    struct repair repair = {.attempt = attempt,
                            .pool = &scratch,
                            .facts = {.ledger = ledger, .pool = &scratch},
                            .demand = {.pool = &scratch},
                            .pending_used = takings ? (uint32_t)ledger->pending.count : 0,
                            .lingering = NONE};
    enum outcome outcome = glv_facts_gather(&repair.facts, takings, attempt);
    if (outcome == OUTCOME_FOUND)
        outcome = mend(&repair);
    glv_pool_release(&scratch);
    bool guessed = ledger->repeats || ledger->blind || ledger->pending.count > 0;
    return outcome == OUTCOME_REFUTED && guessed && !rests_on_results(ledger, &attempt->blame) ? OUTCOME_PASS : outcome;
}
