#include "prove/balance.h"

#include "models/builtin.h"
#include "prove/prover.h"

/* An update whose result tells the sum before it and after it. */
static bool is_step(const struct object *object, const struct event *event)
{
    return event->kind == GLV_STRONG_UPDATE && is_checked(event) && atom_is_int(object->values, event->oval);
}

static uint64_t sum_of(const struct object *object, atom value)
{
    return (uint64_t)atom_int(object->values, value);
}

static uint64_t sum_before(const struct object *object, const struct event *event)
{
    return sum_of(object, event->oval) - counter_amount(object->values, event);
}

static bool tally(struct pool *pool, struct table *counts, uint64_t sum)
{
    uint32_t *count = glv_table_at(pool, counts, sum);
    if (count)
        *count = *count == NONE ? 1 : *count + 1;
    return count != NULL;
}

static int64_t count_of(const struct table *counts, uint64_t sum)
{
    return glv_table_get(counts, sum) == NONE ? 0 : glv_table_get(counts, sum);
}

static uint32_t last_exit_from(const struct object *object, uint64_t sum)
{
    uint32_t last = NONE;
    for (uint32_t at = 0; at < object->count; at++) {
        const struct event *event = &object->events[at];
        if (is_step(object, event) && sum_before(object, event) == sum &&
            (last == NONE || event->rtime > object->events[last].rtime))
            last = at;
    }
    return last;
}

enum fit glv_find_imbalance(const struct object *object, struct pool *pool, struct imbalance *found)
{
    if (object->model->shape != SHAPE_SUM)
        return FIT_NO;
    struct table entries = {0}, exits = {0};
    int64_t untold = 0;
    bool room = tally(pool, &entries, object->init == ATOM_NULL ? 0 : sum_of(object, object->init));
    for (const struct event *event = object->events; room && event < object->events + object->count; event++) {
        untold += is_update(event) && !is_step(object, event);
        room = !is_step(object, event) ||
               (tally(pool, &entries, sum_of(object, event->oval)) && tally(pool, &exits, sum_before(object, event)));
    }
    *found = (struct imbalance){.exits = 0};
    for (uint32_t at = 0; room && at < object->count && found->exits <= found->entries; at++) {
        if (!atom_is_int(object->values, object->events[at].oval))
            continue;
        uint64_t sum = sum_of(object, object->events[at].oval);
        *found = (struct imbalance){at, NONE, count_of(&exits, sum), count_of(&entries, sum) + untold};
        found->last_exit = found->exits > found->entries ? last_exit_from(object, sum) : NONE;
    }
    glv_free(pool, entries.slots);
    glv_free(pool, exits.slots);
    return room ? fit_if(found->exits > found->entries) : FIT_NO_MEMORY;
}

/* A proof from the results nearby is easier to follow, so those have the first round. */
void glv_try_balance(struct prover *prover, uint32_t lead)
{
    struct imbalance imbalance;
    if (prover->round != 1 || lead != 0)
        return;
    enum fit fit = glv_find_imbalance(prover->object, &prover->pool, &imbalance);
    if (fit == FIT_NO_MEMORY)
        give_up(prover);
    if (fit != FIT_YES)
        return;
    struct proof proof = plain_proof();
    proof.projection = PROJECT_FEATURES;
    proof.sets = &(struct references){&(struct reference){IN_OVAL, imbalance.named_by, 0, {0}}, 1};
    proof.set_count = 1;
    proof.ending = END_BALANCE;
    prover->result.lead = imbalance.last_exit;
    glv_try_proof(prover, &proof);
}
