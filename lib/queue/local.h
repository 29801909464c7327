/* A view's s and l in the queue with weak dequeue. All of it is the view's own, and takes no lock.
 *
 * Weak dequeues take the items of s, and then the view's own enqueues, in order. So while s stays, their count names
 * them, and they need no memory and cannot fail. Each enqueued node notes how many came before it.
 *
 * Before a pull replaces s, their items are written to a log. On the new s, a logged dequeue removes the oldest equal
 * item that is there by its turn, if any. That is worked out lazily. The cursor meets equal items oldest first, and
 * skips each that it can match with the oldest unmatched dequeue of it. A dequeue that is still unmatched when the
 * cursor reaches a later enqueue of its item found nothing to remove, and is dropped. */
#ifndef GLV_QUEUE_LOCAL_H
#define GLV_QUEUE_LOCAL_H

#include "queue/index.h"

/* Those of the nodes that had not left g by the clock. */
struct snapshot {
    struct run nodes;
    uint64_t clock;
};

/* All zeros is the initial state. */
struct local {
    struct snapshot snapshot;
    struct run enqueued;
    uint64_t dequeues; /* that found an item */
    struct run logged; /* a node for each of the first of those */

    /* The cursor. */
    struct run rest;        /* of the snapshot */
    struct node *own;       /* the last of `enqueued` that it has passed */
    struct index unmatched; /* of `logged`; exists only while that has nodes */
};

/* 0 or ENOMEM. */
int glv_local_enqueue(struct local *local, const glv_options *options, int64_t item);
bool glv_local_dequeue(struct local *local, int64_t *item);

/* Puts the cursor at the start of the snapshot. The steps from there give the dequeues that are not logged. */
void glv_local_rewind(struct local *local);
/* Moves the cursor past the next item, and returns its node; NULL if there is none. */
struct node *glv_local_next(struct local *local);

/* For a new snapshot whose `nodes` are the old one's and more: keeps the cursor's place, unless it has passed the old
 * one's end and gone on to the view's own nodes. Returns whether it did. The caller then sets the snapshot. */
bool glv_local_extend(struct local *local, struct run nodes);
/* For any other: logs all the dequeues, or changes nothing and gives ENOMEM. The caller then sets it, and rewinds. */
int glv_local_log_dequeues(struct local *local, const glv_options *options);

/* After a merge, which has taken the enqueued nodes and set the snapshot. */
void glv_local_forget_updates(struct local *local, const glv_options *options);

#endif
