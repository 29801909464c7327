/* Proofs that count a collection's items: some that are certainly there should have kept a result from being given. */
#include "base/sort.h"
#include "prove/prover.h"

typedef VECTOR(struct reference) reference_list;

/* One whose result is not known counts as a single take: a proof that this misleads only fails. */
static bool add_bulk_movements(struct prover *prover, uint32_t index)
{
    const struct event *event = &prover->object->events[index];
    bool room = true, known = is_checked(event);
    for (uint32_t i = known ? glv_atom_length(prover->object->values, event->oval) : 1; room && i-- > 0;) {
        struct reference item = {IN_OVAL, index, 1, {i}};
        struct movement movement = {
            item, known ? glv_value_at(prover->object, item) : ATOM_NONE, event->stime, event->rtime, index, false,
            known};
        room = PUSH(&prover->pool, prover->movements, movement);
    }
    return room;
}

static bool add_movement(struct prover *prover, uint32_t index, uint32_t publisher)
{
    if (prover->object->events[index].method == OP_TAKE_MANY)
        return add_bulk_movements(prover, index);
    const struct event *event = &prover->object->events[index], *at = &prover->object->events[publisher];
    bool adds = event->method == OP_ADD, weak = index != publisher;
    bool known = adds || weak || is_checked(event);
    if ((!adds && event->method != OP_TAKE) || (!adds && known && event->oval == ATOM_NULL))
        return true;
    struct movement movement = {{adds ? IN_IVAL : IN_OVAL, index, 0, {0}},
                                !known ? ATOM_NONE : (adds ? event->ival : event->oval),
                                at->stime,
                                at->rtime,
                                publisher,
                                adds,
                                known && !is_pending(at) && (adds || !weak)};
    return PUSH(&prover->pool, prover->movements, movement);
}

static bool gather_movements(struct prover *prover)
{
    const struct object *object = prover->object;
    bool room = true;
    for (uint32_t i = 0; room && i < glv_atom_length(object->values, object->init); i++) {
        struct movement initial = {{IN_INIT, 0, 1, {i}},
                                   glv_atom_item(object->values, object->init, i),
                                   INT64_MIN,
                                   INT64_MIN,
                                   NONE,
                                   true,
                                   true};
        room = PUSH(&prover->pool, prover->movements, initial);
    }
    for (uint32_t i = object->count, merge = NONE; room && i-- > 0;) {
        const struct event *event = &object->events[i];
        bool weak = event->kind == GLV_WEAK_UPDATE && prover->level != LEVEL_LINEARIZABLE;
        merge = event->kind == GLV_MERGE                                     ? i
                : merge != NONE && object->events[merge].proc == event->proc ? merge
                                                                             : NONE;
        if (is_update(event) && (!weak || merge != NONE))
            room = add_movement(prover, i, weak ? merge : i);
    }
    return room;
}

bool glv_list_movements(struct prover *prover)
{
    if (prover->movements.count)
        return true;
    if (!gather_movements(prover))
        return give_up(prover);
    size_t count = prover->movements.count;
    uint32_t *order = NEW(&prover->pool, uint32_t, count);
    struct movement *sorted = NEW(&prover->pool, struct movement, count);
    for (size_t i = 0; order && i < count; i++)
        order[i] = (uint32_t)(count - 1 - i);
    if (!order || !sorted || !SORT_BY(prover->pool.budget, order, count, prover->movements.at, stime))
        return give_up(prover);
    for (size_t i = 0; i < count; i++)
        sorted[i] = prover->movements.at[order[i]];
    glv_free(&prover->pool, prover->movements.at);
    glv_free(&prover->pool, order);
    prover->movements.at = sorted;
    prover->movements.capacity = count;
    return count > 0;
}

/* Items that were certainly added by the time `added`, and that no take which starts by `deadline` returned. */
struct leftovers {
    reference_list references; /* of their values, as many as it takes to outnumber the takes with unknown results */
    uint32_t last_add;         /* the event that added the last item by then */
};

/* Only values below `bound` count, unless that is ATOM_NONE. False if there are too few. */
static bool find_leftovers(struct prover *prover, int64_t added, int64_t deadline, atom bound, struct leftovers *found)
{
    struct pool pool = pool_of(prover->pool.budget);
    struct table balances = {0}; /* from NONE, which is -1 */
    int64_t unknown = 0, last_return = INT64_MIN;
    prover->result.steps += prover->movements.count;
    for (size_t i = 0; i < prover->movements.count && !prover->finished; i++) {
        const struct movement *movement = &prover->movements.at[i];
        if (movement->adds ? !movement->certain || movement->rtime > added : movement->stime > deadline)
            continue;
        uint32_t *balance = glv_table_at(&pool, &balances, movement->value);
        if (balance || give_up(prover))
            *balance += movement->adds ? 1 : NONE;
        unknown += movement->value == ATOM_NONE;
        if (movement->adds && movement->rtime > last_return) {
            last_return = movement->rtime;
            found->last_add = movement->event;
        }
    }
    for (size_t i = 0; i < prover->movements.count && unknown >= 0 && !prover->finished; i++) {
        const struct movement *movement = &prover->movements.at[i];
        int32_t left = movement->adds ? (int32_t)(glv_table_get(&balances, movement->value) + 1) : 0;
        if (left <= 0 || (bound != ATOM_NONE && glv_atom_compare(prover->object->values, movement->value, bound) >= 0))
            continue;
        *glv_table_at(&pool, &balances, movement->value) = NONE;
        unknown -= left;
        if (!PUSH(&prover->pool, found->references, movement->reference))
            give_up(prover);
    }
    glv_pool_release(&pool);
    prover->finished |= prover->result.steps >= prover->allowance;
    return unknown < 0;
}

/* When the add starts that a queue's takes of this value need by the deadline, if each takes the oldest copy. */
static int64_t needed_add(const struct prover *prover, atom value, int64_t deadline)
{
    int64_t needed = 0;
    for (size_t i = 0; i < prover->movements.count; i++) {
        const struct movement *movement = &prover->movements.at[i];
        needed += movement->value == value && !movement->adds && movement->certain && movement->rtime <= deadline;
    }
    for (size_t i = 0; needed && i < prover->movements.count; i++) {
        needed -= prover->movements.at[i].value == value && prover->movements.at[i].adds;
        if (!needed)
            return prover->movements.at[i].stime;
    }
    return INT64_MIN;
}

static void try_overtaking_at(struct prover *prover, uint32_t take)
{
    const struct event *event = &prover->object->events[take];
    if (event->method != OP_TAKE || !is_checked(event) || event->oval == ATOM_NULL)
        return;
    int64_t start = needed_add(prover, event->oval, event->rtime);
    struct leftovers ahead = {.last_add = NONE};
    if (start > INT64_MIN && find_leftovers(prover, start - 1, event->rtime, ATOM_NONE, &ahead)) {
        struct reference behind = {IN_OVAL, take, 0, {0}};
        struct references sets[] = {{ahead.references.at, (uint32_t)ahead.references.count}, {&behind, 1}};
        struct proof proof = plain_proof();
        proof.projection = PROJECT_FEATURES;
        proof.sets = sets;
        proof.set_count = 2;
        proof.ending = END_OVERTAKE;
        proof.first = ahead.last_add;
        proof.second = take;
        glv_try_proof(prover, &proof);
    }
    glv_free(&prover->pool, ahead.references.at);
}

/* A queue's take of an item that older ones should have held back. */
void glv_try_overtaking(struct prover *prover, uint32_t lead)
{
    if (prover->object->model->takes == TAKES_OLDEST && respects_time(prover->level) && glv_list_movements(prover))
        try_overtaking_at(prover, prover->leads.at[lead]);
}

/* A result that says that none of the items is there: an empty take, a priority queue's greater item, or a list. */
void glv_try_lost_items(struct prover *prover, uint32_t lead)
{
    const struct object *object = prover->object;
    const struct event *event = &object->events[prover->leads.at[lead]];
    bool next = event->method == OP_TAKE || event->method == OP_PEEK;
    bool least = next && object->model->takes == TAKES_LEAST && event->oval != ATOM_NULL;
    bool empty = event->method == OP_TAKE_MANY ? !glv_atom_length(object->values, event->oval)
                                               : next && event->oval == ATOM_NULL;
    if (shape_with_bulk(object->model) != SHAPE_COLLECTION || !(least || empty) || !glv_list_movements(prover))
        return;
    const struct event *action = &object->events[glv_action_of(prover, prover->leads.at[lead])];
    struct leftovers lost = {.last_add = NONE};
    if (action->stime > INT64_MIN &&
        find_leftovers(prover, action->stime - 1, action->rtime, least ? event->oval : ATOM_NONE, &lost)) {
        struct references set = {lost.references.at, (uint32_t)lost.references.count};
        struct proof proof = plain_proof();
        proof.projection = PROJECT_FEATURES;
        proof.sets = &set;
        proof.set_count = 1;
        glv_try_around(prover, proof, lead, true);
    }
    glv_free(&prover->pool, lost.references.at);
}
