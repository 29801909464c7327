/* Concurrency Kit's two MPMC queues.
 *
 * The list leaves reclamation to its user, and reusing an entry at once is not safe. So every entry is allocated and
 * touched beforehand, and none is freed until the end: it pays for neither. The ring is bounded, but never fills. */
#include "contender.h"

#include <ck_fifo.h>
#include <ck_ring.h>
#include <stdlib.h>
#include <string.h>

struct list {
    _Alignas(128) ck_fifo_mpmc_t fifo;
    ck_fifo_mpmc_entry_t *entries;
    size_t share; /* of the entries, for each thread */
};

struct list_view {
    ck_fifo_mpmc_t *fifo;
    ck_fifo_mpmc_entry_t *unused;
};

static void *list_create(const struct setup *setup)
{
    size_t share = setup->items / setup->threads + 1;
    size_t size = (setup->threads * share + 1) * sizeof(ck_fifo_mpmc_entry_t);
    struct list *list = aligned_alloc(128, sizeof *list);
    if (!list || !(list->entries = malloc(size))) {
        free(list);
        return NULL;
    }
    memset(list->entries, 1, size);
    ck_fifo_mpmc_init(&list->fifo, list->entries);
    list->share = share;
    return list;
}

static void list_destroy(void *list)
{
    free(((struct list *)list)->entries);
    free(list);
}

static inline void list_enqueue(void *opaque, int64_t item)
{
    struct list_view *view = opaque;
    ck_fifo_mpmc_enqueue(view->fifo, view->unused++, (void *)(intptr_t)item);
}

static inline bool list_dequeue(void *opaque, int64_t *item)
{
    void *value;
    ck_fifo_mpmc_entry_t *garbage;
    if (!ck_fifo_mpmc_dequeue(((struct list_view *)opaque)->fifo, &value, &garbage))
        return false;
    *item = (intptr_t)value;
    return true;
}

static struct tally list_work(void *opaque, const struct setup *setup, unsigned index)
{
    struct list *list = opaque;
    struct list_view view = {&list->fifo, list->entries + 1 + index * list->share};
    return take_turns((struct calls){.enqueue = list_enqueue, .dequeue = list_dequeue}, &view, *setup, index);
}

const struct queue_type ck_fifo_queue = {list_create, list_destroy, list_work};

enum { RING_SLOTS = 4096 };

struct ring {
    _Alignas(128) ck_ring_t ring;
    _Alignas(128) ck_ring_buffer_t slots[RING_SLOTS];
};

static void *ring_create(const struct setup *setup)
{
    (void)setup;
    struct ring *ring = aligned_alloc(128, sizeof *ring);
    if (ring)
        ck_ring_init(&ring->ring, RING_SLOTS);
    return ring;
}

static inline void ring_enqueue(void *opaque, int64_t item)
{
    struct ring *ring = opaque;
    while (!ck_ring_enqueue_mpmc(&ring->ring, ring->slots, (void *)(intptr_t)item)) {
    }
}

static inline bool ring_dequeue(void *opaque, int64_t *item)
{
    struct ring *ring = opaque;
    void *value;
    if (!ck_ring_dequeue_mpmc(&ring->ring, ring->slots, &value))
        return false;
    *item = (intptr_t)value;
    return true;
}

static struct tally ring_work(void *ring, const struct setup *setup, unsigned index)
{
    return take_turns((struct calls){.enqueue = ring_enqueue, .dequeue = ring_dequeue}, ring, *setup, index);
}

const struct queue_type ck_ring_queue = {ring_create, free, ring_work};
