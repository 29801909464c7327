/* Proofs that keep the calls on a few values or keys, and run them through the model. */
#include "prove/prover.h"

enum { MAX_KEPT = 64, MAX_LISTED = 32, FIRST_PARTNERS = 4, PARTNER_GROWTH_BITS = 2 };

struct kept {
    struct reference at[MAX_KEPT];
    uint32_t count;
};

static bool by_value(const struct object *object)
{
    return object->model->takes != TAKES_NOTHING;
}

static bool keep_reference(const struct object *object, struct kept *kept, struct reference reference)
{
    atom value = glv_value_at(object, reference);
    for (uint32_t i = 0; by_value(object) && i < kept->count; i++) {
        if (glv_value_at(object, kept->at[i]) == value)
            return false;
    }
    if (kept->count == MAX_KEPT || (by_value(object) && (value == ATOM_NULL || value == ATOM_NONE)))
        return false;
    kept->at[kept->count++] = reference;
    return true;
}

static void keep_event(const struct object *object, struct kept *kept, uint32_t index)
{
    const struct event *event = &object->events[index];
    if (event->method == OP_TAKE_MANY) {
        for (uint32_t i = 0; i < glv_atom_length(object->values, event->oval) && kept->count < MAX_LISTED; i++)
            keep_reference(object, kept, (struct reference){IN_OVAL, index, 1, {i}});
        return;
    }
    bool next = by_value(object) && (event->method == OP_TAKE || event->method == OP_PEEK);
    if (!is_sync(event))
        keep_reference(object, kept, (struct reference){next ? IN_OVAL : IN_IVAL, index, 0, {0}});
}

/* A bulk dequeue's list may be wrong in itself. It then takes only that call and the adds of its items to show it. */
static void attempt_with_adds_alone(struct prover *prover, struct proof proof, uint32_t take)
{
    uint32_t remembered[MAX_KEPT + 1] = {take};
    proof.forgets = true;
    proof.remembered = remembered;
    proof.remembered_count = 1;
    prover->result.steps += prover->movements.count;
    for (size_t i = 0; i < prover->movements.count && proof.remembered_count <= MAX_KEPT; i++) {
        const struct movement *movement = &prover->movements.at[i];
        for (uint32_t at = 0; movement->adds && movement->event != NONE && at < proof.sets->count; at++) {
            if (movement->value == glv_value_at(prover->object, proof.sets->at[at]))
                remembered[proof.remembered_count++] = movement->event;
        }
    }
    glv_try_proof(prover, &proof);
}

static void attempt_on(struct prover *prover, struct kept *kept, uint32_t lead, bool cuts_start)
{
    struct references set = {kept->at, kept->count};
    struct proof proof = plain_proof();
    proof.projection = PROJECT_VALUES;
    proof.sets = &set;
    proof.set_count = 1;
    if (kept->count && prover->object->events[prover->leads.at[lead]].method == OP_TAKE_MANY &&
        glv_list_movements(prover))
        attempt_with_adds_alone(prover, proof, prover->leads.at[lead]);
    if (kept->count)
        glv_try_around(prover, proof, lead, cuts_start);
}

/* The values of the whole conflict; then each lead's alone. */
void glv_try_values(struct prover *prover, uint32_t lead)
{
    const struct object *object = prover->object;
    if (!by_value(object) && (object->model->shape != SHAPE_OPAQUE || !object->model->key))
        return;
    struct kept kept = {.count = 0};
    for (uint32_t i = 0; !lead && i < prover->conflict_size; i++)
        keep_event(object, &kept, prover->leads.at[i]);
    attempt_on(prover, &kept, 0, false);
    kept.count = 0;
    keep_event(object, &kept, prover->leads.at[lead]);
    attempt_on(prover, &kept, lead, false);
}

/* How many movements start before the lead's action returns. */
static size_t movements_before(const struct prover *prover, uint32_t lead)
{
    const struct event *event = &prover->object->events[glv_action_of(prover, prover->leads.at[lead])];
    size_t count = 0;
    while (count < prover->movements.count && prover->movements.at[count].stime <= event->rtime)
        count++;
    return count;
}

/* Goes back from a position among the movements, and keeps the lead's value with each other value alone, and with more
 * and more of them together. */
static void add_partners(struct prover *prover, uint32_t lead, struct kept own, size_t from)
{
    const struct object *object = prover->object;
    bool cuts_start = object->model->takes == TAKES_NEWEST;
    struct kept all = own;
    uint32_t wanted = own.count + ((uint32_t)FIRST_PARTNERS << PARTNER_GROWTH_BITS * prover->round) / (1 + lead);
    while (from-- > 0 && all.count < wanted && !prover->finished) {
        struct kept pair = own;
        if (prover->movements.at[from].value == ATOM_NONE ||
            !keep_reference(object, &all, prover->movements.at[from].reference))
            continue;
        keep_reference(object, &pair, prover->movements.at[from].reference);
        attempt_on(prover, &pair, lead, cuts_start);
        if (all.count > pair.count && !(all.count & (all.count - 1)))
            attempt_on(prover, &all, lead, cuts_start);
    }
    attempt_on(prover, &all, lead, cuts_start);
}

/* The lead's value with those that moved just before it was taken, and just before it was added. */
void glv_try_more_values(struct prover *prover, uint32_t lead)
{
    const struct object *object = prover->object;
    struct kept own = {.count = 0};
    if (!by_value(object) || lead > 2 * prover->round || !glv_list_movements(prover))
        return;
    keep_event(object, &own, prover->leads.at[lead]);
    size_t from = movements_before(prover, lead);
    add_partners(prover, lead, own, from);
    for (size_t at = from; own.count && at-- > 0;) {
        if (prover->movements.at[at].adds && prover->movements.at[at].value == glv_value_at(object, own.at[0])) {
            add_partners(prover, lead, own, at + FIRST_PARTNERS < from ? at + FIRST_PARTNERS : from);
            return;
        }
    }
}
