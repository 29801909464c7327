#include "search/sums/audit.h"

static void book(struct audit *audit, uint32_t step, int sign)
{
    if (step >= audit->agenda.due)
        audit->pending_sum += sign * audit->steps[step].amount;
    else if (!audit->rising)
        count_in(&audit->taken, audit->steps[step].amount, sign);
}

static bool take(struct audit *audit, uint32_t step, struct node *node)
{
    node->sum += audit->steps[step].amount;
    book(audit, step, 1);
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

static struct standing standing_of(const struct fork *fork)
{
    const struct node *node = (const void *)fork;
    return (struct standing){.state = (uint64_t)node->sum, .credit = fork->credit};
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

/* Whether some demand is out of reach, or needs more of the pending steps than the credit allows. */
static bool falls_short(struct audit *audit, const struct node *node)
{
    int64_t shortfall = audit->rising || !audit->descent.depth ? 0 : glv_shortfall(audit);
    if (!shortfall || audit->agenda.total == audit->agenda.due)
        return shortfall > 0;
    if (node->fork.credit == ANY_CREDIT || (shortfall - 1) / audit->unit < node->fork.credit)
        return false;
    glv_fail_softly(&audit->descent);
    return true;
}

static bool push(struct audit *audit, struct node node)
{
    node.fork.trail = (uint32_t)audit->trail.count;
    node.cursor = (struct cursor){0, 0, 0};
    node.stage = audit->pace.noise || !audit->rising ? STAGE_GUESS : STAGE_TARGET;
    node.fork.soft = false;
    struct node *top = descent_push(&audit->descent);
    if (top)
        *top = node;
    return top != NULL;
}

static enum outcome enter(struct audit *audit, struct node node)
{
    if (!take_idle_steps(audit, &node))
        return OUTCOME_STOPPED;
    if (audit->agenda.target == audit->agenda.due)
        return OUTCOME_FOUND;
    for (; node.fork.target < audit->agenda.target; node.fork.target++)
        node.settled += audit->steps[node.fork.target].amount;
    while (node.least < audit->by_demand.count && audit->agenda.taken[audit->by_demand.at[node.least]])
        node.least++;
    if (descent_gets_further(&audit->descent, &node.fork.credit))
        audit->least_there = node.least < audit->by_demand.count ? audit->by_demand.at[node.least] : NONE;
    struct standing standing = standing_of(&node.fork);
    if (is_overdrawn(audit, &node) || falls_short(audit, &node) || glv_has_failed_before(&audit->descent, &standing))
        return OUTCOME_PASS;
    return push(audit, node) ? OUTCOME_PASS : OUTCOME_STOPPED;
}

/* Goes back to the node's configuration, keeping the block that was taken from it. */
static bool return_to(struct audit *audit, const struct node *node)
{
    audit->block.count = 0;
    for (uint32_t i = 0; i < node->cursor.length; i++) {
        if (!PUSH(audit->pool, audit->block, audit->trail.at[node->fork.trail + i]))
            return false;
    }
    while (audit->trail.count > node->fork.trail) {
        uint32_t step = audit->trail.at[--audit->trail.count];
        book(audit, step, -1);
        glv_agenda_undo(&audit->agenda, step);
    }
    return true;
}

/* If the target is free and belongs to the next block, it can go first. Otherwise that block comes before the target,
 * so all of it is open or pending. Ahead of these comes a guess: with both signs a block for the nearest observer, and
 * otherwise, after a restart, one for a random observer. */
static enum outcome choose_block(struct audit *audit, struct node *node)
{
    if (node->stage == STAGE_GUESS) {
        node->stage = STAGE_TARGET;
        uint64_t goal = audit->rising ? hash_more(audit->pace.noise, audit->effort->steps) % audit->agenda.open_count
                                      : glv_nearest_observer(audit, node->sum);
        enum outcome outcome = audit->steps[audit->agenda.open[goal]].observer
                                   ? glv_block_for(audit, node, (uint32_t)goal)
                                   : OUTCOME_REFUTED;
        if (outcome != OUTCOME_REFUTED)
            return outcome;
    }
    if (node->stage == STAGE_TARGET) {
        node->stage = STAGE_BLOCKS;
        if (!audit->steps[node->fork.target].observer)
            return PUSH(audit->pool, audit->block, node->fork.target) ? OUTCOME_FOUND : OUTCOME_STOPPED;
    }
    enum outcome outcome = glv_next_block(audit, node);
    node->cursor.length = outcome == OUTCOME_FOUND ? (uint16_t)audit->block.count : 0;
    node->fork.soft |=
        outcome == OUTCOME_REFUTED && node->fork.credit != ANY_CREDIT && audit->agenda.total > audit->agenda.due;
    return outcome;
}

static enum outcome take_block(struct audit *audit, struct node next)
{
    for (size_t i = 0; i < audit->block.count; i++) {
        if (!take(audit, audit->block.at[i], &next))
            return OUTCOME_STOPPED;
        next.fork.credit -= next.fork.credit == ANY_CREDIT ? 0 : cost_of(audit, audit->block.at[i]);
    }
    return enter(audit, next);
}

static enum outcome enter_first(void *search)
{
    struct audit *audit = search;
    audit->descent.given_up = audit->agenda.open_count > MOST_ITEMS;
    if (audit->descent.given_up)
        return OUTCOME_PASS;
    if (!audit->rising && !glv_measure_swings(audit))
        return OUTCOME_STOPPED;
    return enter(audit, (struct node){.sum = audit->initial, .settled = audit->initial});
}

static enum outcome try_next(void *search, struct fork *top)
{
    struct audit *audit = search;
    struct node *node = (void *)top;
    if (!return_to(audit, node) || !descent_pay_visit(&audit->descent))
        return OUTCOME_STOPPED;
    enum outcome outcome = choose_block(audit, node);
    audit->descent.given_up = outcome == OUTCOME_PASS;
    return outcome == OUTCOME_FOUND ? take_block(audit, *node) : outcome;
}

static bool reopen(void *search, const struct fork *popped)
{
    struct audit *audit = search;
    struct node node = *(const struct node *)(const void *)popped;
    node.fork.credit = node.fork.credit > audit->pace.stalls / 2 ? node.fork.credit : audit->pace.stalls / 2;
    return return_to(audit, &node) && push(audit, node);
}

static uint32_t culprit(const void *search)
{
    const struct audit *audit = search;
    bool free = !audit->steps[audit->pace.furthest].observer && audit->least_there != NONE;
    const struct entry *entry =
        &audit->ledger->entries.at[audit->steps[free ? audit->least_there : audit->pace.furthest].entry];
    return entry->reason == NONE ? entry->event : entry->reason;
}

struct descent *glv_descent_of(struct audit *audit)
{
    static const struct tactics tactics = {
        sizeof(struct node), enter_first, try_next, reopen, standing_of, culprit, glv_refute_by_excerpts, NULL,
    };
    audit->descent = (struct descent){&tactics, audit, &audit->pace, &audit->agenda, .memo = &audit->memo};
    return &audit->descent;
}
