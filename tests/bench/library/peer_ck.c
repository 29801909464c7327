/* Concurrency Kit's MPMC FIFO. It leaves reclamation to its user, and reusing an entry at once is not safe. So every
 * entry is allocated and touched beforehand, and none is freed until the end: it pays for neither. */
#include "contender.h"

#include <ck_fifo.h>
#include <stdlib.h>
#include <string.h>

struct view {
    _Alignas(128) ck_fifo_mpmc_t *fifo;
    ck_fifo_mpmc_entry_t *unused;
};

struct queue {
    _Alignas(128) ck_fifo_mpmc_t fifo;
    ck_fifo_mpmc_entry_t *entries;
    struct view views[];
};

static void *create(const struct setup *setup)
{
    size_t size = (setup->threads * setup->share + 1) * sizeof(ck_fifo_mpmc_entry_t);
    struct queue *queue = aligned_alloc(128, sizeof *queue + setup->threads * sizeof(struct view));
    if (!queue || !(queue->entries = malloc(size))) {
        free(queue);
        return NULL;
    }
    memset(queue->entries, 1, size);
    ck_fifo_mpmc_init(&queue->fifo, queue->entries);
    for (unsigned i = 0; i < setup->threads; i++)
        queue->views[i] = (struct view){&queue->fifo, queue->entries + 1 + i * setup->share};
    return queue;
}

static void destroy(void *queue)
{
    free(((struct queue *)queue)->entries);
    free(queue);
}

static void *attach(void *queue, unsigned index)
{
    return &((struct queue *)queue)->views[index];
}

static bool enqueue(void *opaque, int64_t item)
{
    struct view *view = opaque;
    ck_fifo_mpmc_enqueue(view->fifo, view->unused++, (void *)(intptr_t)item);
    return true;
}

static bool dequeue(void *opaque, int64_t *item)
{
    void *value;
    ck_fifo_mpmc_entry_t *garbage;
    if (!ck_fifo_mpmc_dequeue(((struct view *)opaque)->fifo, &value, &garbage))
        return false;
    *item = (intptr_t)value;
    return true;
}

const struct queue_type ck_queue = {create, destroy, attach, NULL, enqueue, NULL, dequeue};
