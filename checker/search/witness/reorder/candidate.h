/* A candidate: a complete order of the calls on a queue, a stack or a priority queue that agrees with so and rb, and a
 * measure of how wrong it makes each result. The measure is 0 exactly in an execution, and changes in about constant
 * time when two neighbours trade places.
 *
 * Every take counts as removing the value that it returned. Taken by themselves, the calls on one value then say which
 * copy each take or peek sees: the oldest in a queue, the newest on a stack. What remains is for that copy to be the
 * next one out, which is a matter of counting. A call's level is
 *
 *   in a queue            the number of adds before it if it is an add, and otherwise of takes;
 *   on a stack            the height before it;
 *   in a priority queue   the number of lesser items before it.
 *
 * A take or a peek must be level with its copy's add in a queue, one higher on a stack, and at 0 in a priority queue.
 * Its fault is how far it is from that.
 *
 * A deque is two stacks that stand back to back, and grow apart from one line of slots. A call's level is the height at
 * its own end, and a take must be at its copy's slot; copies are matched as in a queue. With a capacity, an add has a
 * fault too: how far it overfills the container. */
#ifndef GLV_SEARCH_WITNESS_REORDER_CANDIDATE_H
#define GLV_SEARCH_WITNESS_REORDER_CANDIDATE_H

#include "search/core/problem.h"

/* A call that finds the container empty is a size of 0. A pending removal is idle while it takes nothing. */
enum act { ACT_ADD, ACT_TAKE, ACT_PEEK, ACT_SIZE, ACT_CONTAINS, ACT_IDLE };

enum side { BACK, FORTH };

/* An operation: something that happens at a call. A merge has one for each add, and a weak read's belongs to the pull
 * or merge whose snapshot it reads. The ops of one call stay together. */
struct candidate_op {
    int64_t stime;
    int64_t rtime;
    uint32_t event; /* NONE for an initial element */
    uint32_t proc;
    uint32_t value; /* its number, which in a priority queue is its rank; `values` if it has none */
    int32_t result; /* of a size or a contains */
    uint8_t act;
    bool front;      /* it is at the front of a deque */
    bool needs_room; /* it is an add that must keep within the capacity */

    bool reached;   /* by the search; until then it is not listed */
    bool listed;    /* among the faulty */
    int16_t weight; /* 0 until the search comes near */
    int32_t fault;
    uint32_t place;
    int32_t level;          /* for a size, the size */
    int32_t size;           /* before it; kept only if it needs room */
    int32_t copies;         /* of its value, before it; negative if too many are taken */
    uint32_t copy;          /* that it adds or sees */
    uint32_t same_value[2]; /* by side: the nearest op with its value, or NONE */
    uint32_t watchers[2];   /* its neighbours in a copy's list */
};

struct copy {
    uint32_t add;      /* NONE for a phantom, which is seen when there is no copy to see */
    uint32_t behind;   /* the copy of its value that comes out after it */
    uint32_t watchers; /* a list of the ops that see it, and on a stack of the adds whose copies it is behind */
};

struct candidate {
    enum takes takes; /* TAKES_OLDEST for a deque */
    struct candidate_op *ops;
    uint32_t count;
    uint32_t fixed; /* the first so many are the initial elements */
    uint32_t values;
    bool partial; /* some checked result has no op, or one that demands less */
    bool double_ended;
    uint32_t capacity; /* 0 for none */

    uint32_t *by_place;  /* ops by place */
    struct copy *copies; /* NULL for a priority queue */
    uint32_t *faulty;    /* all ops with a fault that are reached, and some that had one */
    uint32_t faulty_count;
    int64_t faults;
    int64_t cost;  /* the faults times their weights */
    uint64_t work; /* steps that are yet to be spent */
};

/* Makes the ops, in a likely order. False if some call cannot be expressed so. Where the problem has `removed`, that
 * stands for the unchecked results. */
bool glv_load_candidate(struct candidate *order, const struct problem *problem, uint32_t capacity, struct arena *arena);
/* For a deque, as the last step of that. */
void glv_guess_lost_pops(struct candidate *order, struct arena *arena);
/* Fills in all that follows from that order. False if a queue gives out more copies than it gets. */
bool glv_score_candidate(struct candidate *order, struct arena *arena);
/* Exchanges the ops at `place` and the next. */
void glv_swap_ops(struct candidate *order, uint32_t place);

/* For the last op. Makes an idle one take the value of `same_value`, unless none of that is left. */
bool glv_activate_removal(struct candidate *order, struct candidate_op *last, const struct candidate_op *same_value);
/* The reverse. */
void glv_idle_removal(struct candidate *order, struct candidate_op *last);

/* Puts the op, which is in no list, in the copy's. */
void glv_watch_copy(struct candidate *order, struct candidate_op *op, uint32_t copy);
/* Brings the op's fault up to date. */
void glv_rescore(struct candidate *order, struct candidate_op *op);

static inline struct candidate_op *op_at(const struct candidate *order, uint32_t place)
{
    return &order->ops[order->by_place[place]];
}

static inline int32_t growth(const struct candidate_op *op)
{
    return (op->act == ACT_ADD) - (op->act == ACT_TAKE);
}

static inline bool can_cross(const struct candidate_op *a, const struct candidate_op *b)
{
    return a->proc != b->proc && a->rtime >= b->stime && b->rtime >= a->stime;
}

static inline bool has_copy(const struct candidate *order, const struct candidate_op *op)
{
    return order->copies && op->act <= ACT_PEEK;
}

/* The add of the copy that the op sees, or else the op. */
static inline struct candidate_op *origin_of(const struct candidate *order, struct candidate_op *op)
{
    uint32_t add = has_copy(order, op) ? order->copies[op->copy].add : NONE;
    return add == NONE ? op : &order->ops[add];
}

static inline void set_weight(struct candidate *order, struct candidate_op *op, int weight)
{
    order->cost += (int64_t)(weight - op->weight) * op->fault;
    op->weight = (int16_t)weight;
    glv_rescore(order, op);
}

#endif
