/* A view's unmerged items, already in the form that the bag and the queues share: a chain of arrays. Merging links
 * the chain in, and copies nothing. Arrays spare each item its own allocation and its own cache miss. */
#ifndef GLV_BASE_BATCH_H
#define GLV_BASE_BATCH_H

#include "base/object.h"

#include <errno.h>
#include <stdatomic.h>

/* Once it is shared, `count` and `items` never change. */
struct segment {
    _Atomic(struct segment *) next;
    union {
        size_t total;            /* bag: the items from here to the end, if this segment was ever the head */
        struct segment *retired; /* lock-free queue: the next that waits to be freed */
        _Atomic size_t holders;  /* two-lock queue: who may still read it, from when it is the head */
    } as;
    _Atomic uint32_t taken; /* queues: the next item to hand out */
    uint32_t count;
    int64_t items[];
};

struct batch {
    struct segment *first, *last;
    uint32_t room;   /* in `last` */
    size_t length;   /* items */
    size_t previous; /* the length of the last batch that had any */
};

/* An empty segment, and one that holds just `item`. NULL if memory is refused. */
struct segment *glv_segment_create(const glv_options *options, uint32_t capacity);
struct segment *glv_segment_of(const glv_options *options, int64_t item);
/* Frees the whole chain, which nobody else may be using. */
void glv_segments_release(const glv_options *options, struct segment *first);

int glv_batch_grow(struct batch *batch, const glv_options *options);

static inline int batch_add(struct batch *batch, const glv_options *options, int64_t item)
{
    if (batch->room == 0 && glv_batch_grow(batch, options) != 0)
        return ENOMEM;
    batch->room--;
    batch->length++;
    batch->last->items[batch->last->count++] = item;
    return 0;
}

/* After the chain has been handed over. */
static inline void batch_restart(struct batch *batch)
{
    *batch = (struct batch){.previous = batch->length};
}

#endif
