/* The schedule of attempts. Cheap guesses come first, and each round tries more of them for longer. */
#include "prove/prover.h"

#include "base/sort.h"
#include <stdlib.h>

enum {
    ROUNDS = 5,
    FIRST_PATIENCE = 1 << 14, /* steps for an attempt in the first round, */
    PATIENCE_PER_EVENT = 4,   /* besides those for going through the history */
    PATIENCE_GROWTH = 6,
    LEAD_GROWTH = 4
};

static void try_everything(struct prover *prover, uint32_t lead)
{
    struct proof proof = plain_proof();
    if (lead == 0)
        glv_try_proof(prover, &proof);
}

static void try_short_history(struct prover *prover, uint32_t lead)
{
    if (prover->object->count <= SHORT_HISTORY)
        try_everything(prover, lead);
}

static const struct {
    const char *name;
    strategy *run;
} strategies[] = {
    {"all orders", try_short_history},  {"values", glv_try_values},           {"counts", glv_try_counts},
    {"overwrites", glv_try_overwrites}, {"features", glv_try_features},       {"overtaking", glv_try_overtaking},
    {"lost items", glv_try_lost_items}, {"more values", glv_try_more_values}, {"balance", glv_try_balance},
    {"all orders", try_everything},
};

static uint64_t hash_of(const struct object *object, const struct proof *proof)
{
    uint64_t words[] = {proof->from,   proof->to,    proof->projection, proof->forgets,
                        proof->ending, proof->first, proof->second};
    uint64_t hash = glv_hash_bytes(words, sizeof words);
    for (uint32_t i = 0; i < proof->remembered_count; i++)
        hash = hash_more(hash, proof->remembered[i]);
    for (uint32_t i = 0; i < proof->set_count; i++) {
        hash = hash_more(hash, proof->sets[i].count);
        for (uint32_t at = 0; at < proof->sets[i].count; at++) {
            struct reference reference = proof->sets[i].at[at];
            hash = hash_more(hash, shape_with_bulk(object->model) == SHAPE_OPAQUE ? reference.event
                                                                                  : glv_value_at(object, reference));
        }
    }
    return hash;
}

static void *duplicate(struct pool *pool, const void *items, size_t count, size_t size)
{
    void *made = glv_alloc(pool, count, size);
    return made && count ? memcpy(made, items, count * size) : made;
}

/* NULL if memory is refused. */
static const struct proof *copy_of(const struct proof *proof, struct pool *pool)
{
    struct proof *made = duplicate(pool, proof, 1, sizeof *proof);
    if (!made || !(made->remembered = duplicate(pool, proof->remembered, proof->remembered_count, sizeof(uint32_t))) ||
        !(made->sets = duplicate(pool, proof->sets, proof->set_count, sizeof(struct references))))
        return NULL;
    for (uint32_t i = 0; i < made->set_count; i++) {
        if (!(made->sets[i].at = duplicate(pool, proof->sets[i].at, proof->sets[i].count, sizeof(struct reference))))
            return NULL;
    }
    return made;
}

enum proof_outcome glv_try_proof(struct prover *prover, const struct proof *proof)
{
    uint32_t *failed =
        prover->finished ? NULL : glv_table_at(&prover->pool, &prover->failed, hash_of(prover->object, proof));
    if (!failed) {
        give_up(prover);
        return PROOF_STOPPED;
    }
    if (*failed == ROUNDS || *failed == prover->round)
        return *failed == ROUNDS ? PROOF_FAILS : PROOF_STOPPED;
    uint64_t left = prover->allowance - prover->result.steps;
    struct effort effort = effort_of(prover->pool.budget, prover->patience < left ? prover->patience : left);
    enum proof_outcome outcome = glv_check_proof(prover->object, prover->level, proof, &effort);
    *failed = outcome == PROOF_FAILS ? ROUNDS : prover->round;
    prover->result.attempts++;
    prover->result.steps += effort.steps + prover->object->count / 8;
    if (outcome == PROOF_REFUTES)
        prover->result.proof = copy_of(proof, prover->result_pool);
    prover->finished = outcome == PROOF_REFUTES || prover->result.steps >= prover->allowance ||
                       (outcome == PROOF_STOPPED && effort.stop != STOP_STEPS);
    return outcome;
}

static bool add_lead(struct prover *prover, uint32_t event)
{
    for (uint32_t i = 0; i < prover->conflict_size; i++) {
        if (prover->leads.at[i] == event)
            return true;
    }
    return PUSH(&prover->pool, prover->leads, event) || give_up(prover);
}

static bool lead_with_neighbours(struct prover *prover)
{
    const struct object *object = prover->object;
    struct neighbour {
        int64_t distance;
    } *neighbours = NEW(&prover->pool, struct neighbour, object->count);
    if (!neighbours)
        return give_up(prover);
    const struct event *culprit = &object->events[prover->leads.at[0]];
    int64_t time = is_pending(culprit) ? culprit->stime : culprit->rtime;
    for (uint32_t i = 0; i < object->count; i++) {
        neighbours[i].distance = llabs(object->events[i].rtime / 4 - time / 4);
        if (is_checked(&object->events[i]) && !add_lead(prover, i))
            return false;
    }
    return SORT_BY(prover->pool.budget, prover->leads.at + prover->conflict_size,
                   prover->leads.count - prover->conflict_size, neighbours, distance) ||
           give_up(prover);
}

static void play_round(struct prover *prover, size_t leads)
{
    for (size_t i = 0; i < sizeof strategies / sizeof *strategies && !prover->finished; i++) {
        prover->result.strategy = strategies[i].name;
        for (uint32_t lead = 0; lead < leads && lead < prover->leads.count && !prover->finished; lead++) {
            prover->result.lead = prover->leads.at[lead];
            strategies[i].run(prover, lead);
        }
    }
}

struct proving glv_confirm_proof(const struct object *object, enum level level, const struct proof *proof,
                                 uint64_t steps, struct pool *pool)
{
    struct effort effort = effort_of(pool->budget, steps);
    bool refutes = glv_check_proof(object, level, proof, &effort) == PROOF_REFUTES;
    return (struct proving){refutes ? copy_of(proof, pool) : NULL, .attempts = 1, .steps = effort.steps};
}

struct proving glv_find_proof(const struct object *object, enum level level, const uint32_t *leads, uint32_t lead_count,
                              uint64_t steps, struct pool *pool)
{
    struct prover prover = {
        .object = object, .level = level, .pool = pool_of(pool->budget), .result_pool = pool, .allowance = steps};
    for (uint32_t i = 0; i < lead_count && add_lead(&prover, leads[i] < object->count ? leads[i] : 0); i++)
        prover.conflict_size = (uint32_t)prover.leads.count;
    uint64_t patience = FIRST_PATIENCE;
    for (size_t tried = 2; prover.round < ROUNDS && !prover.finished; prover.round++) {
        if (prover.round == 1)
            lead_with_neighbours(&prover);
        prover.patience = patience + (uint64_t)PATIENCE_PER_EVENT * object->count;
        play_round(&prover, tried);
        patience *= PATIENCE_GROWTH;
        tried *= LEAD_GROWTH;
    }
    glv_pool_release(&prover.pool);
    return prover.result;
}
