/* With distinct values, all that a history says of a queue: when each item is published, seen and removed. */
#ifndef GLV_SEARCH_EXACT_QUEUE_REPAIR_FACTS_H
#define GLV_SEARCH_EXACT_QUEUE_REPAIR_FACTS_H

#include "search/monitor/queue/index.h"

enum { ORIGIN }; /* the node that publishes the initial items, and is every session's first snapshot */

/* An event that changes the global queue, or whose view of it some result depends on. Nodes stand in the order of their
 * events. */
struct queue_node {
    int64_t stime;
    int64_t rtime;
    uint32_t event;
    uint32_t first_item; /* of those that it publishes; NONE if there are none */
    uint32_t last_item;
    uint32_t item_count;
    uint32_t observations; /* a list, in so order */
    uint32_t removals;     /* a list */
    bool continues;        /* the node before it is of the same session */
};

enum observed {
    SEES_HEAD,    /* the item is the first in the view */
    SEES_NOTHING, /* the view is empty */
    SEES_PRESENT,
    SEES_ABSENT,
    SEES_SIZE /* `item` is how many there are */
};

/* What a result says of a view: the global queue at the node, less what the reader's unmerged dequeues hide. */
struct observation {
    enum observed what;
    uint32_t reader; /* the event with the result */
    uint32_t node;
    uint32_t item;
    uint32_t hidden; /* the list of the removals in the reader's unmerged updates */
    uint32_t next_at_node;
    uint32_t next_of_item;
};

/* A dequeue that removes the item from the global queue, if it is there. */
struct removal {
    uint32_t dequeue; /* an event */
    uint32_t node;    /* the dequeue itself or its merge; NONE if it is never merged */
    uint32_t item;
    uint32_t next_at_node;
    uint32_t next_of_item;
};

struct item_facts {
    uint32_t publisher;    /* a node, or NONE if the item never enters the global queue */
    uint32_t ahead;        /* the item before it in its batch, or NONE */
    uint32_t observations; /* lists */
    uint32_t removals;
};

struct queue_facts {
    const struct queue_index *queue;
    struct arena *arena;
    VECTOR(struct queue_node) nodes;
    VECTOR(struct observation) observations;
    VECTOR(struct removal) removals;
    struct item_facts *items;  /* by item */
    uint32_t *node_start;      /* sessions + 1 entries */
    bool sizes;                /* some observation is of a size */
    bool unchecked_weak_takes; /* some weak dequeue that removes an item is not checked, which keeps sizes from being
                                  judged */
};

/* For facts that have only their index and arena. True if that refutes the history: a session's own updates rule out
 * one of its results.
 *
 * `removed_items` is NULL, or a guess by event at the item that each strong dequeue took, EMPTY or NONE. Without it,
 * pending dequeues are idle nodes, and an unchecked strong dequeue is taken to have removed its recorded oval, or to
 * have found the queue empty if that was never enqueued. */
bool glv_gather_facts(struct queue_facts *facts, const uint32_t *removed_items, struct conflict *conflict);
/* Makes a strong dequeue's node, which has no observation yet, see the item at the head and remove it. */
void glv_assign_removal(struct queue_facts *facts, uint32_t node, uint32_t item);

#endif
