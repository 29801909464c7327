/* The moves of the search in search.c. Each slides a call through the places that so and rb allow, and leaves it at
 * the cheapest of them, give or take some noise. */
#ifndef GLV_SEARCH_WITNESS_REORDER_SLIDE_H
#define GLV_SEARCH_WITNESS_REORDER_SLIDE_H

#include "search/witness/reorder/candidate.h"

struct slider {
    struct candidate order;
    uint64_t random;
    uint32_t *trail; /* the swaps of the present move */
    uint32_t room;   /* for so many */

    uint32_t length; /* of the trail */
    uint32_t kept;   /* how much of it leads to the best place so far */
    int64_t best;
    int64_t least;     /* cost so far */
    uint32_t gained;   /* the length at which that was reached */
    uint32_t patience; /* how many swaps it goes on from there */

    VECTOR(uint32_t) pending; /* the ops of the pending calls that have just one, by start */
};

/* Leaves the call at the best place that it passes. */
void glv_slide(struct slider *slider, struct candidate_op *op);
/* Moves the call a few places at random, whatever that costs. */
void glv_jolt(struct slider *slider, struct candidate_op *op);

/* From pending.c. Tries to repair a fault by deciding anew whether and when a pending call took effect. */
void glv_move_pending(struct slider *slider, struct candidate_op *faulty);

static inline uint32_t draw(struct slider *slider, uint32_t bound)
{
    return random_below(&slider->random, bound);
}

/* From 1 up, and above n about once in n times. */
static inline uint32_t draw_scale(struct slider *slider)
{
    return (1U << 16) / (1 + draw(slider, 1U << 16));
}

#endif
