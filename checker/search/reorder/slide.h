/* The moves of the search in reorder.c. Each slides a call through the places that so and rb allow, and leaves it at
 * the cheapest of them, give or take some noise. */
#ifndef GLV_SEARCH_REORDER_SLIDE_H
#define GLV_SEARCH_REORDER_SLIDE_H

#include "search/reorder/tape.h"

struct slider {
    struct tape tape;
    uint64_t random;
    uint32_t *trail; /* the swaps of the present move */
    uint32_t room;   /* for so many */

    uint32_t length; /* of the trail */
    uint32_t kept;   /* how much of it leads to the best place so far */
    int64_t best;
    int64_t least;     /* cost so far */
    uint32_t gained;   /* the length at which that was reached */
    uint32_t patience; /* how many swaps it goes on from there */
};

void glv_slide(struct slider *slider, struct mark *mark);
/* Moves the call a few places at random, whatever that costs. */
void glv_jolt(struct slider *slider, struct mark *mark);

/* The same numbers on every run. */
static inline uint32_t draw(struct slider *slider, uint32_t bound)
{
    slider->random = slider->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((slider->random >> 32) * bound >> 32);
}

/* From 1 up, and above n about once in n times. */
static inline uint32_t draw_scale(struct slider *slider)
{
    return (1U << 16) / (1 + draw(slider, 1U << 16));
}

#endif
