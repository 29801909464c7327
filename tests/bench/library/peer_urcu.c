/* liburcu's wfcqueue, inlined, with its own lock for dequeuers. A thread reuses the nodes that it has dequeued. A batch
 * is gathered in a private queue and spliced in, and a bulk dequeue splices out all that there is. */
#define _LGPL_SOURCE
#include "contender.h"

#include <stdlib.h>
#include <urcu/wfcqueue.h>

struct queue {
    _Alignas(128) struct cds_wfcq_head head;
    _Alignas(128) struct cds_wfcq_tail tail;
};

struct node {
    struct cds_wfcq_node link;
    int64_t item;
};

struct view {
    struct queue *shared, gathered, taken;
    size_t batch, count; /* of `gathered` */
    struct cds_wfcq_node *spare;
};

static void *create(const struct setup *setup)
{
    (void)setup;
    struct queue *queue = aligned_alloc(128, sizeof *queue);
    if (queue)
        cds_wfcq_init(&queue->head, &queue->tail);
    return queue;
}

static void destroy(void *opaque)
{
    struct queue *queue = opaque;
    cds_wfcq_destroy(&queue->head, &queue->tail);
    free(queue);
}

static inline void flush(void *opaque)
{
    struct view *view = opaque;
    __cds_wfcq_splice_blocking(&view->shared->head, &view->shared->tail, &view->gathered.head, &view->gathered.tail);
    view->count = 0;
}

static inline void enqueue(void *opaque, int64_t item)
{
    struct view *view = opaque;
    struct node *node = (struct node *)view->spare;
    if (node)
        view->spare = node->link.next;
    else if (!(node = malloc(sizeof *node)))
        return;
    node->item = item;
    cds_wfcq_node_init(&node->link);
    if (view->batch == 1) {
        cds_wfcq_enqueue(&view->shared->head, &view->shared->tail, &node->link);
        return; /* NOLINT(clang-analyzer-unix.Malloc): the queue has it */
    }
    /* Nobody else sees this queue, so it can do without the library's atomic exchange. */
    view->gathered.tail.p = view->gathered.tail.p->next = &node->link;
    if (++view->count == view->batch)
        flush(view);
}

static inline void enqueue_batch(void *view, const int64_t *items, size_t count)
{
    for (size_t i = 0; i < count; i++)
        enqueue(view, items[i]);
}

static inline bool recycle(struct view *view, struct cds_wfcq_node *link, int64_t *item)
{
    if (!link)
        return false;
    *item = ((struct node *)link)->item;
    link->next = view->spare;
    view->spare = link;
    return true;
}

static inline bool dequeue_taken(struct view *view, int64_t *item)
{
    return recycle(view, __cds_wfcq_dequeue_blocking(&view->taken.head, &view->taken.tail), item);
}

static inline bool dequeue(void *opaque, int64_t *item)
{
    struct view *view = opaque;
    struct queue *shared = view->shared;
    return dequeue_taken(view, item) || (!cds_wfcq_empty(&shared->head, &shared->tail) &&
                                         recycle(view, cds_wfcq_dequeue_blocking(&shared->head, &shared->tail), item));
}

static inline size_t dequeue_many(void *opaque, int64_t *items, size_t most)
{
    struct view *view = opaque;
    if (cds_wfcq_empty(&view->taken.head, &view->taken.tail))
        cds_wfcq_splice_blocking(&view->taken.head, &view->taken.tail, &view->shared->head, &view->shared->tail);
    size_t count = 0;
    while (count < most && dequeue_taken(view, &items[count]))
        count++;
    return count;
}

static struct tally work(void *queue, const struct setup *setup, unsigned index)
{
    struct view view = {.shared = queue, .batch = setup->batch};
    cds_wfcq_init(&view.gathered.head, &view.gathered.tail);
    cds_wfcq_init(&view.taken.head, &view.taken.tail);
    struct tally tally =
        take_turns((struct calls){enqueue, dequeue, flush, enqueue_batch, dequeue_many}, &view, *setup, index);
    for (struct cds_wfcq_node *next; view.spare; view.spare = next) {
        next = view.spare->next;
        free(view.spare);
    }
    cds_wfcq_destroy(&view.gathered.head, &view.gathered.tail);
    cds_wfcq_destroy(&view.taken.head, &view.taken.tail);
    return tally;
}

const struct queue_type urcu_queue = {create, destroy, work};
