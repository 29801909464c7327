/* liburcu's wfcqueue, inlined, with its own lock for dequeuers and a malloc for each item. */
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

static void *attach(void *queue, unsigned index)
{
    (void)index;
    return queue;
}

static bool enqueue(void *opaque, int64_t item)
{
    struct queue *queue = opaque;
    struct node *node = malloc(sizeof *node);
    if (!node)
        return false;
    node->item = item;
    cds_wfcq_node_init(&node->link);
    cds_wfcq_enqueue(&queue->head, &queue->tail, &node->link);
    return true; /* NOLINT(clang-analyzer-unix.Malloc): the queue has it */
}

static bool dequeue(void *opaque, int64_t *item)
{
    struct queue *queue = opaque;
    struct node *node = (struct node *)cds_wfcq_dequeue_blocking(&queue->head, &queue->tail);
    if (!node)
        return false;
    *item = node->item;
    free(node);
    return true;
}

const struct queue_type urcu_queue = {create, destroy, attach, NULL, enqueue, NULL, dequeue};
