#include "search/sums/audit.h"

static bool take(struct audit *audit, uint32_t step, struct node *node)
{
    node->sum += audit->steps[step].amount;
    audit->pending_sum += step < audit->agenda.due ? 0 : audit->steps[step].amount;
    return PUSH(audit->pool, audit->trail, step) && glv_agenda_take(&audit->agenda, step);
}

/* A step that adds nothing is taken as soon as it can be: that changes no sum. */
static bool take_idle_steps(struct audit *audit, struct node *node)
{
    for (uint32_t i = 0; i < audit->agenda.open_count; i++) {
        uint32_t number = audit->agenda.open[i];
        const struct step *step = &audit->steps[number];
        if (step->amount || (step->observer && step->demand != node->sum) || !is_ready(audit, number))
            continue;
        if (!take(audit, number, node))
            return false;
        i--; /* whatever it has opened has a higher number */
    }
    return true;
}

static struct standing standing_of(const struct node *node)
{
    return (struct standing){.state = (uint64_t)node->sum, .credit = node->credit};
}

static struct node *top(const struct audit *audit)
{
    return &audit->nodes.at[audit->nodes.count - 1];
}

/* Whether so much has been taken ahead of its deadline that what falls due first no longer fits under some demand. */
static bool is_overdrawn(const struct audit *audit, const struct node *node)
{
    const struct agenda *agenda = &audit->agenda;
    if (node->sum > ceiling_at(audit, node->least) ||
        (audit->least_slack && audit->pending_sum > audit->least_slack[agenda->target]))
        return true;
    int64_t ahead = node->sum - node->settled;
    uint32_t end = agenda->target + 4 * agenda->open_count;
    for (uint32_t step = agenda->target; audit->slack && ahead > audit->pending_sum && step < end && step < agenda->due;
         step++) {
        ahead -= agenda->taken[step] ? audit->steps[step].amount : 0;
        if (ahead > audit->slack[step])
            return true;
    }
    return false;
}

static bool push(struct audit *audit, struct node node)
{
    node.trail = (uint32_t)audit->trail.count;
    node.cursor = (struct cursor){0, 0, 0};
    node.stage = audit->pace.noise ? STAGE_RANDOM : STAGE_TARGET;
    node.soft = false;
    return PUSH(audit->pool, audit->nodes, node);
}

/* Enters a configuration, and pushes its node unless it is a known dead end. OUTCOME_PASS means "go on". */
static enum outcome enter(struct audit *audit, struct node node)
{
    if (!take_idle_steps(audit, &node))
        return OUTCOME_STOPPED;
    if (audit->agenda.target == audit->agenda.due)
        return OUTCOME_FOUND;
    for (; node.target < audit->agenda.target; node.target++)
        node.settled += audit->steps[node.target].amount;
    while (node.least < audit->by_demand.count && audit->agenda.taken[audit->by_demand.at[node.least]])
        node.least++;
    if (node.target > audit->pace.furthest || !audit->nodes.count) {
        node.credit = glv_pace_progress(&audit->pace, node.target, audit->agenda.open_count);
        audit->least_there = node.least < audit->by_demand.count ? audit->by_demand.at[node.least] : NONE;
    }
    struct standing standing = standing_of(&node);
    enum failure failure =
        is_overdrawn(audit, &node) ? HARD_FAILURE : glv_memo_recall(&audit->memo, &audit->agenda, &standing);
    if (failure == SOFT_FAILURE)
        top(audit)->soft = true;
    return failure != NO_FAILURE || push(audit, node) ? OUTCOME_PASS : OUTCOME_STOPPED;
}

/* Goes back to the node's configuration, keeping the block that was taken from it. */
static bool return_to(struct audit *audit, const struct node *node)
{
    audit->block.count = 0;
    for (uint32_t i = 0; i < node->cursor.length; i++) {
        if (!PUSH(audit->pool, audit->block, audit->trail.at[node->trail + i]))
            return false;
    }
    while (audit->trail.count > node->trail) {
        uint32_t step = audit->trail.at[--audit->trail.count];
        audit->pending_sum -= step < audit->agenda.due ? 0 : audit->steps[step].amount;
        glv_agenda_undo(&audit->agenda, step);
    }
    return true;
}

/* If the target is free and belongs to the next block, it can go first. Otherwise that block comes before the target,
 * so all of it is open or pending. After a restart, a block for a random observer is tried ahead of these. */
static enum outcome choose_block(struct audit *audit, struct node *node)
{
    if (node->stage == STAGE_RANDOM) {
        node->stage = STAGE_TARGET;
        uint64_t goal = hash_more(audit->pace.noise, audit->effort->steps) % audit->agenda.open_count;
        enum outcome outcome = audit->steps[audit->agenda.open[goal]].observer
                                   ? glv_block_for(audit, node, (uint32_t)goal)
                                   : OUTCOME_REFUTED;
        if (outcome != OUTCOME_REFUTED)
            return outcome;
    }
    if (node->stage == STAGE_TARGET) {
        node->stage = STAGE_BLOCKS;
        if (!audit->steps[node->target].observer)
            return PUSH(audit->pool, audit->block, node->target) ? OUTCOME_FOUND : OUTCOME_STOPPED;
    }
    enum outcome outcome = glv_next_block(audit, node);
    node->cursor.length = outcome == OUTCOME_FOUND ? (uint32_t)audit->block.count : 0;
    node->soft |= outcome == OUTCOME_REFUTED && node->credit != ANY_CREDIT && audit->agenda.total > audit->agenda.due;
    return outcome;
}

static enum outcome take_block(struct audit *audit, struct node next)
{

    for (size_t i = 0; i < audit->block.count; i++) {
        if (!take(audit, audit->block.at[i], &next))
            return OUTCOME_STOPPED;
        next.credit -= next.credit == ANY_CREDIT ? 0 : cost_of(audit, audit->block.at[i]);
    }
    return enter(audit, next);
}

static bool pop_failed(struct audit *audit)
{
    const struct node *node = top(audit);
    struct standing standing = standing_of(node);
    standing.credit = credit_of_failure(node->soft, node->credit);
    if (--audit->nodes.count)
        top(audit)->soft |= node->soft;
    return glv_memo_add(&audit->memo, &audit->agenda, &standing);
}

static bool is_at_floor(const struct audit *audit)
{
    return audit->nodes.count == 1 || top(audit)[-1].target < audit->pace.floor;
}

static bool restart(struct audit *audit)
{
    while (!is_at_floor(audit))
        audit->nodes.count--;
    struct node node = audit->nodes.at[--audit->nodes.count];
    node.credit = audit->pace.credit > audit->pace.stalls / 2 ? audit->pace.credit : audit->pace.stalls / 2;
    return return_to(audit, &node) && push(audit, node);
}

enum outcome glv_audit_run(struct audit *audit)
{
    enum outcome outcome = OUTCOME_PASS;
    audit->too_wide = audit->agenda.open_count > MOST_ITEMS;
    if (audit->too_wide)
        return outcome;
    if (!audit->nodes.count)
        outcome = enter(audit, (struct node){.sum = audit->initial, .settled = audit->initial});
    else if (audit->pace.restarts && !restart(audit))
        outcome = OUTCOME_STOPPED;
    audit->pace.since = audit->effort->steps;
    while (outcome == OUTCOME_PASS && audit->nodes.count && !pace_is_stalled(&audit->pace)) {
        struct node *node = top(audit);
        if (!return_to(audit, node) || !effort_spend(audit->effort, 2 + audit->agenda.open_count / 4))
            return OUTCOME_STOPPED;
        outcome = choose_block(audit, node);
        audit->too_wide = outcome == OUTCOME_PASS;
        if (audit->too_wide || (outcome == OUTCOME_REFUTED && node->soft && is_at_floor(audit)))
            return OUTCOME_PASS;
        if (outcome == OUTCOME_FOUND)
            outcome = take_block(audit, *node);
        else if (outcome == OUTCOME_REFUTED)
            outcome = pop_failed(audit) ? OUTCOME_PASS : OUTCOME_STOPPED;
    }
    return outcome == OUTCOME_PASS && !audit->nodes.count ? OUTCOME_REFUTED : outcome;
}
