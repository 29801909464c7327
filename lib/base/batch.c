#include "base/batch.h"

/* Keeps a segment within a kilobyte, which allocators serve from their per-thread caches. */
enum { MOST_ITEMS = 125 };

struct segment *glv_segment_create(const glv_options *options, uint32_t capacity)
{
    struct segment *segment = allocate(options, sizeof *segment + capacity * sizeof segment->items[0]);
    if (!segment)
        return NULL;
    atomic_init(&segment->next, NULL);
    atomic_init(&segment->taken, 1); /* item 0 goes to the thread that makes this segment the head */
    segment->count = 0;
    return segment;
}

struct segment *glv_segment_of(const glv_options *options, int64_t item)
{
    struct segment *segment = glv_segment_create(options, 1);
    if (segment)
        segment->items[segment->count++] = item;
    return segment;
}

void glv_segments_release(const glv_options *options, struct segment *first)
{
    while (first) {
        struct segment *next = atomic_load_explicit(&first->next, memory_order_relaxed);
        release(options, first);
        first = next;
    }
}

/* Expects a batch as long as the last, and doubles from there. So the slots that go unused are at most as many as
 * the items, however the merges fall. */
static uint32_t next_capacity(const struct batch *batch)
{
    size_t wanted = batch->previous > batch->length ? batch->previous - batch->length : batch->length;
    if (wanted > MOST_ITEMS)
        return MOST_ITEMS;
    return wanted > 0 ? (uint32_t)wanted : 1;
}

int glv_batch_grow(struct batch *batch, const glv_options *options)
{
    uint32_t capacity = next_capacity(batch);
    struct segment *segment = glv_segment_create(options, capacity);
    if (!segment)
        return ENOMEM;
    if (batch->last)
        atomic_store_explicit(&batch->last->next, segment, memory_order_relaxed); /* the merge publishes it */
    else
        batch->first = segment;
    batch->last = segment;
    batch->room = capacity;
    return 0;
}
