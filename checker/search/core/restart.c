#include "search/core/restart.h"

/* An attempt at a proof takes a pass over the whole, so a long history waits longer for one. */
struct restart_policy glv_restart_policy(const struct problem *problem, uint32_t actions)
{
    struct restart_policy policy = {&problem->search->effort, .patience = RESTART_PATIENCE, .budget = ANY_BUDGET};
    policy.restarts = is_enabled(problem, TECHNIQUE_RESTARTS);
    policy.haste = is_enabled(problem, TECHNIQUE_PATIENCE) ? 0 : RESTART_HASTE;
    policy.proof_at = policy.first_proof_at = PROOF_AFTER_STEPS + (uint64_t)actions;
    return policy;
}

static uint64_t doubled(uint64_t base, uint32_t times)
{
    return base << MIN(times, 24);
}

/* The distance goes round in cycles, since nothing says how far back the mistake was. */
static void plan(struct restart_policy *policy)
{
    uint32_t cycles = policy->stalls / RESTART_CYCLE;
    uint64_t distance = doubled(policy->width + 2, (policy->stalls + 1) % RESTART_CYCLE + cycles / 2);
    bool last = cycles >= RESTART_LAST_CYCLE;
    policy->patience = doubled(RESTART_PATIENCE + (uint64_t)RESTART_PATIENCE_PER_OPEN * policy->width, cycles / 2);
    policy->patience = last ? UNLIMITED : policy->patience;
    policy->floor = distance < policy->furthest && !last ? policy->furthest - (uint32_t)distance : 0;
    bool rationed = policy->restarts && cycles <= RESTART_RATIONED_CYCLES;
    policy->budget = !rationed ? ANY_BUDGET : policy->stalls ? UINT32_C(1) << cycles : 0;
    policy->noise = policy->restarts && policy->stalls > 1 ? hash_more(policy->wasted, policy->stalls) : 0;
}

uint32_t glv_note_progress(struct restart_policy *policy, uint32_t target, uint32_t width)
{
    policy->furthest = target;
    policy->since = policy->effort->steps;
    policy->width = width;
    policy->stalls = 0;
    if (target >= policy->record) {
        policy->record = target + 1;
        policy->retreats = 0;
        policy->wasted = 0;
        policy->proof_at = policy->first_proof_at;
        policy->retreat_at = RETREAT_AFTER_STEPS;
    }
    plan(policy);
    return policy->budget;
}

/* Each retreat allows more stalls before the next, so the plain search gets its turn in the end. */
static void retreat(struct restart_policy *policy)
{
    uint64_t distance = doubled(4 * ((uint64_t)policy->width + 2), policy->retreats % 4 + policy->retreats / 4);
    policy->retreats++;
    policy->retreat_at = policy->wasted + RETREAT_AFTER_STEPS;
    policy->furthest = distance < policy->furthest ? policy->furthest - (uint32_t)distance : 0;
    policy->stalls = 2;
    plan(policy);
}

/* Doubling keeps the steps of the search and those of the proof search within a constant factor of each other. */
uint64_t glv_note_stall(struct restart_policy *policy)
{
    policy->wasted += (policy->effort->steps - policy->since) << policy->haste;
    policy->stalls++;
    plan(policy);
    if (policy->wasted >= policy->proof_at && policy->furthest + 1 == policy->record) {
        policy->proof_at = 2 * policy->wasted;
        return policy->wasted >> policy->haste;
    }
    if (policy->restarts && policy->stalls >= RETREAT_AFTER_STALLS + 2 * policy->retreats &&
        policy->wasted >= policy->retreat_at)
        retreat(policy);
    return 0;
}
