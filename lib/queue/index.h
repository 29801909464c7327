/* The nodes of the queue with weak dequeue, and a hash table that finds the oldest copy of an item among them. */
#ifndef GLV_QUEUE_INDEX_H
#define GLV_QUEUE_INDEX_H

#include "base/object.h"

#include <stdatomic.h>

struct node {
    int64_t item;
    struct node *next;
    struct node *link; /* the next in its bucket while it is in g, and then the next that waits to be freed */
    /* In l, how many weak dequeues of that view came before it. From its merge on, the clock when it entered g. */
    uint64_t added;
    _Atomic uint64_t removed; /* the clock when it left g; UINT64_MAX until then */
};

/* Oldest first. */
struct bucket {
    struct node *first, *last;
};

struct index {
    const glv_options *options;
    struct bucket *buckets;
    size_t size; /* a power of two */
    size_t count;
};

int glv_index_init(struct index *index, const glv_options *options);
void glv_index_destroy(struct index *index);

/* Neither can fail: a table that is refused the memory to resize goes on with longer chains. */
void glv_index_add(struct index *index, struct node *node);
/* NULL if there is no copy. */
struct node *glv_index_take_oldest(struct index *index, int64_t item);

#endif
