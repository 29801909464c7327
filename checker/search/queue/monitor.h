/* The monitor's state, which suspects.c reads when the monitor is stuck. */
#ifndef GLV_SEARCH_QUEUE_MONITOR_H
#define GLV_SEARCH_QUEUE_MONITOR_H

#include "search/queue/chains.h"
#include "search/queue/tournament.h"

/* Each session has a next batch and a next take, and is a player in every tournament. */
struct monitor {
    const struct ledger *ledger;
    bool lenient; /* leave out the items that are not claimed, and the takes that claim none and are not empty */
    uint32_t *next_batch;
    uint32_t *next_take;
    struct tournament batch_ends;
    struct tournament take_ends;
    struct tournament waiting; /* the starts of next batches that some remaining batch may precede */
    struct tournament ready;   /* the finishes of the other next batches */
    struct tournament empties; /* the starts of next takes that found the queue empty */
    uint32_t *skipped;         /* room for every session */
    int64_t now;               /* the latest start of all that is done */
    bool started;              /* the initial items are taken */
    struct chains chains;
};

/* Why some items cannot be the next to be taken. */
struct obstacle {
    uint32_t take;    /* the remaining take that must come first, or NONE if nobody takes an item */
    uint32_t blocked; /* the take of one of the items that it precedes, or NONE if it precedes their batch */
};

/* Takes the batch's items and returns true, or else changes nothing. The batch's event is NONE for the initial items.
 */
bool glv_monitor_drain(struct monitor *monitor, const struct batch *batch, struct obstacle *obstacle);

/* Names a culprit, and suspects if it finds a proof that holds with all other results forgotten. */
void glv_monitor_blame(struct monitor *monitor, struct blame *blame);

/* Fills `blame` with suspects, if it can show that the batch's first unclaimed item was lost. Requires that there are
 * no weak dequeues. */
void glv_blame_lost_item(const struct ledger *ledger, uint32_t index, struct blame *blame);

#endif
