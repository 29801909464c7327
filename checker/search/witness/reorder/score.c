/* Works out the levels, copies and faults of a candidate's first order. */
#include "search/witness/reorder/candidate.h"

/* Of one value, so far. */
struct value_count {
    int32_t copies;
    uint32_t next; /* the copy that would come out */
    uint32_t last; /* op */
    int32_t sum;   /* a node of a Fenwick tree over the copies of all values */
};

struct counts {
    struct candidate *order;
    struct value_count *by_value;
    uint32_t copy_count;
    int32_t adds;
    int32_t takes;
    int32_t heights[2]; /* at the back and the front of a deque */
};

static uint32_t put_in_front(struct counts *counts, uint32_t value, uint32_t add)
{
    counts->order->copies[counts->copy_count] = (struct copy){add, counts->by_value[value].next, NONE};
    return counts->by_value[value].next = counts->copy_count++;
}

/* Each value ends in a phantom. Before that a queue has all its copies, and a stack a phantom for each take, and
 * for each add, whose copy a pending removal may yet be given. */
static void line_up_copies(struct counts *counts)
{
    struct candidate *order = counts->order;
    for (uint32_t value = 0; value < order->values; value++)
        put_in_front(counts, value, NONE);
    for (uint32_t number = order->count; number-- > 0;) {
        struct candidate_op *op = &order->ops[number];
        if (order->takes == TAKES_NEWEST && growth(op) != 0)
            put_in_front(counts, op->value, NONE);
        else if (op->act == ACT_ADD)
            op->copy = put_in_front(counts, op->value, number);
    }
}

static int32_t level_of(const struct counts *counts, const struct candidate_op *op)
{
    if (op->act == ACT_SIZE || counts->order->takes == TAKES_NEWEST)
        return counts->adds - counts->takes;
    if (counts->order->double_ended)
        return counts->heights[op->front];
    if (counts->order->takes == TAKES_OLDEST)
        return op->act == ACT_ADD ? counts->adds : counts->takes;
    int32_t lesser = 0;
    for (uint32_t node = op->value; node > 0; node &= node - 1)
        lesser += counts->by_value[node].sum;
    return lesser;
}

static void count_op(struct counts *counts, struct candidate_op *op)
{
    struct candidate *order = counts->order;
    struct value_count *value = &counts->by_value[op->value];
    op->level = level_of(counts, op);
    op->size = counts->adds - counts->takes;
    counts->heights[op->front] += growth(op);
    op->copies = value->copies;
    op->same_value[BACK] = value->last;
    op->same_value[FORTH] = NONE;
    if (value->last != NONE)
        order->ops[value->last].same_value[FORTH] = op->place;
    value->last = op->value < order->values ? op->place : NONE;
    value->copies += growth(op);
    counts->adds += op->act == ACT_ADD;
    counts->takes += op->act == ACT_TAKE;
    for (uint32_t node = op->value + 1; !order->copies && node <= order->values; node += node & -node)
        counts->by_value[node].sum += growth(op);
}

/* False if it takes the last phantom. */
static bool find_copy(struct counts *counts, struct candidate_op *op)
{
    struct candidate *order = counts->order;
    uint32_t *next = &counts->by_value[op->value].next, seen = *next;
    if (op->act == ACT_ADD && order->takes == TAKES_OLDEST)
        return true;
    if (op->act == ACT_ADD)
        op->copy = put_in_front(counts, op->value, op->place);
    glv_watch_copy(order, op, seen);
    if (op->act == ACT_TAKE)
        *next = order->copies[seen].behind;
    return *next != NONE;
}

bool glv_score_candidate(struct candidate *order, struct arena *arena)
{
    SCRATCH(scratch, arena->search);
    struct counts counts = {order, ALLOC(&scratch, struct value_count, (size_t)order->values + 1), .copy_count = 0};
    order->by_place = ALLOC(arena, uint32_t, order->count);
    order->faulty = ALLOC(arena, uint32_t, order->count);
    for (uint32_t value = 0; value <= order->values; value++)
        counts.by_value[value] = (struct value_count){.next = NONE, .last = NONE};
    if (order->takes != TAKES_LEAST) {
        order->copies = ALLOC(arena, struct copy, 2 * (size_t)order->count + order->values);
        line_up_copies(&counts);
    }
    for (uint32_t number = 0; number < order->count; number++) {
        struct candidate_op *op = &order->ops[number];
        op->place = order->by_place[number] = number;
        count_op(&counts, op);
        if (has_copy(order, op) && !find_copy(&counts, op))
            return false;
    }
    for (uint32_t number = 0; number < order->count; number++)
        glv_rescore(order, &order->ops[number]);
    return true;
}
