#include "search/core/dfs.h"

struct dfs glv_dfs(const struct dfs_client *ops, void *client, struct problem *problem, struct frontier *frontier)
{
    struct dfs dfs = {
        ops, client, problem, frontier, glv_restart_policy(problem, frontier->total), .memo.frontier = frontier};
    dfs.step_limit = UNLIMITED;
    return dfs;
}

bool glv_has_failed_before(struct dfs *dfs, const struct memo_key *key)
{
    enum failure failure = glv_memo_recall(&dfs->memo, key);
    if (failure == SOFT_FAILURE)
        dfs_top(dfs)->soft = true;
    return failure != NO_FAILURE;
}

static void pop(struct dfs *dfs)
{
    dfs->depth--;
    dfs->overtaken = MIN(dfs->overtaken, dfs->depth);
}

/* A node that was overtaken has not failed with the budget that it had. If it were remembered so, each pending call in
 * a row would take twice the budget of the one before. */
static void pop_failed(struct dfs *dfs)
{
    const struct dfs_node *node = dfs_top(dfs);
    struct memo_key key = dfs->ops->key(node);
    bool outdated = dfs->depth <= dfs->overtaken || node->budget == ANY_BUDGET;
    key.budget = !node->soft ? ANY_BUDGET : outdated ? 0 : node->budget;
    pop(dfs);
    if (dfs->depth)
        dfs_top(dfs)->soft |= node->soft;
    glv_memo_add(&dfs->memo, &key);
}

static bool is_at_floor(const struct dfs *dfs)
{
    return dfs->depth == 1 || dfs_node_at(dfs, dfs->depth - 2)->target < dfs->policy.floor;
}

static void restart(struct dfs *dfs)
{
    while (!is_at_floor(dfs))
        pop(dfs);
    struct dfs_node *node = dfs_top(dfs);
    node->budget = dfs->policy.budget;
    pop(dfs);
    dfs->ops->reopen(dfs->client, node);
}

/* Leaves the status at DFS_SEARCHING if it stalls, and can then be run again. */
static void run(struct dfs *dfs)
{
    if (!dfs->depth)
        dfs->ops->enter_first(dfs->client);
    else if (dfs->policy.restarts)
        restart(dfs);
    dfs->policy.since = dfs->policy.effort->steps;
    while (dfs->status == DFS_SEARCHING && dfs->depth && !has_stalled(&dfs->policy)) {
        if (dfs->ops->try_next(dfs->client, dfs_top(dfs))) {
            if (dfs->status == DFS_SEARCHING && dfs->policy.effort->steps > dfs->step_limit)
                dfs->status = DFS_GAVE_UP;
            continue;
        }
        if (dfs_top(dfs)->soft && is_at_floor(dfs))
            return;
        pop_failed(dfs);
    }
    if (dfs->status == DFS_SEARCHING && !dfs->depth)
        dfs->status = DFS_EXHAUSTED;
}

static void show_progress(const struct dfs *dfs)
{
    struct problem *problem = dfs->problem;
    problem->reached =
        (uint32_t)((uint64_t)problem->object->count * dfs->policy.furthest / (dfs->frontier->required + 1));
    if (problem->search->effort.done)
        atomic_store_explicit(problem->search->effort.done, problem->reached, memory_order_relaxed);
}

enum outcome glv_dfs_decide(struct dfs *dfs, struct order *order, struct conflict *conflict)
{
    struct search *search = dfs->problem->search;
    uint64_t first_turn = (PROOF_AFTER_STEPS + TURNS_AFTER_STEPS * (uint64_t)dfs->frontier->total) >> dfs->policy.haste;
    struct alternation turn = {.arena = dfs->frontier->arena};
    for (uint64_t since = search->effort.steps;;) {
        run(dfs);
        show_progress(dfs);
        if (dfs->status == DFS_GAVE_UP)
            return OUTCOME_PASS;
        if (dfs->status == DFS_AT_GOAL)
            return dfs->ops->write_order(dfs->client, order) ? OUTCOME_WITNESS : OUTCOME_PASS;
        if (dfs->policy.furthest + 1 >= dfs->policy.record) /* not after a retreat */
            conflict->culprit = dfs->ops->obstacle(dfs->client);
        if (dfs->status == DFS_EXHAUSTED)
            return OUTCOME_REFUTED;
        dfs->problem->obstacle = conflict->culprit;
        dfs->problem->wasted = glv_note_stall(&dfs->policy);
        turn.steps = search->effort.steps - since < first_turn ? 0 : search->effort.steps - since;
        if (!dfs->problem->take_turns || (!turn.steps && !dfs->problem->wasted))
            continue;
        uint64_t before = search->effort.steps;
        enum outcome outcome = dfs->problem->take_turns(dfs->problem, &turn, order, conflict);
        if (outcome != OUTCOME_PASS)
            return outcome;
        since = turn.steps ? search->effort.steps : since + search->effort.steps - before;
    }
}
