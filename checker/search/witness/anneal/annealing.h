/* The state of the annealing, which search.c describes: an order of the first so many actions that agrees with so and
 * rb, but may have wrong results. An action's fault says how wrong its results are there. */
#ifndef GLV_SEARCH_WITNESS_ANNEAL_ANNEALING_H
#define GLV_SEARCH_WITNESS_ANNEAL_ANNEALING_H

#include "search/witness/anneal/contents.h"

struct placement {
    uint32_t place; /* NONE if it is not in the order */
    uint32_t fault;
    uint32_t weight; /* what each unit of its fault costs */
    uint32_t mark;   /* the last change that had to move it */
    bool listed;     /* among the faulty */
};

/* The actions at the places from `from` to `old_end` give way to those at `from` to `new_end` of `trial`. */
struct order_change {
    uint32_t from;
    uint32_t old_end;
    uint32_t new_end;
};

struct annealing {
    struct arena *arena;
    struct folded folded;
    struct frontier frontier; /* only for the order of starts and of sessions */
    struct scripts scripts;
    uint32_t overlap;         /* how many actions are open, on average */
    VECTOR(uint32_t) lasting; /* by start */
    uint64_t random;
    uint32_t temperature;

    uint32_t *guess;      /* the actions in the order of the problem's guess; NULL if it has none */
    uint32_t *guess_rank; /* by action */
    uint32_t guessed;     /* so many of those have been put in the order */

    uint32_t *order;
    uint32_t count;
    struct placement *placements; /* by action */
    struct checkpoint *states;    /* before each place, and at the end */
    struct contents contents;     /* before the place `cursor` */
    uint32_t cursor;
    uint32_t due;            /* all actions before this one are in the order, and others may be */
    uint32_t reached;        /* the faults of those before this one are to be repaired */
    VECTOR(uint32_t) faulty; /* all of those that have one, and some others */

    uint32_t *trial;  /* by place: the part of the order that a change would give */
    uint32_t changes; /* how many have been tried, for `mark` */
};

/* From order.c. Moves the cursor. */
void glv_seek(struct annealing *search, uint32_t place);
/* The fault that the action would have just before that place. `miss` may be NULL. */
uint32_t glv_fault_at(struct annealing *search, uint32_t action, uint32_t place, struct miss *miss);
/* Puts the action at the end of the order, unless it is there; and first those of its session that were left out. */
void glv_append_action(struct annealing *search, uint32_t action);
/* Lists the action if it has a fault and is reached. */
void glv_note_fault(struct annealing *search, uint32_t action);

/* Tries the action just before that place, with whatever must go along; or left out, for NONE. The change stays if it
 * costs little enough. False if it could not be tried. */
bool glv_try_move(struct annealing *search, uint32_t action, uint32_t place);
/* Likewise, tries an add and a removal side by side, at a random place that both can have. */
bool glv_try_pair(struct annealing *search, uint32_t add, uint32_t take);

/* From repair.c. Tries one move that might repair the action's fault. The more `tries` there have been, the further it
 * looks. */
void glv_try_repair(struct annealing *search, uint32_t action, uint64_t tries);

static inline uint32_t place_of(const struct annealing *search, uint32_t action)
{
    return action == NONE ? NONE : search->placements[action].place;
}

/* Whether it is pending, or its rank by deadline (its number) is far beyond its rank by start. */
static inline bool is_lasting(const struct annealing *search, uint32_t action)
{
    return action >= search->folded.required || action > search->frontier.start_rank[action] + 2 * search->overlap;
}

/* Whether its fault is to be repaired by now. A lasting action's is as soon as the search is past its place. */
static inline bool is_reached(const struct annealing *search, uint32_t action)
{
    return action < search->reached ||
           ((uint64_t)place_of(search, action) + search->overlap < search->reached && is_lasting(search, action));
}

static inline bool must_precede(const struct annealing *search, uint32_t one, uint32_t other)
{
    const struct interval *intervals = search->folded.intervals;
    return intervals[one].deadline < intervals[other].stime || intervals[other].after == one;
}

static inline uint32_t pick(struct annealing *search, uint32_t bound)
{
    return random_below(&search->random, bound);
}

#endif
