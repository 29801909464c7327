/* Michael and Scott's two-lock queue, with a segment of items for each node.
 *
 * The head segment stays in the list after its last item is taken, as their dummy node does. So enqueuers and
 * dequeuers share only the last segment's `next`. A dequeuer frees the head only once that link is set, and setting
 * it is an enqueuer's last access to that segment. */
#include "queue/algorithm.h"

#include <pthread.h>

struct two_lock {
    glv_queue queue;
    _Alignas(APART) pthread_mutex_t head_lock;
    struct segment *head;
    uint32_t taken; /* of the head's items */
    _Alignas(APART) pthread_mutex_t tail_lock;
    struct segment *tail;
};

static int init_locks(struct two_lock *queue)
{
    int error = pthread_mutex_init(&queue->head_lock, NULL);
    if (error)
        return error;
    error = pthread_mutex_init(&queue->tail_lock, NULL);
    if (error)
        pthread_mutex_destroy(&queue->head_lock);
    return error;
}

static int init(glv_queue *base)
{
    struct two_lock *queue = (struct two_lock *)base;
    queue->head = queue->tail = glv_segment_create(&base->options, 0);
    if (!queue->head)
        return ENOMEM;
    int error = init_locks(queue);
    if (error)
        release(&base->options, queue->head);
    return error;
}

static void destroy(glv_queue *base)
{
    struct two_lock *queue = (struct two_lock *)base;
    glv_segments_release(&base->options, queue->head);
    pthread_mutex_destroy(&queue->head_lock);
    pthread_mutex_destroy(&queue->tail_lock);
}

static void append(glv_queue_view *view, struct segment *first, struct segment *last)
{
    struct two_lock *queue = (struct two_lock *)view->queue;
    pthread_mutex_lock(&queue->tail_lock);
    /* Linearization point. Publishes the chain to the load in dequeue(). */
    atomic_store_explicit(&queue->tail->next, first, memory_order_release);
    queue->tail = last;
    pthread_mutex_unlock(&queue->tail_lock);
}

static bool dequeue(glv_queue_view *view, int64_t *item)
{
    struct two_lock *queue = (struct two_lock *)view->queue;
    struct segment *spent = NULL;
    pthread_mutex_lock(&queue->head_lock);
    if (queue->taken == queue->head->count) {
        /* Linearization point if the queue is empty. Pairs with the store in append(). */
        struct segment *next = atomic_load_explicit(&queue->head->next, memory_order_acquire);
        if (!next) {
            pthread_mutex_unlock(&queue->head_lock);
            return false;
        }
        spent = queue->head;
        queue->head = next;
        queue->taken = 0;
    }
    *item = queue->head->items[queue->taken++]; /* linearization point */
    pthread_mutex_unlock(&queue->head_lock);
    if (spent)
        release(view->base.options, spent);
    return true;
}

const struct algorithm glv_two_lock_queue = {
    .queue_size = sizeof(struct two_lock),
    .view_size = sizeof(glv_queue_view),
    .init = init,
    .destroy = destroy,
    .dequeue = dequeue,
    .append = append,
};
