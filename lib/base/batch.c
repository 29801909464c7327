#include "base/batch.h"

struct segment *glv_segment_create(const glv_options *options, uint32_t capacity)
{
    struct segment *segment = allocate(options, sizeof *segment + capacity * sizeof segment->items[0]);
    if (!segment)
        return NULL;
    atomic_init(&segment->next, NULL);
    atomic_init(&segment->taken, 0);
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
    if (wanted > SEGMENT_MOST)
        return SEGMENT_MOST;
    return wanted > 0 ? (uint32_t)wanted : 1;
}

static int grow(struct batch *batch, const glv_options *options)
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

int glv_batch_add(struct batch *batch, struct view *view, int64_t item)
{
    if (batch->room == 0 && grow(batch, view->options) != 0)
        return ENOMEM;
    batch->room--;
    batch->length++;
    batch->last->items[batch->last->count++] = item;
    view->prefix.total++;
    return 0;
}
