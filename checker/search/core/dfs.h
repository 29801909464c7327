/* The depth-first driver of the exact searches. It keeps the path, remembers what fails, restarts as restart.h says,
 * and gives the schedule's other searches their turns. What a move is, it leaves to its client. */
#ifndef GLV_SEARCH_CORE_DFS_H
#define GLV_SEARCH_CORE_DFS_H

#include "search/core/memo.h"

/* A configuration on the path. Each client's own node starts with this. */
struct dfs_node {
    uint32_t trail; /* how many actions have been taken here */
    uint32_t target;
    uint32_t budget; /* of pending calls */
    bool soft;       /* see restart.h */
};

/* Each is given the client. To enter a configuration is to push its node, unless it is a known dead end; or, if it is
 * the goal, to set the status. */
struct dfs_client {
    size_t node_size;
    void (*enter_first)(void *client);
    /* Undoes what came after the top node, and enters what its next move leads to. False if there is no move left. */
    bool (*try_next)(void *client, struct dfs_node *top);
    /* For restarts: undoes what came after a node that has just been popped, and pushes it afresh. */
    void (*reopen)(void *client, const struct dfs_node *popped);
    struct memo_key (*key)(const struct dfs_node *node);

    /* The event that stood in the way where the search got furthest. */
    uint32_t (*obstacle)(const void *client);
    /* Fills the order from the path, at the goal. False if the path is no witness after all. */
    bool (*write_order)(const void *client, struct order *order);
};

enum dfs_status { DFS_SEARCHING, DFS_AT_GOAL, DFS_EXHAUSTED, DFS_GAVE_UP };

struct dfs {
    const struct dfs_client *ops;
    void *client;
    struct problem *problem;
    struct frontier *frontier;
    struct restart_policy policy;
    struct memo memo;
    uint64_t step_limit; /* it gives up once the effort's steps are past this */

    enum dfs_status status;
    void *nodes;
    size_t depth;
    size_t capacity;
    size_t overtaken; /* so many nodes were pushed before it last got further, which ended their budget */
};

/* Memory comes from the frontier's arena. */
struct dfs glv_dfs(const struct dfs_client *ops, void *client, struct problem *problem, struct frontier *frontier);

/* Searches until there is a verdict or the client gives up. Once it has proved slow, it takes turns with others; see
 * struct alternation. */
enum outcome glv_dfs_decide(struct dfs *dfs, struct order *order, struct conflict *conflict);

/* Whether the configuration about to be entered has failed before. If softly, so will the one that it comes from. */
bool glv_has_failed_before(struct dfs *dfs, const struct memo_key *key);

static inline struct dfs_node *dfs_node_at(const struct dfs *dfs, size_t depth)
{
    return (void *)((char *)dfs->nodes + dfs->ops->node_size * depth);
}

static inline struct dfs_node *dfs_top(const struct dfs *dfs)
{
    return dfs_node_at(dfs, dfs->depth - 1);
}

/* Room for one more node, which the caller fills. */
static inline void *dfs_push(struct dfs *dfs)
{
    struct arena *arena = dfs->frontier->arena;
    if (dfs->depth == dfs->capacity)
        must(arena->search, glv_grow(&arena->pool, &dfs->nodes, &dfs->capacity, dfs->depth + 1, dfs->ops->node_size));
    return dfs_node_at(dfs, dfs->depth++);
}

/* Whether the configuration about to be entered is the first, or the furthest yet. If so it gets a new budget. */
static inline bool dfs_gets_further(struct dfs *dfs, uint32_t *budget)
{
    if (dfs->frontier->target <= dfs->policy.furthest && dfs->depth)
        return false;
    *budget = glv_note_progress(&dfs->policy, dfs->frontier->target, dfs->frontier->open_count);
    dfs->overtaken = dfs->depth;
    return true;
}

/* What it costs to come back to a node. */
static inline void dfs_pay_visit(const struct dfs *dfs)
{
    spend(dfs->problem->search, 2 + dfs->frontier->open_count / 4);
}

#endif
