/* The subset-sum search. It takes entries a block at a time: some free ones, and then the observer whose demand they
 * meet. The order within a block cannot matter, and a free entry that no observer needs yet can wait until its
 * deadline, when it is a block by itself. */
#ifndef GLV_SEARCH_EXACT_SUMS_SUMS_H
#define GLV_SEARCH_EXACT_SUMS_SUMS_H

#include "search/core/dfs.h"
#include "search/exact/sums/entries.h"

enum { MOST_ITEMS = 4096 }; /* open and pending at once; blocks are made by recursion over them */

/* An entry as one of the frontier's actions. Under that numbering every precedence runs forward. */
struct summand {
    int64_t amount;
    int64_t demand;
    uint32_t entry;
    uint32_t firsts_end; /* the actions that must precede it are firsts[the previous one's end .. this) */
    bool observer;
    bool has_seconds; /* some action must follow it */
};

/* How far the blocks that can follow a configuration have been tried. */
struct block_cursor {
    uint16_t top;    /* the latest item that they may use */
    uint16_t goal;   /* the observer, as an item */
    uint16_t length; /* of the last one tried, which is on the trail; 0 if there is none */
};

enum stage { STAGE_GUESS, STAGE_TARGET, STAGE_BLOCKS };

struct sums_node {
    struct dfs_node dfs;
    int64_t sum;
    int64_t settled; /* the part of it that is not from actions after the target */
    uint32_t least;  /* in by_demand: the first that has not been taken */
    struct block_cursor cursor;
    uint8_t stage;
};

struct sums {
    struct problem *problem;
    struct arena *arena;
    const struct sum_history *history;

    struct summand *summands;
    struct interval *intervals;
    uint32_t *firsts;
    struct frontier frontier;
    struct dfs dfs;
    bool rising; /* no amount is negative, so observers come in the order of their demands */
    VECTOR(uint32_t) by_demand;
    /* If rising: for each required action, how much may be taken besides the actions up to it, before it is. */
    int64_t *slack;
    int64_t *least_slack; /* from each action on; only if some are pending */
    int64_t unit;         /* a pending action costs one of the budget for so much of its amount */
    int64_t pending_sum;  /* of those taken */

    VECTOR(uint32_t) trail;
    VECTOR(struct block_item) items;
    VECTOR(uint32_t) block;
    uint32_t least_there; /* where it got furthest, the observer with the least demand left, if rising; or NONE */
};

extern const struct dfs_client glv_sums_client;

/* From prepare.c. Readies `sums->dfs`, for a search that has its problem, arena and history. True if that
 * refutes the history: the precedences and the times form a cycle, or an observer demands less than what must precede
 * it. */
bool glv_prepare_sums(struct sums *sums, struct conflict *conflict);

/* From blocks.c. Replaces `block`, which holds the last one tried, with the node's next, ending in its observer. False
 * if there is no more; or if too many actions are open, and the search then gives up. */
bool glv_next_block(struct sums *sums, struct sums_node *node);
/* Likewise, but the first block for this one open observer, without pending actions. */
bool glv_block_for(struct sums *sums, const struct sums_node *node, uint32_t goal);

static inline const struct entry *entry_of(const struct sums *sums, uint32_t action)
{
    return &sums->history->entries.at[sums->summands[action].entry];
}

static inline uint32_t firsts_start(const struct sums *sums, uint32_t action)
{
    return action ? sums->summands[action - 1].firsts_end : 0;
}

static inline bool is_ready(const struct sums *sums, uint32_t action)
{
    uint32_t at = firsts_start(sums, action);
    while (at < sums->summands[action].firsts_end && sums->frontier.taken[sums->firsts[at]])
        at++;
    return at == sums->summands[action].firsts_end;
}

static inline uint32_t cost_of(const struct sums *sums, uint32_t action)
{
    int64_t amount = sums->summands[action].amount;
    return action < sums->frontier.required ? 0 : (uint32_t)((MAX(amount, -amount) + sums->unit - 1) / sums->unit);
}

/* The most that the sum may become before the next observer. */
static inline int64_t ceiling_at(const struct sums *sums, uint32_t least)
{
    return least < sums->by_demand.count ? sums->summands[sums->by_demand.at[least]].demand : INT64_MAX;
}

#endif
