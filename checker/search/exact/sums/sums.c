#include "search/exact/sums/sums.h"

#include "search/exact/exact.h"

static void take(struct sums *sums, uint32_t action, struct sums_node *node)
{
    node->sum += sums->summands[action].amount;
    sums->pending_sum += action >= sums->frontier.required ? sums->summands[action].amount : 0;
    APPEND(sums->arena, sums->trail, action);
    glv_frontier_take(&sums->frontier, action);
}

/* An action that adds nothing is taken as soon as it can be: that changes no sum. */
static void take_idle_actions(struct sums *sums, struct sums_node *node)
{
    for (uint32_t i = 0; i < sums->frontier.open_count; i++) {
        uint32_t action = sums->frontier.open[i];
        const struct summand *summand = &sums->summands[action];
        if (!summand->amount && (!summand->observer || summand->demand == node->sum) && is_ready(sums, action)) {
            take(sums, action, node);
            i--; /* whatever it has opened has a higher number */
        }
    }
}

static struct memo_key key_of(const struct dfs_node *base)
{
    return (struct memo_key){.state = (uint64_t)((const struct sums_node *)(const void *)base)->sum,
                             .budget = base->budget};
}

/* Whether so much has been taken ahead of its deadline that what is due first no longer fits under some demand. */
static bool is_overdrawn(const struct sums *sums, const struct sums_node *node)
{
    const struct frontier *frontier = &sums->frontier;
    if (node->sum > ceiling_at(sums, node->least) ||
        (sums->least_slack && sums->pending_sum > sums->least_slack[frontier->target]))
        return true;
    int64_t ahead = node->sum - node->settled;
    uint32_t end = MIN(frontier->target + SUMS_LOOKAHEAD * frontier->open_count, frontier->required);
    for (uint32_t action = frontier->target; sums->slack && ahead > sums->pending_sum && action < end; action++) {
        ahead -= frontier->taken[action] ? sums->summands[action].amount : 0;
        if (ahead > sums->slack[action])
            return true;
    }
    return false;
}

static void push(struct sums *sums, struct sums_node node)
{
    node.dfs.trail = (uint32_t)sums->trail.count;
    node.dfs.soft = false;
    node.cursor = (struct block_cursor){0, 0, 0};
    node.stage = sums->dfs.policy.noise || !sums->rising ? STAGE_GUESS : STAGE_TARGET;
    *(struct sums_node *)dfs_push(&sums->dfs) = node;
}

static void enter(struct sums *sums, struct sums_node node)
{
    take_idle_actions(sums, &node);
    if (sums->frontier.target == sums->frontier.required) {
        sums->dfs.status = DFS_AT_GOAL;
        return;
    }
    for (; node.dfs.target < sums->frontier.target; node.dfs.target++)
        node.settled += sums->summands[node.dfs.target].amount;
    while (node.least < sums->by_demand.count && sums->frontier.taken[sums->by_demand.at[node.least]])
        node.least++;
    if (dfs_gets_further(&sums->dfs, &node.dfs.budget))
        sums->least_there = node.least < sums->by_demand.count ? sums->by_demand.at[node.least] : NONE;
    struct memo_key key = key_of(&node.dfs);
    if (!is_overdrawn(sums, &node) && !glv_has_failed_before(&sums->dfs, &key))
        push(sums, node);
}

/* Goes back to the node's configuration, keeping the block that was taken from it. */
static void return_to(struct sums *sums, const struct sums_node *node)
{
    sums->block.count = 0;
    for (uint32_t i = 0; i < node->cursor.length; i++)
        APPEND(sums->arena, sums->block, sums->trail.at[node->dfs.trail + i]);
    while (sums->trail.count > node->dfs.trail) {
        uint32_t action = sums->trail.at[--sums->trail.count];
        sums->pending_sum -= action >= sums->frontier.required ? sums->summands[action].amount : 0;
        glv_frontier_undo(&sums->frontier, action);
    }
}

/* A place among the open actions. With amounts of both signs, that of the observer whose demand is nearest, since a
 * search that swings up and down uses up the open actions; otherwise, after a restart, a random one. */
static uint32_t guess_goal(const struct sums *sums, int64_t sum)
{
    uint64_t noise = sums->dfs.policy.noise, steps = sums->problem->search->effort.steps, least = UINT64_MAX;
    if (sums->rising)
        return (uint32_t)(hash_more(noise, steps) % sums->frontier.open_count);
    uint32_t nearest = 0;
    for (uint32_t i = 0; i < sums->frontier.open_count; i++) {
        const struct summand *summand = &sums->summands[sums->frontier.open[i]];
        uint64_t distance = (uint64_t)MAX(sum - summand->demand, summand->demand - sum) +
                            (noise ? hash_more(steps, i) % SUMS_NOISE : 0);
        if (summand->observer && distance < least) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}

/* If the target is free and belongs to the next block, it can go first. Otherwise that block comes before the target,
 * so all of it is open or pending. Ahead of these comes a guess. False if none is left. */
static bool choose_block(struct sums *sums, struct sums_node *node)
{
    if (node->stage == STAGE_GUESS) {
        node->stage = STAGE_TARGET;
        uint32_t goal = guess_goal(sums, node->sum);
        if (sums->summands[sums->frontier.open[goal]].observer && glv_block_for(sums, node, goal))
            return true;
    }
    if (node->stage == STAGE_TARGET) {
        node->stage = STAGE_BLOCKS;
        if (!sums->summands[node->dfs.target].observer) {
            APPEND(sums->arena, sums->block, node->dfs.target);
            return true;
        }
    }
    bool found = glv_next_block(sums, node);
    node->cursor.length = found ? (uint16_t)sums->block.count : 0;
    node->dfs.soft |= !found && node->dfs.budget != ANY_BUDGET && has_pending(&sums->frontier);
    return found;
}

static void enter_first(void *client)
{
    struct sums *sums = client;
    if (sums->frontier.open_count > MOST_ITEMS)
        sums->dfs.status = DFS_GAVE_UP;
    else
        enter(sums, (struct sums_node){.sum = 0});
}

static bool try_next(void *client, struct dfs_node *top)
{
    struct sums *sums = client;
    struct sums_node *node = (void *)top;
    return_to(sums, node);
    dfs_pay_visit(&sums->dfs);
    if (!choose_block(sums, node) || sums->dfs.status == DFS_GAVE_UP)
        return sums->dfs.status == DFS_GAVE_UP;
    struct sums_node next = *node;
    for (size_t i = 0; i < sums->block.count; i++) {
        take(sums, sums->block.at[i], &next);
        next.dfs.budget -= next.dfs.budget == ANY_BUDGET ? 0 : cost_of(sums, sums->block.at[i]);
    }
    enter(sums, next);
    return true;
}

static void reopen(void *client, const struct dfs_node *popped)
{
    struct sums *sums = client;
    struct sums_node node = *(const struct sums_node *)(const void *)popped;
    node.dfs.budget = MAX(node.dfs.budget, sums->dfs.policy.stalls / 2);
    return_to(sums, &node);
    push(sums, node);
}

static uint32_t obstacle(const void *client)
{
    const struct sums *sums = client;
    uint32_t target = sums->dfs.policy.furthest;
    const struct entry *entry =
        entry_of(sums, sums->summands[target].observer || sums->least_there == NONE ? target : sums->least_there);
    return entry->reason == NONE ? entry->event : entry->reason;
}

static bool write_order(const void *client, struct order *order)
{
    const struct sums *sums = client;
    for (size_t i = 0; i < sums->trail.count; i++)
        order_append(order, entry_of(sums, sums->trail.at[i])->event);
    return true;
}

const struct dfs_client glv_sums_client = {
    sizeof(struct sums_node), enter_first, try_next, reopen, key_of, obstacle, write_order,
};

enum outcome glv_search_sums(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct sum_history history;
    struct sums sums = {problem, &scratch, .history = &history};
    enum setup setup = glv_fold_sums(&history, problem->object, &scratch, conflict);
    if (setup == SETUP_UNUSABLE)
        return OUTCOME_PASS;
    if (setup == SETUP_REFUTES || glv_prepare_sums(&sums, conflict))
        return OUTCOME_REFUTED;
    return glv_dfs_decide(&sums.dfs, order, conflict);
}
