/* A view's unmerged items, already in the form that the bag and the queues share: a chain of arrays. Merging links
 * the chain in, and copies nothing. Arrays spare each item its own allocation and its own cache miss. */
#ifndef GLV_BASE_BATCH_H
#define GLV_BASE_BATCH_H

#include "base/object.h"

#include <errno.h>
#include <stdatomic.h>

/* Items. Each segment costs an allocation and a few cache misses in other threads: with 124 items to one, bulk
 * dequeues were measured at a third of the speed. Only a long batch gets long segments. */
enum { SEGMENT_MOST = 4096 };

/* Once it is shared, `count` and `items` never change. */
struct segment {
    _Atomic(struct segment *) next;
    union {
        size_t total;            /* bag: the items from here to the end, if this segment was ever the head */
        struct segment *retired; /* lock-free queue: the next that waits to be freed */
        _Atomic size_t holders;  /* two-lock queue: who may still read it, from when it is the head */
    } as;
    _Atomic size_t taken; /* queues: the next item to hand out */
    uint32_t count;
    int64_t items[];
};

/* While the view's prefix has room, that room counts here as filled: in `length`, and in the last segment's `count`. */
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

/* Does what the headers' inline bodies do. False if the prefix has no room. */
static inline bool batch_add_in_room(struct view *view, int64_t item)
{
    if (RARELY(view->prefix.room == 0))
        return false;
    *(view->prefix.end - view->prefix.room--) = item;
    return true;
}

/* For when it has none. Gives 0 or ENOMEM. */
int glv_batch_add(struct batch *batch, struct view *view, int64_t item);

/* Lets inline calls fill the rest of the last segment. */
static inline void batch_open(struct batch *batch, struct view *view)
{
    uint32_t room = (uint32_t)grant_room(view, batch->room);
    batch->room -= room;
    batch->length += room;
    batch->last->count += room;
    view->prefix.end = batch->last->items + batch->last->count;
}

/* Takes that back, so that the counts are exact. */
static inline void batch_close(struct batch *batch, struct view *view)
{
    uint32_t room = (uint32_t)revoke_room(view);
    if (room > 0) {
        batch->room += room;
        batch->length -= room;
        batch->last->count -= room;
    }
}

/* After the chain has been handed over. */
static inline void batch_restart(struct batch *batch)
{
    *batch = (struct batch){.previous = batch->length};
}

#endif
