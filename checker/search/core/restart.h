/* The restart policy of a depth-first search.
 *
 * Plain backtracking is poor at undoing a choice made a little while ago, since it first exhausts all that came after.
 * It also uses up a pending call at the first dead end, where another order would have done, and misses it much later.
 * So a search has no budget of pending calls while it is getting further. When it stalls it goes back some way and
 * starts again, in another order, and each time with a larger budget and more patience. If that does not help it
 * retreats: it goes back further, and forgets that it had got past there.
 *
 * None of this costs a verdict. A failure is "soft" if a move was refused for want of budget anywhere below it, and
 * only a hard failure of the first configuration refutes. In the end the search goes back to the start with all the
 * budget and patience that it needs, and it remembers hard failures throughout. */
#ifndef GLV_SEARCH_CORE_RESTART_H
#define GLV_SEARCH_CORE_RESTART_H

#include "search/core/problem.h"

#define ANY_BUDGET UINT32_MAX

/* Progress is measured by the frontier's target. */
struct restart_policy {
    const struct effort *effort;
    unsigned haste;    /* each step counts as 2^haste */
    bool restarts;     /* otherwise the search is plain backtracking */
    uint32_t furthest; /* the highest target reached since the last retreat */
    uint32_t width;    /* how many actions were open there */
    uint32_t stalls;   /* since then */

    uint32_t record;   /* one more than the highest target ever */
    uint32_t retreats; /* since then */

    uint64_t since;    /* the effort's steps at the last progress or restart */
    uint64_t patience; /* how many more it may take before it has stalled */
    uint32_t floor;    /* a restart goes back to where this target was first reached */
    uint32_t budget;   /* how many more times it may then draw on pending calls */
    uint64_t noise;    /* if not 0, moves are tried in an order that depends on it */

    uint64_t wasted;     /* steps spent in stalls since the record */
    uint64_t retreat_at; /* so many of them, and enough stalls in one place, bring a retreat */
    uint64_t proof_at;   /* so many of them earn the proof search a turn */
    uint64_t first_proof_at;
};

/* For a search among so many actions. */
struct restart_policy glv_restart_policy(const struct problem *problem, uint32_t actions);
/* Notes that the search has got past `furthest`, and returns its budget from there. */
uint32_t glv_note_progress(struct restart_policy *policy, uint32_t target, uint32_t width);
/* Plans the next restart. Returns how many steps the proof search should get first, mostly 0. */
uint64_t glv_note_stall(struct restart_policy *policy);

static inline bool has_stalled(const struct restart_policy *policy)
{
    return (policy->effort->steps - policy->since) << policy->haste > policy->patience;
}

#endif
