/* How a depth-first search spends its steps.
 *
 * Plain backtracking is poor at undoing a choice made a little while ago, since it first exhausts all that came after.
 * It also spends a pending call at the first dead end, where another order would have done, and misses it much later.
 * So a search has no credit for pending calls while it is getting further. When it stalls it goes back some way and
 * starts again, in another order, and each time with more credit and more patience. If that does not help
 * it retreats: it goes back further, and forgets that it had got past there.
 *
 * None of this costs a verdict. A failure is "soft" if a move was refused for want of credit anywhere below it, and
 * only a hard failure of the first configuration refutes. In the end the search goes back to the start with all the
 * credit and patience that it needs, and it remembers hard failures throughout. */
#ifndef GLV_SEARCH_PACE_H
#define GLV_SEARCH_PACE_H

#include "search/technique.h"

#define ANY_CREDIT UINT32_MAX

struct pace {
    struct effort *effort;
    unsigned haste;    /* each step counts as 2^haste */
    bool restarts;     /* otherwise the search is plain backtracking */
    uint32_t furthest; /* the highest target reached since the last retreat */
    uint32_t width;    /* how many steps were open there */
    uint32_t stalls;   /* since then */

    uint32_t record;   /* one more than the highest target ever */
    uint32_t retreats; /* since then */

    uint64_t since;    /* the effort's steps at the last progress or restart */
    uint64_t patience; /* how many more it may take */
    uint32_t floor;    /* a restart goes back to where this target was first reached */
    uint32_t credit;   /* how many more times it may then draw on pending calls */
    uint64_t noise;    /* if not 0, moves are tried in an order that depends on it */

    uint64_t wasted;     /* steps spent in stalls since the record */
    uint64_t retreat_at; /* so many of them, and enough stalls in one place, bring a retreat */
    uint64_t refute_at;  /* so many wasted steps earn local refutation a turn */
    uint64_t least_refute_at;
};

/* For a history of so many steps. */
struct pace glv_pace_for(struct attempt *attempt, uint32_t steps);
/* Plain backtracking that gives up after so many steps without progress. */
struct pace glv_plain_pace(struct effort *effort, uint64_t patience);

/* Notes that the search has got past `furthest`, and returns its credit from there. */
uint32_t glv_pace_progress(struct pace *pace, uint32_t target, uint32_t width);
/* Plans the next restart. Returns how many steps local refutation should get first, mostly 0. */
uint64_t glv_pace_stall(struct pace *pace);

static inline bool pace_is_stalled(const struct pace *pace)
{
    return (pace->effort->steps - pace->since) << pace->haste > pace->patience;
}

static inline uint32_t credit_after_spending(uint32_t credit)
{
    return credit == ANY_CREDIT ? credit : credit - 1;
}

/* Lets the effort go on for at most so many more steps. Returns what to give glv_restore_effort(). */
uint64_t glv_narrow_effort(struct effort *effort, uint64_t steps);
/* Whether the work was stopped by the narrower limit alone, and so may go on. */
bool glv_restore_effort(struct effort *effort, uint64_t limit);

void glv_note_progress(struct attempt *attempt, uint32_t furthest, uint32_t due);

#endif
