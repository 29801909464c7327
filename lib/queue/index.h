/* The nodes of the queue with weak dequeue, and a hash table that finds the oldest copy of an item among them. */
#ifndef GLV_QUEUE_INDEX_H
#define GLV_QUEUE_INDEX_H

#include "base/object.h"

#include <stdatomic.h>

struct node {
    int64_t item;
    struct node *next;
    struct node *link;        /* the next in its bucket, or once it has left g the next that waits to be freed */
    uint64_t dequeues;        /* in l: how many weak dequeues of that view came before it */
    uint64_t added;           /* the clock when it entered g */
    _Atomic uint64_t removed; /* the clock when it left g; UINT64_MAX until then */
};

/* A run of linked nodes. `last` means nothing if `first` is NULL. */
struct run {
    struct node *first, *last;
};

/* NULL if memory is refused. */
static inline struct node *node_create(const glv_options *options, int64_t item)
{
    struct node *node = allocate(options, sizeof *node);
    if (node) {
        node->item = item;
        atomic_init(&node->removed, UINT64_MAX);
    }
    return node;
}

static inline bool had_left(struct node *node, uint64_t clock)
{
    return atomic_load_explicit(&node->removed, memory_order_relaxed) <= clock;
}

static inline void run_append(struct run *run, struct node *node)
{
    if (run->first)
        run->last->next = node;
    else
        run->first = node;
    run->last = node;
}

static inline struct node *run_take(struct run *run)
{
    struct node *node = run->first;
    run->first = node == run->last ? NULL : node->next;
    return node;
}

static inline void run_release(const glv_options *options, struct run *run)
{
    while (run->first)
        release(options, run_take(run));
}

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
void glv_index_clear(struct index *index);

/* Neither can fail: a table that is refused the memory to resize goes on with longer chains. */
void glv_index_add(struct index *index, struct node *node);
/* NULL if there is no copy. */
struct node *glv_index_take_oldest(struct index *index, int64_t item);

#endif
