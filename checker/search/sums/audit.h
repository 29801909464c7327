/* The search over a ledger. It takes entries a block at a time: some free ones, and then the observer whose demand
 * they meet. The order within a block cannot matter, and a free entry that no observer needs yet can wait until its
 * deadline, when it is a block by itself. */
#ifndef GLV_SEARCH_SUMS_AUDIT_H
#define GLV_SEARCH_SUMS_AUDIT_H

#include "search/descent.h"
#include "search/sums/ledger.h"

enum { MOST_ITEMS = 4096 }; /* open and pending at once; blocks are made by recursion over them */

/* An entry under the agenda's numbering, in which every precedence runs forward. */
struct step {
    int64_t amount;
    int64_t demand;
    uint32_t entry;
    uint32_t firsts_end; /* the steps that must precede it are firsts[the previous step's end .. this) */
    bool observer;
    bool has_seconds; /* some step must follow it */
};

/* How far the blocks that can follow a configuration have been tried. */
struct cursor {
    uint16_t top;    /* the latest item that they may use */
    uint16_t goal;   /* the observer, as an item */
    uint16_t length; /* of the last one tried, which is on the trail; 0 if there is none */
};

enum stage { STAGE_GUESS, STAGE_TARGET, STAGE_BLOCKS };

struct node {
    struct fork fork;
    int64_t sum;
    int64_t settled; /* the part of it that is not from steps after the target */
    uint32_t least;  /* in by_demand: the first that has not been taken */
    struct cursor cursor;
    uint8_t stage;
};

/* An open or pending step, while blocks are being made. */
struct item {
    uint32_t step;
    uint32_t twin;     /* an earlier item that must be used before this one, or NONE */
    uint32_t required; /* by how many that are in the block */
    bool was_used;     /* by the last block tried */
    bool used;
    /* Of the free items before this one. */
    int64_t lowest;
    int64_t highest;
    int64_t divisor;
};

/* The positive amounts and the negative ones, added up apart. */
struct sides {
    int64_t up;
    int64_t down;
};

/* The steps whose results an excerpt heeds. */
struct scope {
    uint32_t centre;
    uint32_t reach; /* so many on each side of it */
    uint32_t also;  /* and this one, unless it is NONE */
    bool anchored;
};

struct audit {
    const struct ledger *ledger;
    struct effort *effort;
    struct pool *pool;
    struct pace pace;
    int64_t initial;

    struct step *steps;
    struct term *terms;
    uint32_t *firsts;
    struct agenda agenda;
    struct memo memo;
    bool rising; /* no amount is negative, so observers come in the order of their demands */
    VECTOR(uint32_t) by_demand;
    /* If rising: for each step with a deadline, how much may be taken besides the steps up to it, before it is. */
    int64_t *slack;
    int64_t *least_slack;    /* from each step on; only if there are pending steps */
    struct scope impossible; /* unless its centre is NONE, that observer demands less than what must precede it */
    int64_t unit;            /* a pending step costs one credit for so much of its amount */
    int64_t pending_sum;     /* of those taken */

    /* Unless rising; both are about the steps with a deadline. */
    struct sides *started; /* for each count, the first so many by start */
    struct sides taken;

    struct descent descent;
    VECTOR(uint32_t) trail;
    VECTOR(struct item) items;
    VECTOR(uint32_t) block;

    uint32_t least_there; /* where it got furthest, the observer with the least demand left, if rising; or NONE */
};

/* Fills the ledger and numbers its steps. OUTCOME_FOUND if the search can go ahead. */
enum outcome glv_open_audit(struct attempt *attempt, struct ledger *ledger, struct audit *audit);

/* Set the first five fields, and zero the rest. OUTCOME_FOUND if the search can go ahead; OUTCOME_REFUTED if the
 * precedences and the times form a cycle. */
enum outcome glv_number_steps(struct audit *audit, struct blame *blame);

/* Readies the search of a numbered audit. It gives up where too many steps are open. */
struct descent *glv_descent_of(struct audit *audit);

/* Replaces `block`, which holds the last one tried, with the node's next, ending in its observer. OUTCOME_REFUTED if
 * there is no more, and OUTCOME_PASS if too many steps are open. */
enum outcome glv_next_block(struct audit *audit, struct node *node);
/* Likewise, but the first block for this one open observer, without pending steps. */
enum outcome glv_block_for(struct audit *audit, const struct node *node, uint32_t goal);

/* From swing.c. Fills `started`; false if memory is refused. */
bool glv_measure_swings(struct audit *audit);
/* How much more, at the least, must come from pending steps for the next few demands to be met. */
int64_t glv_shortfall(const struct audit *audit);
/* The open observer whose demand is nearest, as an item; any item if there is none. */
uint32_t glv_nearest_observer(const struct audit *audit, int64_t sum);

/* OUTCOME_PASS if the excerpt can be explained, or takes more than about so many steps. */
enum outcome glv_refute_excerpt(const struct audit *audit, struct scope scope, uint64_t steps, struct blame *blame);
/* Tries ever wider excerpts round where an audit got furthest, for about `steps` in all. */
enum outcome glv_refute_by_excerpts(const void *search, uint64_t steps, struct blame *blame);

static inline void count_in(struct sides *sides, int64_t amount, int sign)
{
    sides->up += amount > 0 ? sign * amount : 0;
    sides->down += amount < 0 ? sign * amount : 0;
}

static inline uint32_t firsts_start(const struct audit *audit, uint32_t step)
{
    return step ? audit->steps[step - 1].firsts_end : 0;
}

static inline bool is_ready(const struct audit *audit, uint32_t step)
{
    uint32_t at = firsts_start(audit, step);
    while (at < audit->steps[step].firsts_end && audit->agenda.taken[audit->firsts[at]])
        at++;
    return at == audit->steps[step].firsts_end;
}

static inline uint32_t cost_of(const struct audit *audit, uint32_t step)
{
    int64_t amount = audit->steps[step].amount;
    return step < audit->agenda.due ? 0 : (uint32_t)(((amount < 0 ? -amount : amount) + audit->unit - 1) / audit->unit);
}

/* The most that the sum may become before the next observer. */
static inline int64_t ceiling_at(const struct audit *audit, uint32_t least)
{
    return least < audit->by_demand.count ? audit->steps[audit->by_demand.at[least]].demand : INT64_MAX;
}

#endif
