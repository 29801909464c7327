/* The steps that decide a stack, a priority queue or an unordered queue, and what each type supplies for them. */
#ifndef GLV_SEARCH_CONTAINER_CONTAINER_H
#define GLV_SEARCH_CONTAINER_CONTAINER_H

#include "search/container/schedule.h"
#include "search/container/strays.h"

/* OUTCOME_FOUND, with the layout filled, exactly if every item can go in and come out within its spans. Otherwise
 * OUTCOME_REFUTED, with the attempt's blame filled. */
typedef enum outcome monitor(const struct calls *calls, struct layout *layout);

enum { FEW_RESULTS = MAX_SUSPECTS };

struct discipline {
    /* Optional: fills the precedence, for a type in which it does not depend on the calls. */
    ranking *rank;
    /* Gives each removal the earliest point that it can have. It may leave peeks out, if `place_peeks` is set. */
    monitor *place;
    monitor *place_peeks;
    monitor *place_copies; /* one that holds whichever copy of a value a removal takes */
    /* From the layout that `place` made, adds the takes and peeks to the dues, and settles each stray once just those
     * calls are in that it would be in the way of. */
    bool (*doom)(const struct calls *calls, const struct layout *layout, struct dues *dues);
    /* Optional: one more try at a refutation, when few results are checked. OUTCOME_FOUND if it fails. */
    enum outcome (*count)(const struct calls *calls);
    /* Likewise, when values repeat. */
    enum outcome (*count_copies)(const struct calls *calls);
    const struct shelf *shelf;
};

enum outcome glv_container_monitor(struct attempt *attempt, const struct discipline *discipline);
/* For what the monitor passes on. */
enum outcome glv_container_search(struct attempt *attempt, const struct discipline *discipline);

/* The same for a stack or a priority queue, but quicker when few results are checked. */
enum outcome glv_container_search_window(struct attempt *attempt, const struct discipline *discipline);

/* An order that was found with some results ignored stands only if they happen to fit it, as those of reads between
 * bursts of activity do. Passes if they do not. */
enum outcome glv_confirm_order(struct attempt *attempt);

/* For `count`: of a stack if `lifo`, else of a priority queue. Takes a pass over the calls for each checked removal. */
enum outcome glv_check_heights(const struct calls *calls, bool lifo);

/* Tries to refute calls with repeated values; OUTCOME_FOUND if it cannot. Spoils the items and the layout. */
enum outcome glv_check_copies(struct calls *calls, struct layout *layout, monitor *place);

monitor glv_place_in_any_order;

technique glv_stack_monitor, glv_stack_search;
technique glv_priority_queue_monitor, glv_priority_queue_search;
technique glv_unordered_queue_monitor, glv_unordered_queue_search;

#endif
