/* Keeps levels, copies and faults up to date as neighbours trade places. */
#include "search/witness/reorder/candidate.h"

#include <stdlib.h>

static inline uint32_t number_of(const struct candidate *order, const struct candidate_op *op)
{
    return (uint32_t)(op - order->ops);
}

/* What `op` adds to the level of one that comes later. */
static inline int32_t lift(const struct candidate *order, const struct candidate_op *op,
                           const struct candidate_op *later)
{
    if (later->act == ACT_SIZE || order->takes == TAKES_NEWEST)
        return growth(op);
    if (order->double_ended)
        return op->front == later->front ? growth(op) : 0;
    if (order->takes == TAKES_OLDEST)
        return op->act == (later->act == ACT_ADD ? ACT_ADD : ACT_TAKE);
    return op->value < later->value ? growth(op) : 0;
}

/* The slot of a deque that the op fills or empties. */
static inline int32_t slot_of(const struct candidate_op *op)
{
    int32_t from_middle = op->level - (op->act == ACT_TAKE);
    return op->front ? -1 - from_middle : from_middle;
}

static inline int32_t fault_of(const struct candidate *order, const struct candidate_op *op)
{
    if (op->act == ACT_ADD)
        return MAX(op->size + 1 - (int32_t)order->capacity, 0);
    if (op->act == ACT_SIZE)
        return abs(op->level - op->result);
    int32_t missing = op->copies > 0 ? 0 : 1 - op->copies;
    if (op->act >= ACT_CONTAINS)
        return op->result ? missing : abs(op->copies);
    if (!order->copies)
        return REORDER_MISSING_FAULT * missing + (op->level > 0 ? op->level : 0);
    uint32_t add = order->copies[op->copy].add;
    if (order->double_ended && add != NONE)
        return REORDER_MISSING_FAULT * missing + abs(slot_of(op) - slot_of(&order->ops[add]));
    return REORDER_MISSING_FAULT * missing +
           (add == NONE ? REORDER_MISSING_FAULT
                        : abs(op->level - order->ops[add].level - (order->takes == TAKES_NEWEST)));
}

static inline void rescore(struct candidate *order, struct candidate_op *op)
{
    if (op->act == ACT_ADD && !op->needs_room)
        return;
    int32_t change = fault_of(order, op) - op->fault;
    op->fault += change;
    order->faults += change;
    order->cost += (int64_t)change * op->weight;
    if (!op->listed && op->fault > 0 && op->reached) {
        op->listed = true;
        order->faulty[order->faulty_count++] = number_of(order, op);
    }
}

void glv_rescore(struct candidate *order, struct candidate_op *op)
{
    rescore(order, op);
}

/* Judges every op whose fault depends on this one's level. */
static inline void rescore_dependents(struct candidate *order, struct candidate_op *op)
{
    rescore(order, op);
    if (op->act != ACT_ADD || !order->copies)
        return;
    for (uint32_t at = order->copies[op->copy].watchers; at != NONE; at = order->ops[at].watchers[FORTH], order->work++)
        rescore(order, &order->ops[at]);
}

/* The copy in whose list the op is. */
static uint32_t *watched(const struct candidate *order, struct candidate_op *op)
{
    return op->act == ACT_ADD ? &order->copies[op->copy].behind : &op->copy;
}

void glv_watch_copy(struct candidate *order, struct candidate_op *op, uint32_t copy)
{
    uint32_t *head = &order->copies[copy].watchers;
    *watched(order, op) = copy;
    op->watchers[BACK] = NONE;
    op->watchers[FORTH] = *head;
    if (*head != NONE)
        order->ops[*head].watchers[BACK] = number_of(order, op);
    *head = number_of(order, op);
}

static void leave(struct candidate *order, struct candidate_op *op)
{
    uint32_t back = op->watchers[BACK], forth = op->watchers[FORTH];
    *(back == NONE ? &order->copies[*watched(order, op)].watchers : &order->ops[back].watchers[FORTH]) = forth;
    if (forth != NONE)
        order->ops[forth].watchers[BACK] = back;
}

static void watch(struct candidate *order, struct candidate_op *op, uint32_t copy)
{
    leave(order, op);
    glv_watch_copy(order, op, copy);
    rescore(order, op);
}

/* After `last`, one copy stands in for another. */
static void hand_on(struct candidate *order, const struct candidate_op *last, uint32_t from, uint32_t to)
{
    for (uint32_t at = order->copies[from].watchers, next; at != NONE; at = next, order->work++) {
        next = order->ops[at].watchers[FORTH];
        if (order->ops[at].place > last->place)
            watch(order, &order->ops[at], to);
    }
}

/* In this function and the next two, `a` was just before `b`, is now just after it, and has the same value. */
static void trade_copies(struct candidate *order, struct candidate_op *a, struct candidate_op *b)
{
    uint32_t older = a->copy, newer = b->copy;
    if (order->takes == TAKES_NEWEST) {
        leave(order, a);
        leave(order, b);
    }
    order->copies[a->copy = newer].add = number_of(order, a);
    order->copies[b->copy = older].add = number_of(order, b);
    if (order->takes == TAKES_NEWEST) {
        glv_watch_copy(order, a, older);
        glv_watch_copy(order, b, order->copies[older].behind);
    }
}

static void rematch(struct candidate *order, struct candidate_op *a, struct candidate_op *b)
{
    uint32_t of_a = a->copy, of_b = b->copy, behind = order->copies[of_a].behind;
    if (a->act == ACT_ADD && b->act == ACT_ADD) {
        trade_copies(order, a, b);
    } else if (a->act != ACT_ADD && b->act != ACT_ADD) {
        watch(order, b, of_a);
        watch(order, a, b->act == ACT_TAKE ? behind : of_a);
    } else if (order->takes == TAKES_NEWEST && a->act == ACT_ADD) {
        watch(order, b, behind);
        if (b->act == ACT_TAKE) {
            hand_on(order, a, behind, of_a);
            watch(order, a, order->copies[behind].behind);
        }
    } else if (order->takes == TAKES_NEWEST) {
        if (a->act == ACT_TAKE) {
            hand_on(order, a, of_b, of_a);
            watch(order, b, of_a);
        }
        watch(order, a, of_b);
    }
}

static void pass_same_value(struct candidate *order, struct candidate_op *a, struct candidate_op *b)
{
    b->same_value[BACK] = a->same_value[BACK];
    a->same_value[FORTH] = b->same_value[FORTH];
    a->same_value[BACK] = number_of(order, b);
    b->same_value[FORTH] = number_of(order, a);
    if (b->same_value[BACK] != NONE)
        order->ops[b->same_value[BACK]].same_value[FORTH] = number_of(order, b);
    if (a->same_value[FORTH] != NONE)
        order->ops[a->same_value[FORTH]].same_value[BACK] = number_of(order, a);
    a->copies += growth(b);
    b->copies -= growth(a);
    if (has_copy(order, a) && has_copy(order, b))
        rematch(order, a, b);
}

void glv_swap_ops(struct candidate *order, uint32_t place)
{
    uint32_t first = order->by_place[place], second = order->by_place[place + 1];
    struct candidate_op *a = &order->ops[first], *b = &order->ops[second];
    order->by_place[b->place = place] = second;
    order->by_place[a->place = place + 1] = first;
    int32_t rise = lift(order, b, a), fall = lift(order, a, b);
    a->level += rise;
    b->level -= fall;
    order->work++;
    if (order->capacity) {
        a->size += growth(b);
        b->size -= growth(a);
    }
    bool alike = a->value == b->value && a->value < order->values;
    if (alike)
        pass_same_value(order, a, b);
    if (alike || rise != 0 || a->needs_room)
        rescore_dependents(order, a);
    if (alike || fall != 0 || b->needs_room)
        rescore_dependents(order, b);
}

/* The copy that would come out after the op, which is the last with its value. Requires that there is one. */
static uint32_t next_copy(struct candidate *order, const struct candidate_op *op)
{
    for (uint32_t oldest = NONE;; op = &order->ops[op->same_value[BACK]], order->work++) {
        if (op->act == ACT_ADD && order->takes == TAKES_OLDEST)
            oldest = op->copy;
        else if (op->act <= ACT_PEEK)
            return op->act == ACT_TAKE ? order->copies[op->copy].behind : op->copy;
        if (op->same_value[BACK] == NONE)
            return oldest;
    }
}

bool glv_activate_removal(struct candidate *order, struct candidate_op *last, const struct candidate_op *same_value)
{
    for (; same_value->same_value[FORTH] != NONE; order->work++)
        same_value = &order->ops[same_value->same_value[FORTH]];
    if (same_value->copies + growth(same_value) <= 0)
        return false;
    last->act = ACT_TAKE;
    last->value = same_value->value;
    last->copies = same_value->copies + growth(same_value);
    last->same_value[BACK] = number_of(order, same_value);
    order->ops[last->same_value[BACK]].same_value[FORTH] = number_of(order, last);
    if (order->copies) {
        glv_watch_copy(order, last, next_copy(order, same_value));
    } else {
        last->level = 0;
        for (const struct candidate_op *op = order->ops; op < order->ops + order->count; op++)
            last->level += lift(order, op, last);
        order->work += order->count / 4;
    }
    last->reached = true;
    set_weight(order, last, last->weight > 0 ? last->weight : 1);
    return true;
}

void glv_idle_removal(struct candidate *order, struct candidate_op *last)
{
    if (order->copies)
        leave(order, last);
    order->ops[last->same_value[BACK]].same_value[FORTH] = NONE;
    last->same_value[BACK] = NONE;
    last->act = ACT_IDLE;
    last->value = order->values;
    last->copies = 0;
    rescore(order, last);
}
