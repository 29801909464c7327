/* A complete order of the calls on a queue, a stack or a priority queue that agrees with so and rb, and a measure of
 * how wrong it makes each result. The measure is 0 exactly in an execution, and changes in about constant time when two
 * neighbours trade places.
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
 * Its fault is how far it is from that. */
#ifndef GLV_SEARCH_REORDER_TAPE_H
#define GLV_SEARCH_REORDER_TAPE_H

#include "search/technique.h"

/* A call that finds the container empty is a size of 0. A pending removal is idle while it takes nothing. */
enum act { ACT_ADD, ACT_TAKE, ACT_PEEK, ACT_SIZE, ACT_CONTAINS, ACT_IDLE };

enum side { BACK, FORTH };

/* Something that happens at a call. A merge has one for each add, and a weak read's belongs to the pull or merge whose
 * snapshot it reads. The marks of one call stay together. */
struct mark {
    int64_t stime;
    int64_t rtime;
    uint32_t event; /* NONE for an initial element */
    uint32_t proc;
    uint32_t value; /* its number, which in a priority queue is its rank; `values` if it has none */
    int32_t result; /* of a size or a contains */
    uint8_t act;

    bool reached;   /* by the search; until then it is not listed */
    bool listed;    /* among the faulty */
    int16_t weight; /* 0 until the search comes near */
    int32_t fault;
    uint32_t place;
    int32_t level;        /* for a size, the size */
    int32_t copies;       /* of its value, before it; negative if too many are taken */
    uint32_t copy;        /* that it adds or sees */
    uint32_t kin[2];      /* by side: the nearest mark with its value, or NONE */
    uint32_t watchers[2]; /* its neighbours in a copy's list */
};

struct copy {
    uint32_t add;      /* NONE for a phantom, which is seen when there is no copy to see */
    uint32_t behind;   /* the copy of its value that comes out after it */
    uint32_t watchers; /* a list of the marks that see it, and on a stack of the adds whose copies it is behind */
};

struct tape {
    enum model_id model;
    struct mark *marks;
    uint32_t count;
    uint32_t fixed; /* the first so many are the initial elements */
    uint32_t values;
    bool partial; /* some checked result has no mark, or one that demands less */

    uint32_t *order;     /* marks by place */
    struct copy *copies; /* NULL for a priority queue */
    uint32_t *faulty;    /* all marks with a fault that are reached, and some that had one */
    uint32_t faulty_count;
    int64_t faults;
    int64_t cost; /* the faults times their weights */
    uint64_t work;
};

/* Makes the marks, in a likely order. See glv_reorder_taking() for `taken`. OUTCOME_FOUND if they are ready. */
enum outcome glv_tape_load(struct tape *tape, struct attempt *attempt, const atom *taken);
/* Fills in all that follows from that order. It passes if a queue gives out more copies than it gets. */
enum outcome glv_tape_wind(struct tape *tape, struct pool *pool);
/* Exchanges the marks at `place` and the next. */
void glv_tape_swap(struct tape *tape, uint32_t place);

/* For the last mark. Makes an idle one take the value of `kin`, unless none of that
 * is left. */
bool glv_tape_engage(struct tape *tape, struct mark *last, const struct mark *kin);
/* The reverse. */
void glv_tape_idle(struct tape *tape, struct mark *last);

/* Puts the mark, which is in no list, in the copy's. */
void glv_tape_join(struct tape *tape, struct mark *mark, uint32_t copy);
/* Brings the mark's fault up to date. */
void glv_tape_judge(struct tape *tape, struct mark *mark);

static inline struct mark *mark_at(const struct tape *tape, uint32_t place)
{
    return &tape->marks[tape->order[place]];
}

static inline int32_t growth(const struct mark *mark)
{
    return (mark->act == ACT_ADD) - (mark->act == ACT_TAKE);
}

static inline bool can_cross(const struct mark *a, const struct mark *b)
{
    return a->proc != b->proc && a->rtime >= b->stime && b->rtime >= a->stime;
}

static inline bool has_copy(const struct tape *tape, const struct mark *mark)
{
    return tape->copies && mark->act <= ACT_PEEK;
}

/* The add of the copy that the mark sees, or else the mark. */
static inline struct mark *origin_of(const struct tape *tape, struct mark *mark)
{
    uint32_t add = has_copy(tape, mark) ? tape->copies[mark->copy].add : NONE;
    return add == NONE ? mark : &tape->marks[add];
}

static inline void set_weight(struct tape *tape, struct mark *mark, int weight)
{
    tape->cost += (int64_t)(weight - mark->weight) * mark->fault;
    mark->weight = (int16_t)weight;
    glv_tape_judge(tape, mark);
}

#endif
