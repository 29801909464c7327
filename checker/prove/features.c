/* Proofs about the features that a lead's result speaks of. */
#include "models/features.h"
#include "models/txn.h"
#include "prove/prover.h"

enum { MAX_PARTNERS = 32, LISTED_ITEMS = 2, OVERWRITE_STEPS = 100 /* for each event */ };

static void add_subject(const struct object *object, struct subjects *subjects, struct subject subject)
{
    for (uint32_t i = 0; i < subjects->count; i++) {
        bool same = subjects->at[i].count == subject.count;
        for (uint32_t at = 0; same && at < subject.count; at++)
            same = glv_value_at(object, subjects->at[i].at[at]) == glv_value_at(object, subject.at[at]);
        if (same)
            return;
    }
    for (uint32_t at = 0; at < subject.count; at++) {
        if (glv_value_at(object, subject.at[at]) == ATOM_NONE)
            return;
    }
    if (subjects->count < MAX_SUBJECTS)
        subjects->at[subjects->count++] = subject;
}

void glv_add_subjects(const struct object *object, uint32_t index, struct subjects *subjects)
{
    const struct event *event = &object->events[index];
    struct reference ival = {IN_IVAL, index, 0, {0}}, oval = {IN_OVAL, index, 0, {0}};
    uint32_t listed = glv_atom_length(object->values, event->oval);
    switch (is_sync(event) ? OP_NONE : object->model->guard ? OP_VALUE : event->method) {
    case OP_NONE:
        break;
    case OP_TXN:
        for (uint32_t i = 0; is_checked(event) && glv_txn_echoes(object->values, event) && i < listed; i++) {
            if (glv_txn_step(object->values, event->oval, i).action == TXN_READ)
                add_subject(object, subjects,
                            (struct subject){{{IN_OVAL, index, 2, {i, 1}}, {IN_OVAL, index, 2, {i, 2}}}, 2});
        }
        if (!subjects->count)
            add_subject(object, subjects, (struct subject){{ival}, 1});
        break;
    case OP_CAS:
        add_subject(object, subjects, (struct subject){{{IN_IVAL, index, 1, {0}}}, 1});
        break;
    case OP_ITEMS:
    case OP_TAKE_MANY:
        add_subject(object, subjects, (struct subject){.count = 0});
        for (uint32_t i = 0; i < listed && i < LISTED_ITEMS; i++)
            add_subject(object, subjects, (struct subject){{{IN_OVAL, index, 1, {i % 2 ? listed - 1 : 0}}}, 1});
        break;
    case OP_TAKE:
    case OP_PEEK:
        add_subject(object, subjects, (struct subject){{oval}, event->oval != ATOM_NULL});
        break;
    case OP_READ:
        add_subject(object, subjects, (struct subject){{oval}, 1});
        break;
    case OP_INC:
    case OP_DEC:
    case OP_VALUE:
    case OP_SIZE:
    case OP_ACQUIRE:
    case OP_RELEASE:
        add_subject(object, subjects, (struct subject){.count = 0});
        break;
    default:
        add_subject(object, subjects, (struct subject){{ival}, 1});
    }
}

static struct proof about(struct subject *subjects, uint32_t count, struct references *sets)
{
    struct proof proof = plain_proof();
    for (uint32_t i = 0; i < count; i++)
        sets[i] = (struct references){subjects[i].at, subjects[i].count};
    proof.projection = PROJECT_FEATURES;
    proof.sets = sets;
    proof.set_count = count;
    return proof;
}

/* Bounds a sum or a count at the lead, and a sum also between the lead and each earlier one. */
void glv_try_counts(struct prover *prover, uint32_t lead)
{
    const struct object *object = prover->object;
    bool sum = object->model->shape == SHAPE_SUM;
    if (!sum && !object->model->guard &&
        (shape_with_bulk(object->model) != SHAPE_COLLECTION || object->model->distinct))
        return;
    struct subjects subjects = {.count = 0};
    struct references set;
    glv_add_subjects(object, prover->leads.at[lead], &subjects);
    struct proof proof = about(subjects.at, subjects.count > 0, &set);
    proof.ending = END_COUNT;
    proof.second = glv_action_of(prover, prover->leads.at[lead]);
    for (uint32_t i = 0; subjects.count && i <= (sum && lead < MAX_PARTNERS ? lead : 0); i++) {
        proof.first = i ? glv_action_of(prover, prover->leads.at[i - 1]) : NONE;
        const struct event *first = &object->events[i ? proof.first : proof.second];
        if (respects_time(prover->level) && !is_weak(first) && !is_weak(&object->events[proof.second])) {
            proof.from = first->stime < object->events[proof.second].stime ? proof.first : proof.second;
            proof.to = first->rtime > object->events[proof.second].rtime ? proof.first : proof.second;
        } else {
            proof.from = proof.to = NONE;
        }
        glv_try_proof(prover, &proof);
    }
}

/* The last su to start, of those that store what the event cannot find and return before it starts; or NONE. */
static uint32_t last_overwrite(struct prover *prover, const struct subject *subject, uint32_t event)
{
    const struct object *object = prover->object;
    const struct event *events = object->events, *action = &events[glv_action_of(prover, event)];
    atom values[2] = {glv_value_at(object, subject->at[0]), glv_value_at(object, subject->at[subject->count - 1])};
    struct feature feature;
    uint64_t initial;
    if (glv_feature(object, values, subject->count, &prover->pool, &feature, &initial) != FIT_YES)
        return NONE;
    struct range needed = glv_transfer(object, &feature, &events[event]).before;
    uint32_t last = NONE;
    for (uint32_t at = object->count; at-- > 0;) {
        if (events[at].kind != GLV_STRONG_UPDATE || !returns_before(&events[at], action) ||
            (last != NONE && events[at].stime <= events[last].stime))
            continue;
        struct transfer transfer = glv_transfer(object, &feature, &events[at]);
        struct range after = transfer.change == CHANGE_APPEND
                                 ? glv_append_to_feature(object, &feature, ANY_WORD, transfer.operand.base)
                                 : transfer.operand;
        last = transfer.change != CHANGE_ADD && !ranges_meet(after, needed) ? at : last;
    }
    prover->result.steps += object->count / 8;
    return last;
}

/* A stale read: only the lead and what overwrote its value are remembered. */
void glv_try_overwrites(struct prover *prover, uint32_t lead)
{
    enum shape shape = prover->object->model->shape;
    if (prover->round > 0 || !respects_time(prover->level) ||
        (shape != SHAPE_CELL && shape != SHAPE_CELLS && shape != SHAPE_TEXT))
        return;
    struct subjects subjects = {.count = 0};
    glv_add_subjects(prover->object, prover->leads.at[lead], &subjects);
    for (uint32_t i = 0; i < subjects.count && !prover->finished; i++) {
        uint32_t remembered[2] = {last_overwrite(prover, &subjects.at[i], prover->leads.at[lead]),
                                  glv_action_of(prover, prover->leads.at[lead])};
        struct references set;
        struct proof proof = about(&subjects.at[i], 1, &set);
        proof.forgets = true;
        proof.remembered = remembered;
        proof.remembered_count = 2;
        proof.from = remembered[0];
        proof.to = remembered[1];
        uint64_t patience = prover->patience;
        prover->patience += (uint64_t)OVERWRITE_STEPS * prover->object->count;
        if (proof.from != NONE)
            glv_try_proof(prover, &proof);
        prover->patience = patience;
    }
}

/* Tries all orders on each of the lead's features alone, and then on those of all leads so far together. */
void glv_try_features(struct prover *prover, uint32_t lead)
{
    const struct object *object = prover->object;
    if (is_opaque(object->model) && !object->model->takes_many && !object->model->guard)
        return;
    struct subjects subjects = {.count = 0};
    struct references sets[MAX_SUBJECTS];
    glv_add_subjects(object, prover->leads.at[lead], &subjects);
    for (uint32_t i = 0; i < subjects.count; i++) {
        bool whole = !subjects.at[i].count; /* then one lead is as good as the next */
        if (!whole || lead <= prover->round)
            glv_try_around(prover, about(&subjects.at[i], 1, sets), lead, true);
    }
    subjects.count = 0;
    for (uint32_t i = 0; i <= lead && subjects.count < MAX_SUBJECTS; i++)
        glv_add_subjects(object, prover->leads.at[i], &subjects);
    if (subjects.count > 1)
        glv_try_around(prover, about(subjects.at, subjects.count, sets), 0, true);
}
