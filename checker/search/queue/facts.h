/* With distinct values, all that a history says of a queue: when each item is published, seen and removed. */
#ifndef GLV_SEARCH_QUEUE_FACTS_H
#define GLV_SEARCH_QUEUE_FACTS_H

#include "search/queue/ledger.h"

enum { ORIGIN }; /* the node that publishes the initial items, and is every session's first snapshot */

/* An event that changes g, or whose view of g some result depends on. Nodes stand in the order of their events. */
struct node {
    int64_t stime;
    int64_t rtime;
    uint32_t event;
    uint32_t first_item; /* of those that it publishes; NONE if there are none */
    uint32_t last_item;
    uint32_t item_count;
    uint32_t sights;   /* a list, in so order */
    uint32_t removals; /* a list */
    bool continues;    /* the node before it is of the same session */
};

enum sighting {
    SEES_HEAD,    /* the item is the first in the view */
    SEES_NOTHING, /* the view is empty */
    SEES_PRESENT,
    SEES_ABSENT,
    SEES_SIZE /* `item` is how many there are */
};

/* What a result says of a view: g at the node, less what the asker's unmerged dequeues hide. */
struct sight {
    enum sighting what;
    uint32_t asker; /* the event with the result */
    uint32_t node;
    uint32_t item;
    uint32_t hidden; /* the list of the removals in the asker's l */
    uint32_t next_at_node;
    uint32_t next_of_item;
};

/* A dequeue that removes the item from g, if it is there. */
struct removal {
    uint32_t dequeue; /* an event */
    uint32_t node;    /* the dequeue itself or its merge; NONE if it is never merged */
    uint32_t item;
    uint32_t next_at_node;
    uint32_t next_of_item;
};

struct life {
    uint32_t publisher; /* a node, or NONE if the item never enters g */
    uint32_t ahead;     /* the item before it in its batch, or NONE */
    uint32_t sights;    /* lists */
    uint32_t removals;
};

struct facts {
    const struct ledger *ledger;
    struct pool *pool;
    VECTOR(struct node) nodes;
    VECTOR(struct sight) sights;
    VECTOR(struct removal) removals;
    struct life *lives;   /* by item */
    uint32_t *node_start; /* sessions + 1 entries */
    bool sizes;           /* some sight is of a size */
    bool loose; /* some weak dequeue that removes an item is not checked, which keeps sizes from being judged */
};

/* For facts that have only their ledger and pool. OUTCOME_FOUND once they are ready. It refutes a result that the
 * session's own updates rule out.
 *
 * Without `takings`, pending dequeues are idle nodes, and an unchecked strong dequeue is taken to have removed its
 * recorded oval, or to have found the queue empty if that was never enqueued. */
enum outcome glv_facts_gather(struct facts *facts, const uint32_t *takings, struct attempt *attempt);
/* Makes a strong dequeue's node, which has no sight yet, see the item at the head and remove it. False if memory is
 * refused. */
bool glv_facts_take(struct facts *facts, uint32_t node, uint32_t item);
uint32_t glv_facts_node(const struct facts *facts, uint32_t event);

#endif
