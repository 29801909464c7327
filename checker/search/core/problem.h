/* What a technique is given, and the three types of technique.
 *
 * A technique decides level gl. Other levels reach it as changed objects: `linearizable` with all events strong, and
 * `gl-session` with all times equal. So it must respect session order (so) between calls that touch, where one returns
 * at the very time at which the next starts and real time (rb) does not order them; see precedes(). */
#ifndef GLV_SEARCH_CORE_PROBLEM_H
#define GLV_SEARCH_CORE_PROBLEM_H

#include "models/model.h"
#include "search/core/conflict.h"
#include "search/core/search.h"
#include "verify/verify.h"

/* A witness in the making. It lists the events whose place matters, in an order that agrees with so and rb, and
 * glv_complete_order() adds the rest. So weak events may always be left out, and so may pending calls that had no
 * effect, and pulls, reads and empty merges on which no checked result depends. */
struct order {
    uint32_t *events; /* room for every event, which a technique may also use as scratch */
    uint32_t count;
    VECTOR(struct choice) choices; /* from the problem's arena */
};

enum outcome {
    OUTCOME_PASS,    /* the technique does not apply, or cannot tell */
    OUTCOME_WITNESS, /* the order is filled */
    OUTCOME_REFUTED  /* the conflict is filled */
};

/* How a technique's first pass over the history ends. */
enum setup {
    SETUP_READY,
    SETUP_REFUTES, /* the conflict is filled */
    SETUP_UNUSABLE /* the technique does not apply */
};

/* For a setup that is not ready. */
static inline enum outcome outcome_of(enum setup setup)
{
    return setup == SETUP_REFUTES ? OUTCOME_REFUTED : OUTCOME_PASS;
}

struct problem;

/* False proves nothing, for either. */
typedef bool refuter(struct problem *problem, struct conflict *conflict);
typedef bool witness_finder(struct problem *problem, struct order *order);
typedef enum outcome decider(struct problem *problem, struct order *order, struct conflict *conflict);

/* A turn that a stalled depth-first search gives to other techniques. */
struct alternation {
    uint64_t steps;              /* about so many for each witness finder; 0 if they must wait */
    struct arena *arena;         /* that lasts from turn to turn */
    void *kept[TECHNIQUE_COUNT]; /* in it: each one's own state; NULL at first */
};

/* Techniques that can go on where they left off. */
typedef bool resumable_finder(struct problem *problem, struct alternation *turn, void **kept, struct order *order);
typedef enum outcome resumable_decider(struct problem *problem, struct alternation *turn, void **kept,
                                       struct order *order, struct conflict *conflict);
typedef enum outcome turn_taker(struct problem *problem, struct alternation *turn, struct order *order,
                                struct conflict *conflict);

/* What the queue search found, where that is no witness. Both are by event, and NULL until there is a guess. */
struct queue_guess {
    const uint32_t *removed_items; /* see exact/queue_repair/facts.h */
    const uint32_t *places;        /* in an order that agrees with so and rb; NONE if a pending call has none */
};

struct problem {
    const struct object *object;
    struct search *search;
    struct arena *arena; /* for what outlasts one technique */
    technique_set disabled;
    decider *solve; /* the whole schedule, for a technique that reduces its problem to others */

    /* For the few techniques that know of levels: the level, and the object with its own times. */
    enum level level;
    const struct object *timed;

    /* What a technique with levels of its own adds to its order, or to its conflict. */
    struct arena *lasting; /* holds these */
    int64_t *seen;
    size_t seen_count;
    const struct txn_proof *proof;

    turn_taker *take_turns; /* the schedule's; optional */

    /* What one technique leaves for later ones. */
    uint32_t obstacle; /* a result that has held it up, where a proof is worth looking for, */
    uint64_t wasted;   /* and for how many steps; 0 if there is none */
    const struct queue_index *queue;
    bool distinct; /* no value is added to the container twice */
    struct queue_guess guess;

    uint32_t reached;       /* about how many events the last technique got past */
    enum technique decider; /* the last that the schedule ran */
};

static inline bool is_enabled(const struct problem *problem, enum technique technique)
{
    return !(problem->disabled & TECHNIQUE_BIT(technique));
}

/* A problem about an object that is derived from another's. */
static inline struct problem subproblem(const struct problem *whole, const struct object *object, struct arena *arena)
{
    return (struct problem){object,          whole->search,    arena,
                            whole->disabled, whole->solve,     LEVEL_GL,
                            object,          .lasting = arena, .take_turns = whole->take_turns};
}

static inline void order_append(struct order *order, uint32_t event)
{
    order->events[order->count++] = event;
}

/* Solves a subproblem with at most so many steps; OUTCOME_PASS if they are too few. */
enum outcome glv_solve_within(struct problem *problem, uint64_t steps, struct order *order, struct conflict *conflict);

/* A copy of the events at the ascending `indices`, or of all if that is NULL. */
struct object glv_select(struct arena *arena, const struct object *whole, const uint32_t *indices, size_t count);

/* Whether every event is an su or an sr. */
bool glv_is_strong(const struct object *object);

bool glv_order_agrees(const struct problem *problem, const struct order *order);
/* Adds the events that are left out, wherever so and rb allow, and the pending ones last. */
void glv_complete_order(struct search *search, const struct object *object, struct order *order);
/* For an order that was found with some results ignored: completes it, and asks the verifier whether they fit. */
bool glv_confirm_order(const struct problem *problem, struct order *order);

#endif
