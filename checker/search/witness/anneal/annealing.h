/* The state of the annealing, which search.c describes: an order of the first so many actions that agrees with so and
 * rb, but may have wrong results. An action's fault says how wrong its results are there. */
#ifndef GLV_SEARCH_WITNESS_ANNEAL_ANNEALING_H
#define GLV_SEARCH_WITNESS_ANNEAL_ANNEALING_H

#include "search/witness/anneal/script.h"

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
    VECTOR(uint32_t) lasting; /* the pending actions and the very long ones, by start */
    uint64_t random;

    uint32_t *order;
    uint32_t count;
    struct placement *placements; /* by action */
    struct held_items *snapshots; /* the contents before every ANNEAL_SNAPSHOT places */
    uint32_t due;                 /* all actions before this one are in the order, and others may be */
    uint32_t reached;             /* the faults of those before this one are to be repaired */
    VECTOR(uint32_t) faulty;      /* all of those that have one, and some others */

    uint32_t *trial;  /* by place: the part of the order that a change would give */
    uint32_t changes; /* how many have been tried, for `mark` */
};

/* From order.c. Leaves the contents before that place in scripts.held. */
void glv_replay_up_to(struct annealing *search, uint32_t place);
/* Puts the action at the end of the order, unless it is there. */
void glv_append_action(struct annealing *search, uint32_t action);
/* Lists the action if it has a fault and is reached. */
void glv_note_fault(struct annealing *search, uint32_t action);

/* Tries the action just before that place, with whatever must go along; or left out, for NONE. The change stays if it
 * costs little enough. False if it could not be tried. */
bool glv_try_move(struct annealing *search, uint32_t action, uint32_t place);

/* From repair.c. Tries one move that might repair the action's fault, and says whether it could be tried. The more
 * `tries` there have been, the further it looks. */
bool glv_try_repair(struct annealing *search, uint32_t action, uint64_t tries);

static inline uint32_t place_of(const struct annealing *search, uint32_t action)
{
    return action == NONE ? NONE : search->placements[action].place;
}

static inline uint32_t pick(struct annealing *search, uint32_t bound)
{
    return random_below(&search->random, bound);
}

#endif
