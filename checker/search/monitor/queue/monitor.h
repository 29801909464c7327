/* The queue monitor's state, which conflict.c reads when the monitor is stuck. See monitor.c for the terms. */
#ifndef GLV_SEARCH_MONITOR_QUEUE_MONITOR_H
#define GLV_SEARCH_MONITOR_QUEUE_MONITOR_H

#include "search/core/tournament.h"
#include "search/monitor/queue/ends.h"

/* Each session has a next batch and a next take, and is a player in every tournament. */
struct queue_monitor {
    const struct queue_index *queue;
    struct search *search;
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
    struct queue_ends ends;
};

/* Why some items cannot be the next to be taken. */
struct obstacle {
    uint32_t take;    /* the remaining take that must come first, or NONE if nobody takes an item */
    uint32_t blocked; /* the take of one of the items that it precedes, or NONE if it precedes their batch */
};

/* Takes the batch's items and returns true, or else changes nothing. */
bool glv_drain_batch(struct queue_monitor *monitor, struct batch batch, struct obstacle *obstacle);

/* Names a culprit, and a core if it finds a reason that holds with all other results forgotten. */
void glv_conflict_of_queue(struct queue_monitor *monitor, struct conflict *conflict);

/* The remaining take that returns first. There must be one. */
static inline uint32_t most_urgent_take(const struct queue_monitor *monitor)
{
    return monitor->next_take[tournament_winner(&monitor->take_ends)];
}

#endif
