#include "search/sums/audit.h"

static bool take(struct audit *audit, uint32_t step, struct node *node)
{
    node->sum += audit->steps[step].amount;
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
    return (struct standing){.state = (uint64_t)node->sum};
}

/* Enters a configuration, and pushes its node unless it is a known dead end. OUTCOME_PASS means "go on". */
static enum outcome enter(struct audit *audit, struct node node)
{
    if (!take_idle_steps(audit, &node))
        return OUTCOME_STOPPED;
    if (audit->agenda.target == audit->agenda.due)
        return OUTCOME_FOUND;
    while (node.least < audit->by_demand.count && audit->agenda.taken[audit->by_demand.at[node.least]])
        node.least++;
    if (audit->agenda.target > audit->furthest || !audit->nodes.count) {
        audit->furthest = audit->agenda.target;
        audit->least_there = node.least < audit->by_demand.count ? audit->by_demand.at[node.least] : NONE;
        audit->progress_at = audit->effort->steps;
    }
    struct standing standing = standing_of(&node);
    if (node.sum > ceiling_at(audit, node.least) || glv_memo_covers(&audit->memo, &audit->agenda, &standing))
        return OUTCOME_PASS;
    node.trail = (uint32_t)audit->trail.count;
    node.cursor = (struct cursor){0, 0, 0};
    node.fresh = true;
    return PUSH(audit->pool, audit->nodes, node) ? OUTCOME_PASS : OUTCOME_STOPPED;
}

/* Goes back to the node's configuration, keeping the block that was taken from it. */
static bool return_to(struct audit *audit, const struct node *node)
{
    audit->block.count = 0;
    for (uint32_t i = 0; i < node->cursor.length; i++) {
        if (!PUSH(audit->pool, audit->block, audit->trail.at[node->trail + i]))
            return false;
    }
    while (audit->trail.count > node->trail)
        glv_agenda_undo(&audit->agenda, audit->trail.at[--audit->trail.count]);
    return true;
}

/* If the target is free and belongs to the next block, it can go first. Otherwise that block comes before the target,
 * so all of it is open or pending. */
static enum outcome advance(struct audit *audit)
{
    struct node *node = &audit->nodes.at[audit->nodes.count - 1];
    struct node next = *node;
    bool fresh = node->fresh;
    node->fresh = false;
    if (fresh && !audit->steps[audit->agenda.target].observer)
        return take(audit, audit->agenda.target, &next) ? enter(audit, next) : OUTCOME_STOPPED;
    enum outcome outcome = return_to(audit, node) ? glv_next_block(audit, node) : OUTCOME_STOPPED;
    if (outcome == OUTCOME_REFUTED) {
        struct standing standing = standing_of(node);
        audit->nodes.count--;
        return glv_memo_add(&audit->memo, &audit->agenda, &standing) ? OUTCOME_PASS : OUTCOME_STOPPED;
    }
    audit->too_wide = outcome == OUTCOME_PASS;
    if (outcome != OUTCOME_FOUND)
        return outcome;
    node->cursor.length = (uint32_t)audit->block.count;
    for (size_t i = 0; i < audit->block.count; i++) {
        if (!take(audit, audit->block.at[i], &next))
            return OUTCOME_STOPPED;
    }
    return enter(audit, next);
}

enum outcome glv_audit_run(struct audit *audit, uint64_t patience)
{
    audit->too_wide = audit->agenda.open_count > MOST_ITEMS;
    enum outcome outcome = OUTCOME_PASS;
    if (!audit->started && !audit->too_wide)
        outcome = enter(audit, (struct node){.sum = audit->initial});
    audit->started = true;
    audit->progress_at = audit->effort->steps;
    while (outcome == OUTCOME_PASS && !audit->too_wide && audit->effort->steps - audit->progress_at <= patience) {
        if (!audit->nodes.count)
            return OUTCOME_REFUTED;
        outcome = effort_spend(audit->effort, 2 + audit->agenda.open_count / 4) ? advance(audit) : OUTCOME_STOPPED;
    }
    return outcome;
}
